"""The methods that describe the whole distribution of a response, one to a file."""
