"""The branchers for floats: that of `float_search`, and the one that fixes them all in the end."""

import cython
from cython.cimports.fzn_backend.engine.numbers import INFINITE, Value, Word
from cython.cimports.fzn_backend.engine.randomness import random_below
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.fzn_backend.engine.terms import (
    Atom,
    Term,
    at_least,
    at_most,
    negated,
    variable_of,
)
from cython.cimports.fzn_backend.model.floats import LARGEST_KEY, key_of, number_of
from cython.cimports.fzn_backend.search.branching.float_choices import (
    choose_near_part,
    middle_key,
    plainest_key,
    reach_from,
)
from cython.cimports.fzn_backend.search.tree.brancher import Brancher, Conflict, no_choice
from cython.cimports.libc.math import INFINITY
from cython.cimports.libcpp.vector import vector

from fzn_backend.search.branching.selection import Selection
from fzn_backend.search.branching.values import ValueChoice

# Once no interval is wider than this, for its size, bisection gives way to choosing points.
NARROW = cython.declare(cython.double, 1e-14)
ROUNDING_WIDTH = cython.declare(cython.double, 1e-12)
PROBES_PER_SOLUTION = cython.declare(cython.int, 4)

# What a brancher does with floats.
IGNORES, SUGGESTS, BISECTS = range(3)

# The factors of the lower and the upper bound in a selector's rank.
_RANKS = {
    "input_order": (0, 0),
    "first_fail": (-1, 1),
    "anti_first_fail": (1, -1),
    "smallest": (1, 0),
    "largest": (0, -1),
}


@cython.final
@cython.cclass
class FloatSelection(Brancher):
    """Halves intervals until none is wider than the precision."""

    terms: vector[Term]
    precision: cython.double
    lower_factor: cython.double
    upper_factor: cython.double
    goes_up: cython.bint
    is_random: cython.bint
    random_state: Word

    def __init__(
        self, terms: list[int], precision: float, selector: str, choice: str, seed: int
    ) -> None:
        self.terms, self.precision, self.random_state = terms, precision, seed
        self.lower_factor, self.upper_factor = _RANKS.get(selector, _RANKS["anti_first_fail"])
        self.goes_up = choice in ("indomain_max", "indomain_reverse_split", "outdomain_min")
        self.is_random = choice.endswith("random")

    @cython.cfunc
    def choose(self, store: Store) -> Atom:
        best: Term = NONE
        least = INFINITY
        for term in self.terms:
            lower, upper = number_of(store.lower(term)), number_of(store.upper(term))
            rank = self.lower_factor * (lower / 2) + self.upper_factor * (upper / 2)
            if upper - lower > max(self.precision, NARROW * abs(upper)) and rank < least:
                best, least = term, rank
        if least == INFINITY:
            return no_choice()
        atom = choose_near_part(store, best)
        if atom.view != NONE:
            return atom
        atom = at_most(best, middle_key(store, best))
        is_heads: cython.bint = self.is_random and random_below(
            cython.address(self.random_state), 2
        )
        return negated(atom) if self.goes_up or is_heads else atom


@cython.final
@cython.cclass
class FloatsLast(Brancher):
    """Lets other branchers fix the discrete variables, and then fixes the floats.

    In a dive each float in turn gets the plainest number that it has left. That is quick and prints
    well, but proves nothing. Otherwise the widest intervals are halved, toward those numbers.
    """

    branchers: list[Brancher]
    ways: vector[cython.char]  # for each of those, with floats
    discrete: Brancher
    vertex = cython.declare(Brancher, visibility="public")  # tries the relaxation's point, if any
    is_float: vector[cython.char]
    discrete_atoms: vector[Atom]
    terms: vector[Term]
    scales: vector[cython.double]  # below these sizes, widths count absolutely
    objective: Term
    probes_left: cython.int
    last_probe: Value
    has_solved: cython.bint
    is_diving = cython.declare(cython.bint, visibility="public")
    # Trailed. A sweep halves each interval that is wider than the threshold, which is a key.
    first_open: Value
    cursor: Value
    threshold: Value

    def __init__(self, store: Store, terms: list[int], objective: Term) -> None:
        self.terms, self.objective = terms, objective
        self.branchers = []
        self.is_float.resize(store.variables.size())
        for term in self.terms:
            self.is_float[variable_of(term)] = True
            size = max(-number_of(store.lower(term)), number_of(store.upper(term)))
            self.scales.push_back(min(size, 1.0))
        discrete = []
        for variable in range(store.variables.size()):
            if not self.is_float[variable] and store.variables[variable].owner == NONE:
                discrete.append(2 * variable)
        self.discrete = Selection(discrete, "input_order", ValueChoice("indomain_min", 0))
        self.threshold = key_of(1)

    def follow(self, branchers: list[Brancher], ways: list[int]) -> None:
        self.branchers, self.ways = branchers, ways

    @cython.cfunc
    def choose(self, store: Store) -> Atom:
        bisection = no_choice()
        for index in range(self.ways.size()):
            atom = cython.cast(Brancher, self.branchers[index]).choose(store)
            if atom.view == NONE:
                continue
            if not self.concerns_float(store, atom.view >> 1) or self.ways[index] == SUGGESTS:
                return atom
            if self.ways[index] == BISECTS and bisection.view == NONE:
                if not self.puts_bisection_off(store):
                    return atom
                bisection = atom
        atom = self.discrete.choose(store)
        if atom.view == NONE and store.lower(self.objective) <= -LARGEST_KEY:
            atom = self.probe(
                store
            )  # With no bound in sight, a vertex is no better than any point.
        if atom.view == NONE and self.vertex is not None and self.has_wide_float(store):
            atom = self.vertex.choose(store)
        if atom.view == NONE:
            atom = self.probe(store)
        if atom.view == NONE and bisection.view != NONE and not store.is_fixed(bisection.view):
            atom = bisection  # unless the vertex has fixed it meanwhile
        if atom.view == NONE and not self.is_diving:
            atom = self.sweep(store)
        return self.dive(store) if atom.view == NONE else atom

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def puts_bisection_off(self, store: Store) -> cython.bint:
        """The model's own order leads to the first solution. After that it would only creep."""
        if self.vertex is None or not self.concerns_float(store, variable_of(self.objective)):
            return False
        return self.has_solved or self.discrete.choose(store).view == NONE

    @cython.cfunc
    @cython.exceptval(check=False)
    def has_wide_float(self, store: Store) -> cython.bint:
        """Floats that follow from the discrete variables are now open by their rounding alone."""
        for index in range(cython.cast(Value, self.terms.size())):
            if self.width(store, index) > ROUNDING_WIDTH:
                return True
        return False

    @cython.cfunc
    def probe(self, store: Store) -> Atom:
        """Ask for a much better objective, lest it creep. A plain number is often the optimum."""
        objective = self.objective
        is_probing: cython.bint = store.upper(objective) <= self.last_probe
        if not self.probes_left or is_probing or store.is_fixed(objective):
            return no_choice()
        self.probes_left -= 1
        upper = number_of(store.upper(objective))
        lower = max(number_of(store.lower(objective)), upper - reach_from(upper))
        last = min(key_of(0.4 * lower + 0.6 * upper), store.upper(objective) - 1)
        first = key_of(lower)
        self.last_probe = plainest_key(first, max(first, last))
        return at_most(objective, self.last_probe)

    @cython.cfunc
    def sweep(self, store: Store) -> Atom:
        count: Value = self.terms.size()
        while self.threshold:
            for index in range(self.cursor, count):
                if self.width(store, index) > number_of(self.threshold):
                    store.save(cython.address(self.cursor), index + 1)
                    return self.halve(store, self.terms[index])
            widest = 0.0
            for index in range(count):
                widest = max(widest, self.width(store, index))
            store.save(cython.address(self.cursor), 0)
            store.save(cython.address(self.threshold), key_of(widest / 2) if widest > NARROW else 0)
        return no_choice()

    @cython.cfunc
    def halve(self, store: Store, term: Term) -> Atom:
        atom = choose_near_part(store, term)
        if atom.view != NONE:
            return atom
        middle = middle_key(store, term)
        is_above: cython.bint = plainest_key(store.lower(term), store.upper(term)) > middle
        return at_least(term, middle + 1) if is_above else at_most(term, middle)

    @cython.cfunc
    def dive(self, store: Store) -> Atom:
        for index in range(self.first_open, cython.cast(Value, self.terms.size())):
            term = self.terms[index]
            if store.is_fixed(term):
                continue
            store.save(cython.address(self.first_open), index)
            atom = choose_near_part(store, term)
            if atom.view != NONE:
                return atom
            target = plainest_key(store.lower(term), store.upper(term))
            return at_least(term, target) if store.lower(term) < target else at_most(term, target)
        return no_choice()

    @cython.cfunc
    @cython.exceptval(check=False)
    def width(self, store: Store, index: Value) -> cython.double:
        term = self.terms[index]
        lower, upper = number_of(store.lower(term)), number_of(store.upper(term))
        size = max(-lower, upper, self.scales[index])
        return 0.0 if lower == upper else upper / size - lower / size

    @cython.cfunc
    @cython.exceptval(check=False)
    def concerns_float(self, store: Store, variable: cython.int) -> cython.bint:
        subject: cython.size_t = store.subject(variable)
        return subject < self.is_float.size() and self.is_float[subject]

    @cython.cfunc
    def choose_for(self, store: Store, variable: cython.int) -> Atom:
        brancher: Brancher
        if not self.concerns_float(store, variable):
            for brancher in self.branchers:
                atom = brancher.choose_for(store, variable)
                if atom.view != NONE:
                    return atom
        return no_choice()

    @cython.cfunc
    def before_run(self, store: Store) -> cython.void:
        brancher: Brancher
        for brancher in self.branchers:
            brancher.before_run(store)

    @cython.cfunc
    def at_conflict(self, store: Store, conflict: cython.pointer[Conflict]) -> cython.void:
        self.discrete_atoms.clear()
        for atom in conflict.involved[0]:
            if not self.concerns_float(store, atom.view >> 1):
                self.discrete_atoms.push_back(atom)
        without_floats = conflict[0]
        without_floats.involved = cython.address(self.discrete_atoms)
        brancher: Brancher
        for brancher in self.branchers:
            brancher.at_conflict(store, cython.address(without_floats))

    @cython.cfunc
    def at_solution(self, store: Store) -> cython.void:
        if self.concerns_float(store, variable_of(self.objective)):
            self.probes_left, self.last_probe = PROBES_PER_SOLUTION, -INFINITE
        self.has_solved = True
        brancher: Brancher
        for brancher in self.branchers:
            brancher.at_solution(store)
