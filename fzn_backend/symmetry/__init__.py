"""Internal. Finds the symmetries of a model, and posts constraints that break them."""
