"""Constraint weighting: algorithms 1 to 4 of Watez et al., "Focus sur les heuristiques basées sur
la pondération de contraintes".

A variable's score is the sum of its weights in the constraints that have another future variable.
It is kept up to date as variables are assigned, so a decision never passes over the constraints.
A variable is future unless it was fixed at the last decision, or by it.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import Atom
from cython.cimports.fzn_backend.posting.scopes import Scopes
from cython.cimports.fzn_backend.search.branching.selection import Scores
from cython.cimports.fzn_backend.search.branching.weighting import (
    ARITY_AND_DOMAIN,
    CONSTANT,
    HISTORY,
    UNIT,
    WHOLE_CONSTRAINT,
    Future,
)
from cython.cimports.fzn_backend.search.tree.brancher import Conflict, no_choice
from cython.cimports.libcpp.vector import vector

SCHEMES = {
    "wdeg": cython.cast(cython.int, WHOLE_CONSTRAINT),
    "wdeg_unit": cython.cast(cython.int, UNIT),
    "wdeg_cacd": cython.cast(cython.int, ARITY_AND_DOMAIN),
    "wdeg_chs": cython.cast(cython.int, HISTORY),
    "ddeg": cython.cast(cython.int, CONSTANT),
}
# Scores are fixed-point numbers, so that adding and removing a weight leaves no trace on ties.
SCALE = cython.declare(cython.double, 2.0**30)


class Weighting(Scores):
    """Makes no choices of its own: it follows the search, and selectors ask it for scores."""

    weights: vector[cython.double]  # for each member of each constraint
    scores: vector[Value]
    futures: vector[Future]
    assigned: vector[cython.char]
    # The variables assigned below the root. Those past `depth`, which is trailed, are stale.
    stack: vector[cython.int]
    last_conflict: vector[Value]
    weighted: vector[cython.int]  # the constraints that have a history

    def __init__(self, scopes: Scopes, scheme: str) -> None:
        """The paper's `init`."""
        self.scopes = scopes
        self.scheme = SCHEMES[scheme]
        self.weights.resize(scopes.members.size())
        self.scores.resize(scopes.variable_count())
        self.assigned.resize(scopes.variable_count())
        self.futures.resize(scopes.first_member.size() - 1)
        self.last_conflict.resize(self.futures.size())
        self.depth = self.changes_seen = self.time = 0
        self.root_changes_seen = -1
        self.step_size = 0.1
        for constraint in range(self.futures.size()):
            first, end = scopes.first_member[constraint], scopes.first_member[constraint + 1]
            self.futures[constraint].count = end - first
            for member in range(first, end):
                self.futures[constraint].members ^= member
                self.set_weight(constraint, member, self.scheme == CONSTANT)

    def choose(self, store: Store) -> Atom:
        self.catch_up(store)
        return no_choice()

    def choose_for(self, store: Store, variable: cython.int) -> Atom:
        return self.choose(store)

    def before_run(self, store: Store) -> None:
        self.step_size = 0.1
        for constraint in self.weighted:
            decay: cython.double = 0.995 ** (self.time - self.last_conflict[constraint])
            first, end = (
                self.scopes.first_member[constraint],
                self.scopes.first_member[constraint + 1],
            )
            for member in range(first, end):
                self.set_weight(constraint, member, self.weights[member] * decay)

    def at_conflict(self, store: Store, conflict: cython.pointer[Conflict]) -> None:
        constraint = conflict.constraint
        if constraint == NONE or self.scheme == CONSTANT:
            return
        if self.scheme == HISTORY:
            self.reward_history(constraint)
            return
        self.rewind()
        decided = store.subject(store.decision(store.level).view >> 1) if store.level else 0
        if not store.is_fixed(2 * decided):
            decided = NONE
        rewarded = vector[cython.int]()
        first, end = self.scopes.first_member[constraint], self.scopes.first_member[constraint + 1]
        for member in range(first, end):
            variable = self.scopes.members[member]
            is_future: cython.bint = not self.assigned[variable] and variable != decided
            if is_future or self.scheme == WHOLE_CONSTRAINT:
                rewarded.push_back(member)
        for member in rewarded:
            reward = 1.0
            if self.scheme == ARITY_AND_DOMAIN:
                variable = self.scopes.members[member]
                size: cython.double = store.size(2 * variable)
                reward /= rewarded.size() * (0.5 if variable == conflict.emptied_variable else size)
            self.set_weight(constraint, member, self.weights[member] + reward)

    def score(self, variable: cython.int) -> cython.double:
        return self.scores[variable] / SCALE if variable < self.scopes.variable_count() else 0.0

    def weights_of(self, constraint: cython.int) -> list[float]:
        first, end = self.scopes.first_member[constraint], self.scopes.first_member[constraint + 1]
        return [self.weights[member] for member in range(first, end)]

    def reward_history(self, constraint: cython.int) -> None:
        reward = 1.0 / (self.time - self.last_conflict[constraint] + 1)
        self.step_size = max(0.06, self.step_size - 1e-6)
        first, end = self.scopes.first_member[constraint], self.scopes.first_member[constraint + 1]
        for member in range(first, end):
            weight = (1 - self.step_size) * self.weights[member] + self.step_size * reward
            self.set_weight(constraint, member, weight)
        if not self.last_conflict[constraint]:
            self.weighted.push_back(constraint)
        self.time += 1
        self.last_conflict[constraint] = self.time

    def catch_up(self, store: Store) -> cython.int:
        """Account for all that the store has done since the last decision."""
        self.rewind()
        count = self.scopes.variable_count()
        if self.root_changes_seen != store.root_changes:
            self.root_changes_seen = store.root_changes
            for variable in range(count):
                is_fixed: cython.bint = store.root_lower(2 * variable) == store.root_upper(
                    2 * variable
                )
                if is_fixed and not self.assigned[variable]:
                    self.set_assigned(variable, True)
        for position in range(self.changes_seen, cython.cast(Value, store.trail.size())):
            variable = store.trail[position].view >> 1
            if variable < count and not self.assigned[variable] and store.is_fixed(2 * variable):
                self.set_assigned(variable, True)
                self.stack.push_back(variable)
        store.save(cython.address(self.depth), self.stack.size())
        return store.save(cython.address(self.changes_seen), store.trail.size())

    def rewind(self) -> None:
        while cython.cast(Value, self.stack.size()) > self.depth:
            self.set_assigned(self.stack.back(), False)
            self.stack.pop_back()

    def set_assigned(self, variable: cython.int, assigned: cython.bint) -> None:
        """A score counts a constraint unless the variable is its only future one."""
        scopes = self.scopes
        self.assigned[variable] = assigned
        for index in range(
            scopes.first_occurrence[variable], scopes.first_occurrence[variable + 1]
        ):
            occurrence = scopes.occurrences[index]
            future = cython.address(self.futures[occurrence.constraint])
            if future.count == 1:
                self.scores[scopes.members[future.members]] += fixed(self.weights[future.members])
            future.count += -1 if assigned else 1
            future.members ^= occurrence.member
            if future.count == 1:
                self.scores[scopes.members[future.members]] -= fixed(self.weights[future.members])

    def set_weight(self, constraint: cython.int, member: cython.int, weight: cython.double) -> None:
        future = self.futures[constraint]
        if future.count != 1 or future.members != member:
            self.scores[self.scopes.members[member]] += fixed(weight) - fixed(self.weights[member])
        self.weights[member] = weight


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def fixed(weight: cython.double) -> Value:
    return cython.cast(Value, weight * SCALE)
