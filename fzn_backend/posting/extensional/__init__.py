"""Internal. Posts tables, automata and decision diagrams."""
