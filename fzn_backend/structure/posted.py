"""The constraints as they were really posted: the engine's clauses and subscriptions.

The model's own scopes would miss what posting shares between constraints. A vertex is a variable
that is open at the root; a value literal counts as its owner.
"""

import cython
from cython.cimports.fzn_backend.engine.clauses import HEADER_CELLS, Watch
from cython.cimports.fzn_backend.engine.engine import Engine
from cython.cimports.fzn_backend.engine.numbers import INFINITE, Value, Wide, Word, saturated
from cython.cimports.fzn_backend.engine.propagator import EVENT_COUNT, Propagator
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.engine.terms import Atom, Term, make_atom, negated, variable_of
from cython.cimports.fzn_backend.posting.scopes import Scopes
from cython.cimports.fzn_backend.propagators.builtins.disequalities import Disequalities
from cython.cimports.fzn_backend.propagators.extensional.neighbours import Neighbours
from cython.cimports.fzn_backend.structure.graph import Graph
from cython.cimports.fzn_backend.structure.posted import place_of
from cython.cimports.fzn_backend.structure.tables import WORD_BITS, Table, Tables
from cython.cimports.libcpp.vector import vector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Each value has a row of bits for each of its variable's neighbours.
ROW_LIMIT = cython.declare(Value, 1 << 24)


class Reader:
    """At a fixpoint at the root, shows a subclass each constraint that is not entailed."""

    variables: vector[cython.int]  # for each vertex
    vertices: vector[cython.int]  # for each variable, or NONE
    atoms: vector[Atom]

    def __init__(self, engine: Engine, variables: list[int] | None = None) -> None:
        """The variables, if given, must be whole components."""
        self.engine = engine
        self.store = store = engine.store
        if variables is not None:
            self.variables = variables
        else:
            for variable in range(store.variables.size()):
                if store.variables[variable].owner == NONE and not store.is_fixed(2 * variable):
                    self.variables.push_back(variable)
        self.vertices.resize(store.variables.size(), NONE)
        for vertex in range(self.variables.size()):
            self.vertices[self.variables[vertex]] = vertex

    def vertex_of(self, term: Term) -> cython.int:
        return self.vertices[self.store.subject(variable_of(term))]

    def read(self, tables: Tables | None) -> cython.int:
        self.read_clauses()
        self.read_propagators()
        if tables is None:
            return 0
        for index in range(tables.held.size()):
            self.on_table(cython.address(tables.held[index]))
            self.engine.clock.tick(64)
        return 0

    def read_clauses(self) -> cython.int:
        clauses = self.engine.clauses
        clause: cython.int = 0
        while clause < cython.cast(cython.int, clauses.arena.size()):
            header = clauses.header(clause)
            if not header.glue:
                for index in range(header.size):
                    self.atoms.push_back(clauses.unpack(clauses.atoms(clause)[index]))
                self.end_clause()
            clause += HEADER_CELLS + header.size
        for view in range(cython.cast(cython.int, clauses.watches.size())):
            ladder = clauses.ladder_of[view]
            if self.store.is_fixed(view):
                continue
            if ladder == NONE:
                self.read_watches(view, cython.address(clauses.watches[view]))
                continue
            end: cython.int = clauses.rungs.size()
            if ladder + 1 < cython.cast(cython.int, clauses.ladders.size()):
                end = clauses.ladders[ladder + 1].first
            for rung in range(clauses.ladders[ladder].first, end):
                self.read_watches(view, cython.address(clauses.rungs[rung]))
        return 0

    def read_watches(self, view: cython.int, watches: cython.pointer[vector[Watch]]) -> cython.int:
        """A binary clause is only a watch on each of its sides."""
        for watch in watches[0]:
            if watch.clause < 0 and view ^ 1 < watch.blocker.view:
                self.atoms.push_back(negated(make_atom(view, watch.trigger)))
                self.atoms.push_back(make_atom(watch.blocker.view, watch.blocker.bound))
                self.end_clause()
        return 0

    def end_clause(self) -> cython.int:
        self.engine.clock.tick(self.atoms.size())
        kept: cython.size_t = 0
        for atom in self.atoms:
            if self.store.is_true(atom):
                break
            if not self.store.is_false(atom):
                self.atoms[kept] = atom
                kept += 1
        else:
            self.atoms.resize(kept)
            self.on_clause(cython.address(self.atoms))
        self.atoms.clear()
        return 0

    def read_propagators(self) -> cython.int:
        store, engine = self.store, self.engine
        scopes = vector[vector[cython.int]](engine.pointers.size())
        for variable in range(store.variables.size()):
            first = store.variables[variable].subscribers
            if first == NONE or store.is_fixed(2 * variable):
                continue
            for event in range(EVENT_COUNT):
                for subscription in store.subscribers[first + event]:
                    index = cython.cast(Propagator, subscription.propagator).index
                    if scopes[index].empty() or scopes[index].back() != variable:
                        scopes[index].push_back(variable)
            engine.clock.tick(8)
        for index in range(cython.cast(cython.int, scopes.size())):
            if scopes[index].empty():
                continue
            propagator = cython.cast(Propagator, engine.pointers[index])
            # These two are many constraints each, and subscribe to one side only.
            if isinstance(propagator, Disequalities):
                for other in cython.cast(Disequalities, propagator).others:
                    self.on_disequality(cython.cast(Disequalities, propagator).source, other)
            elif isinstance(propagator, Neighbours):
                star = cython.cast(Neighbours, propagator)
                for arc in range(star.arcs.size()):
                    conflicts = star.conflicts.data() + arc * star.count
                    self.on_conflicts(star.source, star.arcs[arc].variable, conflicts)
            elif propagator.budget != INFINITE:
                self.on_propagator(index, cython.address(scopes[index]))
            engine.clock.tick(8)
        return 0

    def on_clause(self, atoms: cython.pointer[vector[Atom]]) -> cython.int:
        raise NotImplementedError

    def on_table(self, table: cython.pointer[Table]) -> cython.int:
        raise NotImplementedError

    def on_disequality(self, first: Term, second: Term) -> cython.int:
        raise NotImplementedError

    def on_conflicts(
        self, source: cython.int, other: cython.int, conflicts: cython.pointer[Word]
    ) -> cython.int:
        """For each of the source's value literals, those of the other that it excludes."""
        raise NotImplementedError

    def on_propagator(
        self, index: cython.int, variables: cython.pointer[vector[cython.int]]
    ) -> cython.int:
        raise NotImplementedError


class Network(Reader):
    """The constraint graph, with the tables that are held back."""

    is_hard: vector[cython.char]  # for each vertex, whether bits cannot stand for its constraints
    degrees: vector[cython.int]
    scope: vector[cython.int]
    stamps: vector[Value]
    partners: vector[cython.int]  # for each vertex, the other of its latest pair

    def __init__(self, problem: "Any", tables: Tables | None) -> None:
        Reader.__init__(self, problem.engine)
        self.problem = problem
        self.graph = Graph(self.variables.size())
        self.stamps.resize(self.variables.size())
        self.stamp = 1
        self.partners.resize(self.variables.size(), NONE)
        for variable in self.variables:
            self.is_hard.push_back(self.store.size(2 * variable) > WORD_BITS)
        self.read(tables)
        self.degrees = self.graph.degrees()

    def is_binary(self, vertices: list[int]) -> bool:
        """Whether these have small domains, and only tables, clauses and disequalities on pairs,
        and not too many of those to keep as bits."""
        rows: Value = 0
        vertex: cython.int
        for vertex in vertices:
            if self.is_hard[vertex]:
                return False
            rows += self.degrees[vertex] * self.store.size(2 * self.variables[vertex])
        return rows <= ROW_LIMIT

    def spans(self) -> list[int]:
        """For each vertex, the number of places from its least value to its greatest."""
        store = self.store
        spans = vector[Value]()
        for variable in self.variables:
            last: Wide = place_of(store, variable, store.root_upper(2 * variable))
            spans.push_back(
                saturated(last - place_of(store, variable, store.root_lower(2 * variable)) + 1)
            )
        return spans

    def on_clause(self, atoms: cython.pointer[vector[Atom]]) -> cython.int:
        for atom in atoms[0]:
            self.take(atom.view >> 1)
        return self.end_scope(self.scope.size() > 2)

    def on_table(self, table: cython.pointer[Table]) -> cython.int:
        return self.on_disequality(table.first, table.second)

    def on_disequality(self, first: Term, second: Term) -> cython.int:
        self.take(variable_of(first))
        self.take(variable_of(second))
        return self.end_scope(False)

    def on_conflicts(
        self, source: cython.int, other: cython.int, conflicts: cython.pointer[Word]
    ) -> cython.int:
        return self.on_disequality(2 * source, 2 * other)

    def on_propagator(
        self, index: cython.int, variables: cython.pointer[vector[cython.int]]
    ) -> cython.int:
        for variable in variables[0]:
            self.take(variable)
        constraint = cython.cast(Propagator, self.engine.pointers[index]).constraint
        if constraint == NONE:
            return self.end_scope(True)
        # A propagator may prune variables to which it does not subscribe, if it is a user's, or
        # if it serves all the constraints of one variable.
        if self.scope.size() == 1:
            variable = self.variables[self.scope.front()]
            scopes: Scopes = self.problem.scopes()
            for place in range(scopes.degree(variable)):
                self.take_scope(
                    scopes.occurrences[scopes.first_occurrence[variable] + place].constraint
                )
                self.end_scope(True)
        elif self.problem.has_user_propagators:
            self.take_scope(constraint)
        return self.end_scope(True)

    def take_scope(self, constraint: cython.int) -> cython.int:
        scopes: Scopes = self.problem.scopes()
        for member in range(scopes.first_member[constraint], scopes.first_member[constraint + 1]):
            self.take(scopes.members[member])
        return 0

    def take(self, variable: cython.int) -> cython.int:
        vertex = self.vertices[self.store.subject(variable)]
        if vertex != NONE and self.stamps[vertex] != self.stamp:
            self.stamps[vertex] = self.stamp
            self.scope.push_back(vertex)
        return 0

    def end_scope(self, is_hard: cython.bint) -> cython.int:
        for vertex in self.scope:
            self.is_hard[vertex] |= is_hard
        if self.scope.size() == 2:
            # One constraint is often many clauses on the same pair.
            first, second = self.scope[0], self.scope[1]
            if self.partners[second] == first or self.partners[first] == second:
                self.scope.clear()
            self.partners[second] = first
        self.graph.add(cython.address(self.scope))
        self.scope.clear()
        self.stamp += 1
        return 0
