"""Internal. Sums, comparisons, arithmetic and `element`."""
