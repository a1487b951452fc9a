"""Mortality, abundance and growth from tagged animals. A rate is in the time unit of the arguments it came from."""
