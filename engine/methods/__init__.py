"""The analysis methods, grouped by the question that they answer, and what they share."""
