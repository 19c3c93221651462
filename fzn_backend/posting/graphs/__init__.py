"""Internal. Posts the constraints on graphs."""
