"""The brancher for one `int_search`: a variable selector and a value choice."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, Word
from cython.cimports.fzn_backend.engine.randomness import random_fraction
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import Atom, Term, variable_of
from cython.cimports.fzn_backend.search.branching.ranks import (
    FIRST_FAIL,
    IMPACT,
    INPUT_ORDER,
    WEIGHT,
    WEIGHT_PER_VALUE,
    rank_of,
)
from cython.cimports.fzn_backend.search.branching.values import ValueChoice
from cython.cimports.fzn_backend.search.tree.brancher import Brancher, Conflict, no_choice
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.vector import vector

# In the order of ranks.pxd.
SELECTORS = (
    "input_order",
    "first_fail",
    "anti_first_fail",
    "smallest",
    "largest",
    "max_regret",
    "smallest_largest",
    "largest_smallest",
    "weight",
    "weight_per_value",
    "impact",
    "failures",
    "changes",
    "random",
)
FAILURES = cython.declare(cython.int, IMPACT + 1)
CHANGES = cython.declare(cython.int, IMPACT + 2)
RANDOM = cython.declare(cython.int, IMPACT + 3)
# A count of changes fades by this factor at each decision that finds the domain as it was.
FADING = cython.declare(cython.double, 0.99)


class Scores(Brancher):
    """What a selector needs of `weighting.py`, which is loaded only for those that use it."""

    def score(self, variable: cython.int) -> cython.double:
        return 0.0


@cython.final
@cython.cclass
class Selection(Brancher):
    """Ties go to the earliest term."""

    terms: vector[Term]
    first_open: Value  # trailed
    selector: cython.int
    value_choice: ValueChoice
    weighting: Scores
    # The impact of a term is the average share of the variables that a decision on it changes.
    impacts: vector[cython.double]
    last_chosen: cython.int
    trail_before: Value
    # What a term's failures start from, or how often it has changed.
    counts: vector[cython.double]
    last_sizes: vector[Value]
    is_per_value: cython.bint
    sign: cython.double
    random_state: Word

    def __init__(
        self,
        terms: list[int],
        selector: str,
        value_choice: ValueChoice,
        weighting: Scores | None = None,
    ) -> None:
        self.terms = terms
        self.selector = SELECTORS.index(selector)
        self.value_choice = value_choice
        self.weighting = weighting  # type: ignore[assignment]
        self.last_chosen = NONE
        if self.selector == IMPACT:
            self.impacts.resize(self.terms.size())
        self.is_per_value = self.selector == WEIGHT_PER_VALUE
        self.sign = 1

    def count_from(self, counts: list[float], *, is_per_value: bool, prefers_least: bool) -> None:
        """Sets up `failures` or `changes`."""
        self.counts = counts
        self.last_sizes.resize(self.terms.size())
        self.is_per_value = is_per_value
        self.sign = -1 if prefers_least else 1

    def seed(self, seed: int) -> None:
        self.random_state = seed

    @staticmethod
    def of_everything(store: Store, value_choice: ValueChoice) -> Brancher:
        """Fixes whatever is still open, in the order in which it was made."""
        selection = Selection([], "input_order", value_choice)
        for variable in range(store.variables.size()):
            if store.variables[variable].owner == NONE and not store.is_fixed(2 * variable):
                selection.terms.push_back(2 * variable)
        return selection

    @cython.cfunc
    def choose(self, store: Store) -> Atom:
        atom = self.value_choice.finish(store)
        if atom.view != NONE:
            return atom
        if self.last_chosen != NONE:
            changes: cython.double = cython.cast(Value, store.trail.size()) - self.trail_before
            self.note_impact(max(changes, 0.0) / store.bounds.size())
        if self.selector == CHANGES:
            self.count_changes(store)
        count: Value = self.terms.size()
        best = self.first_open
        while best < count and store.is_fixed(self.terms[best]):
            best += 1
        if best != self.first_open:
            store.save(cython.address(self.first_open), best)
        if best == count:
            return no_choice()
        if self.selector >= WEIGHT:
            best = self.best_by_score(store)
        elif self.selector != INPUT_ORDER:
            best = self.best_by_domain(store)
        if self.selector == IMPACT:
            self.last_chosen, self.trail_before = best, store.trail.size()
        return self.value_choice.choose(store, self.terms[best])

    @cython.cfunc
    def choose_for(self, store: Store, variable: cython.int) -> Atom:
        for term in self.terms:
            if store.subject(variable_of(term)) == variable and not store.is_fixed(term):
                return self.value_choice.choose(store, term)
        return no_choice()

    @cython.cfunc
    def at_conflict(self, store: Store, conflict: cython.pointer[Conflict]) -> cython.void:
        if self.last_chosen != NONE:
            self.note_impact(1.0)

    @cython.cfunc
    def note_impact(self, impact: cython.double) -> None:
        self.impacts[self.last_chosen] += (impact - self.impacts[self.last_chosen]) / 8
        self.last_chosen = NONE

    @cython.cfunc
    def count_changes(self, store: Store) -> None:
        for index in range(self.terms.size()):
            size = store.size(self.terms[index])
            if size < self.last_sizes[index]:
                self.counts[index] += 1
            else:
                self.counts[index] *= FADING
            self.last_sizes[index] = size

    @cython.cfunc
    @cython.exceptval(check=False)
    def best_by_domain(self, store: Store) -> Value:
        best = self.first_open
        least = rank_of(store, self.terms[best], self.selector)
        for index in range(best + 1, cython.cast(Value, self.terms.size())):
            if self.selector == FIRST_FAIL and least == 2:
                break
            if not store.is_fixed(self.terms[index]):
                rank = rank_of(store, self.terms[index], self.selector)
                if rank < least:
                    best, least = index, rank
        return best

    @cython.cfunc
    @cython.exceptval(check=False)
    def best_by_score(self, store: Store) -> Value:
        best = self.first_open
        highest = -INFINITY
        for index in range(best, cython.cast(Value, self.terms.size())):
            term = self.terms[index]
            if store.is_fixed(term):
                continue
            if self.selector == IMPACT:
                score = self.impacts[index]
            elif self.selector == CHANGES:
                score = self.counts[index]
            elif self.selector == RANDOM:
                score = random_fraction(cython.address(self.random_state))
            else:
                score = self.weighting.score(store.subject(variable_of(term)))
                score += self.counts[index] if self.selector == FAILURES else 0.0
            if self.is_per_value:
                # Weights start at 0, and the small constant lets domains decide until they grow.
                score = (score + 1e-10) / store.size(term)
            if self.sign * score > highest:
                best, highest = index, self.sign * score
        return best
