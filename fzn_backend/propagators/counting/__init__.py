"""Internal. `all_different`, counting and ordering."""
