"""Internal. The Python interface, whose names are public in `fzn_backend` itself."""
