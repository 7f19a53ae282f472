"""The ways to find a and b: a file or a folder for each."""
