"""Internal. Posts the integer and Boolean builtins."""
