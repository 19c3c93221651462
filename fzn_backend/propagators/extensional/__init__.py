"""Internal. Tables, automata, and any relation that can test a tuple."""
