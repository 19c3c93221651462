"""The commands `fzn-pyfzn` and `pyfzn`."""
