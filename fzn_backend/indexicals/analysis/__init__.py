"""What follows from the form of the rules: guards, monotonicity, entailment and events."""
