"""The branchers that first choose a group of variables: `priority_search` and `set_search`."""

import cython
from cython.cimports.fzn_backend.engine.numbers import INFINITE, Value, Word
from cython.cimports.fzn_backend.engine.randomness import random_below
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import Atom, Term, fails, holds
from cython.cimports.fzn_backend.search.branching.ranks import (
    ANTI_FIRST_FAIL,
    INPUT_ORDER,
    LARGEST,
    SMALLEST,
    rank_of,
)
from cython.cimports.fzn_backend.search.tree.brancher import Brancher, Conflict, no_choice
from cython.cimports.libcpp.vector import vector

from fzn_backend.search.branching.selection import SELECTORS


@cython.final
@cython.cclass
class Priority(Brancher):
    """Each search has a term that stands for it. Once chosen, a search runs to its end."""

    delegates: vector[Term]
    searches: list[list[Brancher]]
    everyone: list[Brancher]
    selector: cython.int
    is_finished: vector[Value]  # trailed
    current: Value  # trailed

    def __init__(self, delegates: list[int], searches: list[list[Brancher]], selector: str) -> None:
        self.delegates, self.searches = delegates, searches
        self.everyone = [brancher for search in searches for brancher in search]
        self.selector = SELECTORS.index(selector)
        self.is_finished.resize(len(searches))
        self.current = NONE

    @cython.cfunc
    def choose(self, store: Store) -> Atom:
        brancher: Brancher
        chosen = self.current if self.current != NONE else self.best(store)
        while chosen != NONE:
            for brancher in self.searches[chosen]:
                atom = brancher.choose(store)
                if atom.view != NONE:
                    store.save(cython.address(self.current), chosen)
                    return atom
            store.save(cython.address(self.is_finished[chosen]), 1)
            store.save(cython.address(self.current), NONE)
            chosen = self.best(store)
        return no_choice()

    @cython.cfunc
    @cython.exceptval(check=False)
    def best(self, store: Store) -> Value:
        best: Value = NONE
        least = INFINITE
        for index in range(self.delegates.size()):
            if self.is_finished[index]:
                continue
            if self.selector == INPUT_ORDER:
                return index
            rank = rank_of(store, self.delegates[index], self.selector)
            if best == NONE or rank < least:
                best, least = index, rank
        return best

    @cython.cfunc
    def choose_for(self, store: Store, variable: cython.int) -> Atom:
        brancher: Brancher
        for brancher in self.everyone:
            atom = brancher.choose_for(store, variable)
            if atom.view != NONE:
                return atom
        return no_choice()

    @cython.cfunc
    def at_conflict(self, store: Store, conflict: cython.pointer[Conflict]) -> cython.void:
        brancher: Brancher
        for brancher in self.everyone:
            brancher.at_conflict(store, conflict)

    @cython.cfunc
    def at_solution(self, store: Store) -> cython.void:
        brancher: Brancher
        for brancher in self.everyone:
            brancher.at_solution(store)


@cython.final
@cython.cclass
class SetSelection(Brancher):
    """Selectors and choices look at the members that are still undecided."""

    members: vector[vector[Value]]
    booleans: vector[vector[Term]]
    undecided: vector[cython.int]
    first_open: Value  # trailed
    selector: cython.int
    # How far along the undecided members the chosen one lies, in halves; or NONE for any.
    position: cython.int
    excludes: cython.bint
    random_state: Word

    def __init__(
        self,
        members: list[list[int]],
        booleans: list[list[int]],
        selector: str,
        choice: str,
        seed: int,
    ) -> None:
        self.members, self.booleans, self.random_state = members, booleans, seed
        self.selector = SELECTORS.index(selector if selector in SELECTORS else "first_fail")
        positions = {"max": 2, "median": 1, "middle": 1, "random": NONE}
        self.position = positions.get(choice.partition("_")[2], 0)
        self.excludes = choice.startswith("outdomain")

    @cython.cfunc
    def choose(self, store: Store) -> Atom:
        best: Value = NONE
        least = INFINITE
        for index in range(self.first_open, cython.cast(Value, self.booleans.size())):
            if not self.list_undecided(store, index):
                continue
            if best == NONE:
                store.save(cython.address(self.first_open), index)
            rank = self.rank(index)
            if best == NONE or rank < least:
                best, least = index, rank
            if self.selector == INPUT_ORDER:
                break
        if best == NONE:
            return no_choice()
        count = self.list_undecided(store, best)
        place: Value = (count - 1) * self.position // 2
        if self.position == NONE:
            place = random_below(cython.address(self.random_state), count)
        boolean = self.booleans[best][self.undecided[place]]
        return fails(boolean) if self.excludes else holds(boolean)

    @cython.cfunc
    def list_undecided(self, store: Store, index: Value) -> Value:
        self.undecided.clear()
        for place in range(self.booleans[index].size()):
            if not store.is_fixed(self.booleans[index][place]):
                self.undecided.push_back(place)
        return self.undecided.size()

    @cython.cfunc
    @cython.exceptval(check=False)
    def rank(self, index: Value) -> Value:
        if self.selector == SMALLEST:
            return self.members[index][self.undecided.front()]
        if self.selector == LARGEST:
            return -self.members[index][self.undecided.back()]
        count: Value = self.undecided.size()
        return -count if self.selector == ANTI_FIRST_FAIL else count
