"""The inverse problem: from scattering data to a and b, by each method. Internal."""
