"""How the error at the current point depends on the nodes and on the solver's choices."""
