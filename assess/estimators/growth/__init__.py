"""Growth, recruitment and mortality from length frequencies."""
