"""Internal: reruns the experiments of Vion and of Watez et al. See docs/internals."""
