"""Turns what a worker has learnt into bytes for the others, and takes in theirs.

All workers start as copies of one process, so they agree on the variables that existed then.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.engine.terms import Atom, make_atom
from cython.cimports.fzn_backend.search.tree.tree import Tree
from cython.cimports.libc.string import memcpy
from cython.cimports.libcpp.vector import vector

from fzn_backend.engine.facts import OTHER_WORKER

SHARED_GLUE = cython.declare(cython.int, 3)


@cython.final
@cython.cclass
class Sharing:
    """The format is a run of 64-bit numbers: each clause's length, then its views and bounds."""

    tree: Tree
    known_bounds: vector[Value]
    root_changes_seen: Value
    variable_count = cython.declare(cython.int, visibility="readonly")

    def __init__(self, tree: Tree, variable_count: int | None = None) -> None:
        """The first so many variables are shared, or else all that there are."""
        self.tree = tree
        self.variable_count = tree.store.variables.size()
        if variable_count is not None:
            self.variable_count = variable_count
        self.known_bounds = tree.store.root_bounds
        self.known_bounds.resize(2 * self.variable_count)

    def export(self) -> bytes:
        store = self.tree.store
        numbers = vector[Value]()
        if store.learning and self.root_changes_seen != store.root_changes:
            self.root_changes_seen = store.root_changes
            self.tree.is_settled.resize(store.variables.size())
            for view in range(self.known_bounds.size()):
                is_new = store.root_bounds[view] > self.known_bounds[view]
                if is_new and not self.tree.is_settled[store.subject(view >> 1)]:
                    self.known_bounds[view] = store.root_bounds[view]
                    self.tree.short_clauses.push_back(
                        vector[Atom](1, make_atom(view, store.root_bounds[view]))
                    )
        for clause in self.tree.short_clauses:
            start = numbers.size()
            numbers.push_back(clause.size())
            for atom in clause:
                if atom.view >> 1 >= self.variable_count:
                    numbers.resize(start)
                    break
                numbers.push_back(atom.view)
                numbers.push_back(atom.bound)
        self.tree.short_clauses.clear()
        if numbers.empty():
            return b""
        return cython.cast(cython.p_char, numbers.data())[: numbers.size() * cython.sizeof(Value)]

    def solution(self) -> bytes:
        """The values of the shared variables, while the engine holds a solution."""
        values = vector[Value](self.variable_count)
        for variable in range(self.variable_count):
            values[variable] = self.tree.store.bounds[2 * variable]
        return cython.cast(cython.p_char, values.data())[: values.size() * cython.sizeof(Value)]

    def absorb(self, data: bytes) -> None:
        """Only at the root."""
        numbers = vector[Value](len(data) // cython.sizeof(Value))
        memcpy(numbers.data(), cython.cast(cython.p_char, data), len(data))
        clause = vector[Atom]()
        place: cython.size_t = 0
        while place < numbers.size():
            clause.clear()
            for _ in range(numbers[place]):
                clause.push_back(make_atom(numbers[place + 1], numbers[place + 2]))
                place += 2
            place += 1
            if clause.size() == 1:
                view = clause.front().view
                self.known_bounds[view] = max(self.known_bounds[view], clause.front().bound)
            self.tree.engine.admit(cython.address(clause), OTHER_WORKER, SHARED_GLUE)


def enter_solution(tree: Tree, data: bytes) -> bool:
    """Fix every variable as the data say, on a new level. False if a constraint objects."""
    engine, store = tree.engine, tree.store
    values = vector[Value](store.variables.size())
    if len(data) != values.size() * cython.sizeof(Value) or not engine.propagate():
        return False
    memcpy(values.data(), cython.cast(cython.p_char, data), len(data))
    store.open_level()
    for variable in range(cython.cast(cython.int, values.size())):
        value = values[variable]
        if store.variables[variable].owner != NONE:
            continue
        if not store.lower(2 * variable) <= value <= store.upper(2 * variable):
            return False
        engine.assume(make_atom(2 * variable, value))
        engine.assume(make_atom(2 * variable + 1, -value))
    return engine.propagate()


def leave_solution(tree: Tree) -> None:
    tree.store.drop_reason()
    tree.engine.backtrack(0)
