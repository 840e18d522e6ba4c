"""The methods that change a design or follow it over time, one to a file."""
