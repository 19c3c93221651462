"""Internal. Reading FlatZinc and writing its solutions."""
