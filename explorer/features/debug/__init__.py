"""The solver's choices, which can be overridden, and the diagnostics of a solve."""
