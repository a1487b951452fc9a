"""Reassessment that runs unattended, and says what it found."""
