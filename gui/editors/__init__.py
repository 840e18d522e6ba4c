"""The three steps on the left: variables, failure conditions, and the question."""
