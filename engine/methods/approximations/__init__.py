"""What FORM, SORM and the moment methods share, and their check against the true model."""
