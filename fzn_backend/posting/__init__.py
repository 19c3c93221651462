"""Internal. Turns the constraints of a model into propagators and clauses."""
