"""Internal. The textbook consistency algorithms, in plain Python, to be read and counted."""
