"""The line that gives a and b at the current point."""
