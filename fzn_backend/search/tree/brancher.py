"""What the search asks of a branching heuristic."""

import cython
from cython.cimports.fzn_backend.engine.store import Store
from cython.cimports.fzn_backend.engine.terms import Atom
from cython.cimports.fzn_backend.search.tree.brancher import Conflict, no_choice


class Brancher:
    def choose(self, store: Store) -> Atom:
        """An atom that is neither true nor false, or no choice if this brancher has none left."""
        raise NotImplementedError

    def choose_for(self, store: Store, variable: cython.int) -> Atom:
        """A choice on this open variable, if it is one of the brancher's."""
        return no_choice()

    def before_run(self, store: Store) -> None:
        """Called at the start, and after each restart."""

    def at_conflict(self, store: Store, conflict: cython.pointer[Conflict]) -> None:
        """Called before the search backtracks."""

    def at_solution(self, store: Store) -> None:
        """Called while every variable is fixed."""
