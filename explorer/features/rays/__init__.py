"""The solution along a ray of the (n, t)-plane, with its decay and its cost."""
