"""The operations on terms and literals, for posting functions that are not compiled."""

from cython.cimports.fzn_backend.engine import terms
from cython.cimports.fzn_backend.engine.openness import is_unbounded
from cython.cimports.fzn_backend.engine.store import Store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

TRUE = terms.truth(True)
FALSE = terms.truth(False)
_INFINITY = float("inf")


def opposite(literal: int) -> int:
    return terms.opposite(literal)


def negative(term: int) -> int:
    return terms.negative(term)


def variable_of(term: int) -> int:
    return terms.variable_of(term)


def bounds_of(store: Store, term: int, at_root: bool = False) -> tuple[int, int]:
    if at_root and store.level:
        return store.root_lower(term), store.root_upper(term)
    return store.lower(term), store.upper(term)


def open_bounds_of(store: Store, term: int) -> "tuple[Any, Any]":
    """A side on which it has no bound is infinite."""
    lower, upper = bounds_of(store, term)
    is_open = is_unbounded(store, terms.negative(term)), is_unbounded(store, term)
    return -_INFINITY if is_open[0] else lower, _INFINITY if is_open[1] else upper


def size_of(store: Store, term: int) -> int:
    """Holes count as values unless the term has value literals."""
    return store.size(term)


def at_least_zero(view: int) -> int:
    """The literal `view >= 0`."""
    return terms.shifted(view, 1)
