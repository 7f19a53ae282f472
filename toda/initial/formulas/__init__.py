"""Formulas in n: their parser, their arithmetic, and the search for their support."""
