"""Turns the store into the tables that methods read."""
