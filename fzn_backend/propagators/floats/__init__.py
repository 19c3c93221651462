"""Internal. Floats, as intervals that are rounded outward."""
