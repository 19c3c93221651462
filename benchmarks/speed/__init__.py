"""Internal: times a FlatZinc executable beside a reference."""
