"""From the text of a description to typed rules, and back."""
