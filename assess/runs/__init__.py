"""Turns an analysis into a job, fits it, and records the run."""
