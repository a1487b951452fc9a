"""Mortality, abundance and growth from tag releases and recaptures."""
