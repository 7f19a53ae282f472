"""The map of the (n, t)-plane: its regions or zones, and the solution beneath them."""
