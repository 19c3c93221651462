"""Internal: judges, scores and presents recorded results."""
