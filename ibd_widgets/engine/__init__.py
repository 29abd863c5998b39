"""Least squares, REML, estimable functions and their distributions. Private."""
