"""MiniZinc's value choices: which decision to make on a variable."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, Wide
from cython.cimports.fzn_backend.engine.randomness import random_below
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import (
    Atom,
    Term,
    at_least,
    at_most,
    negated,
    negative,
)
from cython.cimports.fzn_backend.search.branching.values import (
    FIRST_INTERVAL,
    LARGEST,
    LOWER_HALF,
    MEDIAN,
    MIDDLE,
    RANDOM,
    RANDOM_HALF,
    SMALLEST,
    UPPER_HALF,
)
from cython.cimports.fzn_backend.search.tree.brancher import (
    choose_missing_bound,
    midpoint,
    no_choice,
)

PICKS = {
    "indomain": SMALLEST,
    "indomain_min": SMALLEST,
    "indomain_max": LARGEST,
    "indomain_middle": MIDDLE,
    "indomain_median": MEDIAN,
    "indomain_random": RANDOM,
    "indomain_split": LOWER_HALF,
    "indomain_reverse_split": UPPER_HALF,
    "indomain_split_random": RANDOM_HALF,
    "indomain_interval": FIRST_INTERVAL,
    "outdomain_min": SMALLEST,
    "outdomain_max": LARGEST,
    "outdomain_median": MEDIAN,
    "outdomain_random": RANDOM,
}


class ValueChoice:
    def __init__(self, name: str, seed: int) -> None:
        self.pick = PICKS[name]
        self.excludes = name.startswith("outdomain")
        self.random_state = seed
        # Without value literals, `x = v` is two decisions, and this is the second.
        self.unfinished_level = NONE
        self.unfinished_term = self.unfinished_value = 0

    def needs_values(self) -> bool:
        return self.pick in (MIDDLE, MEDIAN, RANDOM, FIRST_INTERVAL)

    def choose(self, store: Store, term: Term) -> Atom:
        atom = choose_missing_bound(store, term)
        if atom.view != NONE:
            return atom
        lower, upper = store.lower(term), store.upper(term)
        if self.pick == SMALLEST:
            return self.take(store, term, lower)
        if self.pick == LARGEST:
            return self.take(store, term, upper)
        if self.pick in (MIDDLE, MEDIAN, RANDOM):
            return self.take(store, term, self.inner_value(store, term))
        if self.pick == FIRST_INTERVAL and store.size(term) - 1 < cython.cast(Wide, upper) - lower:
            while store.has_values(term) and store.contains(term, lower + 1):
                lower += 1
            return at_most(term, lower if store.has_values(term) else midpoint(lower, upper))
        atom = at_most(term, midpoint(lower, upper))
        is_heads: cython.bint = self.pick == RANDOM_HALF and random_below(
            cython.address(self.random_state), 2
        )
        return negated(atom) if self.pick == UPPER_HALF or is_heads else atom

    def finish(self, store: Store) -> Atom:
        """The second half of the last decision, if it has one."""
        term, value = self.unfinished_term, self.unfinished_value
        is_due: cython.bint = self.unfinished_level == store.level
        self.unfinished_level = NONE
        if is_due and store.lower(term) == value < store.upper(term):
            return at_most(term, value)
        return no_choice()

    def take(self, store: Store, term: Term, value: Value) -> Atom:
        if value == store.lower(term):
            atom = at_most(term, value)
        elif value == store.upper(term):
            atom = at_least(term, value)
        elif store.has_values(term):
            atom = store.equals(term, value)
        else:
            atom = at_least(term, value)
            self.unfinished_term, self.unfinished_value = term, value
            self.unfinished_level = store.level + 1
        return negated(atom) if self.excludes else atom

    def inner_value(self, store: Store, term: Term) -> Value:
        lower, upper = store.lower(term), store.upper(term)
        size = store.size(term)
        if self.pick == MIDDLE:
            middle = midpoint(lower, upper)
            below = -store.next_value(negative(term), -middle - 1)
            above = store.next_value(term, middle)
            nearer_above: cython.bint = (
                cython.cast(Wide, above) + below < cython.cast(Wide, lower) + upper
            )
            return above if nearer_above else below
        rank: Value = (size - 1) // 2
        if self.pick == RANDOM:
            rank = random_below(cython.address(self.random_state), size)
        if not store.has_values(term):
            return lower + rank
        for _ in range(rank):
            lower = store.next_value(term, lower)
        return lower
