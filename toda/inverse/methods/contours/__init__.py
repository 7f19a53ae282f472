"""Riemann–Hilbert problems on deformed contours, for data that comes to rest."""
