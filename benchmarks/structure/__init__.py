"""The generator and the experiment of `python -m benchmarks.structure`."""
