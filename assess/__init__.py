"""Fisheries data and stock assessments in one database."""
