"""Figures and reports, drawn from what runs stored and never by fitting again."""
