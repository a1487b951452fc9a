"""Checks and settings that several families of methods share."""
