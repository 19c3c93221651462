"""Tries suggested values first, until there is a solution."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.store import Store
from cython.cimports.fzn_backend.engine.terms import Atom, Term, at_least, at_most
from cython.cimports.fzn_backend.search.tree.brancher import Brancher, no_choice
from cython.cimports.libcpp.vector import vector


@cython.final
@cython.cclass
class WarmStart(Brancher):
    terms: vector[Term]
    values: vector[Value]
    first_open: Value  # trailed

    def __init__(self, terms: list[int], values: list[int]) -> None:
        self.terms = terms[: len(values)]
        self.values = values

    @cython.cfunc
    def choose(self, store: Store) -> Atom:
        for index in range(self.first_open, cython.cast(Value, self.terms.size())):
            term, value = self.terms[index], self.values[index]
            if store.contains(term, value) and not store.is_fixed(term):
                store.save(cython.address(self.first_open), index)
                if store.has_values(term):
                    return store.equals(term, value)
                return at_least(term, value) if store.lower(term) < value else at_most(term, value)
        return no_choice()

    @cython.cfunc
    def at_solution(self, store: Store) -> cython.void:
        self.terms.clear()
