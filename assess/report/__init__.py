"""Figures and reports, drawn from what runs stored. Only the causes of a change need a refit."""
