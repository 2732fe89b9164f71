"""Figures. Each function returns a matplotlib Figure, and draws on `ax` if one is given."""
