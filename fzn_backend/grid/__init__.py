"""Restates a model that has floats in integers alone, as a modeller would with costs in cents."""
