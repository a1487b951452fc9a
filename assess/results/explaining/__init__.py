"""Comparing and refitting stored runs: diff, explain, retrospectives and sensitivity."""
