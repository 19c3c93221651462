"""Internal. Domains, trail, clauses, conflict analysis and the revision queue."""
