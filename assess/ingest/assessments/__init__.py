"""What the readers of past assessments share."""
