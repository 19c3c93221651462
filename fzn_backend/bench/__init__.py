"""Internal. The scoring tool behind `pyfzn bench`. Its commands and results format are public."""
