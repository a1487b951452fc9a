"""Methods that work from catch, effort and survey hauls."""
