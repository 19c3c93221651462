"""Internal. One run of the solver, from FlatZinc text to solutions."""
