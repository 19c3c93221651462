"""Internal. The search loop, and what works on its tree."""
