"""pyfzn: a learning constraint solver for MiniZinc and FlatZinc.

The names in `__all__` are public. Every module of the package is internal and may change.
"""

__version__ = "0.1.0"

__all__ = [
    "Closure",
    "InputError",
    "Solution",
    "SolverError",
    "Solving",
    "Status",
    "UsageError",
    "enforce_consistency",
    "minizinc_solver",
    "solve_file",
    "solve_text",
]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.api.solving import (
        InputError,
        Solution,
        SolverError,
        Solving,
        Status,
        UsageError,
        minizinc_solver,
        solve_file,
        solve_text,
    )
    from fzn_backend.consistency.closure import Closure, enforce_consistency
else:

    def __getattr__(name: str) -> object:
        """The solver's command imports this package too, and must not pay for the interface."""
        if name not in __all__:
            raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
        if name in ("Closure", "enforce_consistency"):
            from fzn_backend.consistency import closure

            return getattr(closure, name)
        from fzn_backend.api import solving

        return getattr(solving, name)
