"""Divides the solutions into parts, by bounds on the variables that are printed.

See Régin, Rezgui and Malapert, "Embarrassingly Parallel Search".
"""

from __future__ import annotations

from itertools import islice

from fzn_backend.model.model import key_for, number_for
from fzn_backend.posting.literals import bounds_of, negative, size_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.search.driver import Search

_CANDIDATES = 300
# Half of a wider domain holds next to nothing, or next to everything.
_WIDEST = 2**40


class Part:
    """The solutions in which each term is at most its limit."""

    def __init__(self, limits: list[tuple[int, int]], known: set[tuple[int, ...]]) -> None:
        self.limits = limits
        self.known = known  # solutions that an earlier search of this region has reported
        self.is_final = False  # whether it cannot be halved


def halves_of(part: Part, search: Search) -> list[Part]:
    """The two halves, or none. The engine must be at a fixpoint at the root, and is left there."""
    tree, store = search.tree, search.problem.engine.store
    try:
        for term, limit in part.limits:
            if bounds_of(store, term)[1] > limit and not tree.try_out(term, limit):
                return []
        split = _discrete_split(search) or _float_split(search)
    finally:
        tree.engine.backtrack(0)
    if split is None:
        return []
    term, limit = split
    sides = ((term, limit), (negative(term), -limit - 1))
    return [Part([*part.limits, side], part.known) for side in sides]


def _discrete_split(search: Search) -> tuple[int, int] | None:
    store, is_float = search.problem.engine.store, search.policy.is_float
    fit = (one for one in search.printed if 1 < size_of(store, one) < _WIDEST and not is_float(one))
    term = min(islice(fit, _CANDIDATES), key=lambda term: size_of(store, term), default=None)
    return None if term is None else (term, sum(bounds_of(store, term)) // 2)


def _float_split(search: Search) -> tuple[int, int] | None:
    store, policy = search.problem.engine.store, search.policy
    best, widest = None, 0.0
    for term in islice(filter(policy.is_float, search.printed), _CANDIDATES):
        lower, upper = bounds_of(store, term)
        width = number_for(upper) - number_for(lower)
        if widest < width < _WIDEST:
            middle = key_for(number_for(lower) + width / 2)
            below, above = policy.neighbourhood(term, middle)
            if lower < below and above < upper:
                best, widest = (term, middle), width
    return best
