"""The generator and the experiment behind `python -m benchmarks.structure`."""
