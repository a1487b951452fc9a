"""Plumbing that knows nothing of fisheries: errors, files, progress, tables and text."""
