"""Internal: runs solvers on instances and checks their solutions."""
