"""The words that every layer shares: quantities, units, parameters, species, estimates and findings."""
