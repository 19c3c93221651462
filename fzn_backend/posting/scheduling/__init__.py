"""Internal. Posts scheduling, packing and routing."""
