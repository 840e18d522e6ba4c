"""The distribution of a response: ways to find it, and how it is reported."""
