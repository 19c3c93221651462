"""Internal. Finds out why a model has no solution, or where its time goes."""
