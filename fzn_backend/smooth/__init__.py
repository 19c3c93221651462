"""Nonlinear constraints on floats: the lines that bound them, and a local method."""
