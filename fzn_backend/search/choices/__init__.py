"""Searches for matrices of choices, on plain arrays. They know no model and no engine."""
