"""Internal. Branching, restarts and optimisation."""
