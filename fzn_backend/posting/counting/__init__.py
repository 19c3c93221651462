"""Internal. Posts `all_different`, counting and ordering."""
