"""Internal. Makes a model smaller before it is posted."""
