"""Local search over complete assignments, which may violate constraints. It proves nothing."""
