"""Internal. One constraint a file: its filtering, its explanations and its evaluator."""
