"""Turns a file into checked Arrow tables."""
