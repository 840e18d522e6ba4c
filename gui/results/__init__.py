"""The results on the right."""
