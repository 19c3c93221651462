"""Reads a model as a matrix of choices: a cover, an assignment, a roster or a placement."""
