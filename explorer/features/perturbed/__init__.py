"""The same data under another force than Toda's, by time stepping."""
