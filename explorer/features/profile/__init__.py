"""The solution against n at the current time, with the masses and springs above it."""
