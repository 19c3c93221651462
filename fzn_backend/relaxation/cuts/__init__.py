"""Finds inequalities that every solution satisfies and the relaxation's point does not."""
