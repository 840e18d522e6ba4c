"""From the project file to the problem that methods solve."""
