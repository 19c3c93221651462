"""Internal. Scheduling, packing and routing."""
