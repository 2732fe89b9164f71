"""Replicates over parameter grids, and backtests over seasons. Private."""
