"""The contours of the Riemann–Hilbert problem, with what can be drawn over them and dragged."""
