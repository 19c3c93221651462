"""Internal. The flat problem as compact arrays."""
