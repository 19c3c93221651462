"""Internal. The heuristics that choose the next decision."""
