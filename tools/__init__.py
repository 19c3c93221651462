"""Scripts for working on pyfzn."""
