"""Growth, recruitment and status from length frequencies."""
