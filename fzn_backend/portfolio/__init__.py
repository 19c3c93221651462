"""Internal. Searches in several processes that share what they find."""
