"""Proves or refutes the properties of propagators, with Z3."""
