"""Chooses which variables keep their value in the best solution, for large neighbourhood search."""

import cython
from cython.cimports.fzn_backend.engine.engine import Engine
from cython.cimports.fzn_backend.engine.numbers import Value, Word
from cython.cimports.fzn_backend.engine.randomness import random_below, random_fraction
from cython.cimports.fzn_backend.engine.store import Store
from cython.cimports.fzn_backend.engine.terms import Term, offset_of, variable_of, view_of
from cython.cimports.fzn_backend.posting.scopes import Scopes
from cython.cimports.fzn_backend.search.tree.incumbent import Incumbent
from cython.cimports.fzn_backend.search.tree.leaps import assume_value, sweep_first
from cython.cimports.fzn_backend.search.tree.tree import Tree
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

MOST_BINS = cython.declare(cython.int, 50)
# Fixing this many terms changes enough to repay a pass over all the propagators.
SWEPT_BATCH = cython.declare(cython.size_t, 100)
# A constraint this wide says little about which variables are close.
WIDE_SCOPE = cython.declare(cython.int, 100)


@cython.final
@cython.cclass
class Neighbourhoods:
    """Each `free_...` method marks about that share of the terms, and `confine` fixes the rest."""

    store: Store
    incumbent: Incumbent
    terms: vector[Term]
    array_ends: vector[cython.int]  # the terms are the model's arrays, one after another
    is_free: vector[cython.char]
    random_state: Word

    def __init__(self, arrays: list[list[int]], tree: Tree, seed: int) -> None:
        self.store = tree.store
        self.incumbent = tree.incumbent
        self.random_state = seed
        for array in arrays:
            for term in array:
                self.terms.push_back(term)
            self.array_ends.push_back(self.terms.size())
        self.is_free.resize(self.terms.size())

    def __len__(self) -> int:
        return self.terms.size()

    def free_at_random(self, share: cython.double) -> None:
        for index in range(self.terms.size()):
            self.is_free[index] = random_fraction(cython.address(self.random_state)) < share

    def free_stretches(self, share: cython.double) -> None:
        """The same one or two stretches of every array, since an index tends to mean one thing."""
        count = 1 + self.pick(2)
        for _ in range(count):
            start = random_fraction(cython.address(self.random_state))
            first = 0
            for end in self.array_ends:
                length = end - first
                for step in range(cython.cast(cython.int, share * length / count + 0.999)):
                    self.is_free[
                        first + (cython.cast(cython.int, start * length) + step) % length
                    ] = 1
                first = end

    def free_similar_values(self, share: cython.double) -> None:
        """Terms with close values: a window of time, or the contents of a few bins."""
        ranked = vector[pair[Value, Word]]()
        first = 0
        start = random_fraction(cython.address(self.random_state))
        other_start = random_fraction(cython.address(self.random_state))
        windows = 1 + self.pick(2)
        for end in self.array_ends:
            ranked.clear()
            for index in range(first, end):
                order = cython.cast(Word, self.pick(1 << 30)) << 32 | index
                ranked.push_back(pair[Value, Word](self.value_of(self.terms[index]), order))
            sort(ranked.begin(), ranked.end())
            length = end - first
            for window in range(windows):
                place = cython.cast(cython.int, (other_start if window else start) * length)
                for step in range(cython.cast(cython.int, share * length / windows + 0.999)):
                    self.is_free[ranked[(place + step) % length].second & 0xFFFFFFFF] = True
            first = end

    def free_connected(
        self, share: cython.double, scopes: Scopes, seeds: list[int] | None = None
    ) -> None:
        """Grow a region of the constraint graph in a random order, from the seeds or at random."""
        wanted = vector[cython.char](scopes.variable_count(), 0)
        reached = vector[cython.char](scopes.variable_count(), 0)
        used = vector[cython.char](scopes.first_member.size(), 0)
        for term in self.terms:
            wanted[self.node_of(term, scopes)] = True
        frontier = vector[cython.int]()
        for seed in seeds or []:
            frontier.push_back(self.node_of(seed, scopes))
        missing = cython.cast(cython.int, share * self.terms.size() + 0.999)
        starts = missing
        while missing and (starts or not frontier.empty()):
            if frontier.empty():
                frontier.push_back(self.node_of(self.terms[self.pick(self.terms.size())], scopes))
                starts -= 1
            place = self.pick(frontier.size())
            variable = frontier[place]
            frontier[place] = frontier.back()
            frontier.pop_back()
            if reached[variable]:
                continue
            reached[variable] = True
            missing -= wanted[variable]
            for index in range(
                scopes.first_occurrence[variable], scopes.first_occurrence[variable + 1]
            ):
                constraint = scopes.occurrences[index].constraint
                first, end = scopes.first_member[constraint], scopes.first_member[constraint + 1]
                if not used[constraint] and end - first <= WIDE_SCOPE:
                    used[constraint] = True
                    for member in range(first, end):
                        frontier.push_back(scopes.members[member])
        for index in range(self.terms.size()):
            self.is_free[index] = reached[self.node_of(self.terms[index], scopes)]

    def free_bins(self, share: cython.double) -> None:
        """All the terms that have the value of a random term, again and again."""
        count = self.terms.size()
        missing = cython.cast(cython.int, share * count + 0.999)
        values = vector[Value]()
        for term in self.terms:
            values.push_back(self.value_of(term))
        for attempt in range(MOST_BINS):
            # The emptiest bins are the likeliest to be saved, so half the draws ignore the load.
            value = values[self.pick(count)]
            if self.pick(2):
                term = self.terms[self.pick(count)]
                span = min(self.store.size(term), 1 << 30)
                value = self.store.lower(term) + self.pick(span)
            for index in range(count):
                if values[index] == value and not self.is_free[index]:
                    self.is_free[index] = True
                    missing -= 1
            if missing <= 0 and attempt:
                break

    def free(self, indices: vector[cython.int]) -> None:
        for index in indices:
            self.is_free[index] = True

    def free_terms(self) -> list[int]:
        return [self.terms[index] for index in range(self.terms.size()) if self.is_free[index]]

    def confine(self, tree: Tree, first: list[tuple[int, int]] | None = None) -> None:
        """Fix these terms, then those that are not free, in a random order, and clear the marks."""
        terms = vector[Term]()
        values = vector[Value]()
        for index in range(self.terms.size()):
            if not self.is_free[index]:
                terms.push_back(self.terms[index])
                place = self.pick(terms.size())
                terms[terms.size() - 1] = terms[place]
                terms[place] = self.terms[index]
            self.is_free[index] = False
        for leader, value in first or []:
            values.push_back(value)
            terms.insert(terms.begin() + (values.size() - 1), cython.cast(Term, leader))
        count: cython.size_t = values.size()
        for index in range(count, terms.size()):
            values.push_back(self.value_of(terms[index]))
        leaders = vector[Term](terms.begin(), terms.begin() + count)
        tree.confine(cython.address(leaders), cython.address(values))
        if tree.base:
            self.fix_in_batches(tree.engine, cython.address(terms), cython.address(values), count)

    @cython.cfunc
    def fix_in_batches(
        self,
        engine: Engine,
        terms: cython.pointer[vector[Term]],
        values: cython.pointer[vector[Value]],
        done: cython.size_t,
    ) -> cython.int:
        """Leave free each term whose value fails. One propagation serves many that do not."""
        store = self.store
        batch: cython.size_t = terms.size()
        while done < terms.size():
            store.open_level()
            end = done
            count: cython.size_t = 0
            while end < terms.size() and count < batch:
                term, value = terms[0][end], values[0][end]
                end += 1
                if store.contains(term, value) and not store.is_fixed(term):
                    count += 1
                    assume_value(engine, term, value)
            if count >= SWEPT_BATCH:
                sweep_first(engine)
            if engine.propagate():
                store.merge_level()
                done, batch = end, batch + 1 + batch // 4
            else:
                engine.backtrack(1)
                done, batch = end if count <= 1 else done, max(count // 3, 1)
        return 0

    def fraction(self) -> float:
        return random_fraction(cython.address(self.random_state))

    @cython.ccall
    def pick(self, limit: cython.int) -> cython.int:
        return random_below(cython.address(self.random_state), limit)

    @cython.cfunc
    def node_of(self, term: Term, scopes: Scopes) -> cython.int:
        variable = self.store.subject(variable_of(term))
        return variable if variable < scopes.variable_count() else 0

    @cython.cfunc
    def value_of(self, term: Term) -> Value:
        variable: cython.size_t = variable_of(term)
        value = self.incumbent.values[variable] if variable < self.incumbent.values.size() else 0
        return offset_of(term) + (-value if view_of(term) & 1 else value)
