"""Internal. Tree decomposition, and the searches that use it: BTD and decision repair."""
