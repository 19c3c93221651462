"""Internal. Constraints on a chosen part of a graph."""
