"""Widens a fit's own intervals by the errors of its inputs. No method does this for itself."""
