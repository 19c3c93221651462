"""Internal. Finds out why a model has no solution."""
