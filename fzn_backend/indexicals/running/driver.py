"""The propagator that runs generated code, and the callbacks through which that code acts."""

import cython
from cython.cimports.fzn_backend.engine.clock import Clock
from cython.cimports.fzn_backend.engine.numbers import INFINITE, NARROW_LIMIT, Value
from cython.cimports.fzn_backend.engine.propagator import ON_FIX, ON_HOLE, ON_LOWER, Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Block, Store
from cython.cimports.fzn_backend.engine.terms import (
    Atom,
    Term,
    at_least,
    at_most,
    negated,
    negative,
    offset_of,
    variable_of,
    view_of,
)
from cython.cimports.fzn_backend.indexicals.running.interface import (
    CONFLICT,
    EMPTIED,
    ENTAILED,
    EVERY_RULE,
    FIX,
    HOLE,
    INDEXICAL_VERSION,
    INEXACT,
    LOWER,
    UNFINISHED,
    UPPER,
    Context,
    IndexicalEntries,
    IndexicalHost,
    IndexicalVariable,
)
from cython.cimports.fzn_backend.posting.call import Call
from cython.cimports.libcpp.vector import vector
from cython.cimports.posix.dlfcn import RTLD_NOW, dlerror, dlopen, dlsym

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# The cells of a note, which records a pruning until it is explained. Its context follows.
PREVIOUS = cython.declare(cython.int, 0)
POSITION = cython.declare(cython.int, 1)
TERM = cython.declare(cython.int, 2)
# For a moved bound, 1 or -1: the sign by which the term was turned so that it is the lower one.
SIGN = cython.declare(cython.int, 3)
START = cython.declare(cython.int, 4)
CONTEXT = cython.declare(cython.int, 5)


@cython.final
@cython.cclass
class Library:
    """A compiled description. It stays loaded until the process ends."""

    entries: cython.pointer[IndexicalEntries]

    def __init__(self, path: bytes) -> None:
        handle = dlopen(path, RTLD_NOW)
        if handle == cython.NULL:
            raise OSError(cython.cast(bytes, dlerror()).decode(errors="replace"))
        self.entries = cython.cast(
            cython.pointer[IndexicalEntries], dlsym(handle, b"indexical_entries")
        )
        if self.entries == cython.NULL or self.entries.version != INDEXICAL_VERSION:
            raise OSError("the library was built for another version of pyfzn")


@cython.final
@cython.cclass
class Driver(Propagator):
    # Constant.
    store: Store
    clock: Clock
    host: IndexicalHost
    entries: cython.pointer[IndexicalEntries]  # null without a compiler
    variables: vector[IndexicalVariable]
    data: vector[Value]
    layout: Any
    explained_from: cython.int  # the rules before this one are explained by all the domains
    is_separate: cython.bint  # whether no two terms share a variable
    base_cost: Value
    costly_terms: vector[Term]  # each followed by its cost for one value
    # Not trailed: a note is dropped when its position comes up again.
    notes: vector[Value]
    note_end: cython.int
    last_note: cython.int
    unseen: cython.int

    def __init__(self, store: Store, clock: Clock, layout: Any, library: Library | None) -> None:
        self.store, self.clock, self.layout = store, clock, layout
        if library is not None:
            self.entries = cython.cast(Library, library).entries
        for term in layout.terms:
            self.variables.push_back(describe(store, term))
        self.data = layout.data
        self.explained_from = layout.explained_from
        self.base_cost, self.costly_terms = layout.cost
        self.cost_varies = not self.costly_terms.empty()
        self.last_note, self.unseen = NONE, EVERY_RULE
        host = cython.address(self.host)
        host.self = cython.cast(cython.p_void, self)
        host.variables, host.data = self.variables.data(), self.data.data()
        host.exclude, host.tick, host.cite, host.cite_absent = exclude, tick, cite, cite_absent
        host.lower, host.contains, host.next_value = lower_at, contains_at, next_value_at

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        subjects = []
        for term, (lower, upper, hole, fix, punches, is_checked) in self.layout.watches:
            if store.is_fixed(term):
                continue
            subjects.append(store.subject(variable_of(term)))
            if not store.has_values(term):
                lower, upper, hole = lower | punches, upper | punches, 0
            if lower:
                self.watch(store, term, ON_LOWER, ~lower)
            if upper:
                self.watch(store, negative(term), ON_LOWER, ~upper)
            if hole:
                self.watch(store, term, ON_HOLE, ~hole)
            if fix & ~(lower & upper) or (is_checked and not (lower and upper)):
                self.watch(store, term, ON_FIX, ~fix)
        # Generated code takes its terms to be separate. If not, the engine passes on its changes.
        self.is_separate = len(set(subjects)) == len(subjects)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        cost = self.base_cost
        for index in range(0, self.costly_terms.size(), 2):
            cost += (
                min(store.size(self.costly_terms[index]), 1 << 20) * self.costly_terms[index + 1]
            )
        return cost

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        pending = self.unseen
        self.unseen = 0
        for rules in self.changed:
            pending |= rules
        outcome: cython.int = INEXACT
        if self.entries != cython.NULL:
            self.host.bounds = store.bounds.data()
            outcome = self.entries.propagate(cython.address(self.host), pending)
            pending = EVERY_RULE
        if outcome == INEXACT:
            outcome = self.layout.exact().propagate(self, pending)
        self.idempotent = self.is_separate and outcome != UNFINISHED
        return self.retire(store) if outcome == ENTAILED else outcome != CONFLICT

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        note = self.notes.data() + token
        low = high = note[START]
        if note[SIGN]:
            store.because(at_least(note[TERM], low))
            low, high = (
                max(low, store.root_lower(note[TERM])),
                atom.bound + offset_of(note[TERM]) - 1,
            )
            if note[SIGN] < 0:
                low, high = -high, -low
        if note[CONTEXT] < self.explained_from:
            for variable in self.variables:
                cite_absent(self.host.self, variable.term, -INFINITE, INFINITE, position)
        elif (
            self.entries == cython.NULL
            or self.entries.explain(cython.address(self.host), position, low, high, note + CONTEXT)
            == INEXACT
        ):
            self.layout.exact().explain(self, position, low, high, token + CONTEXT)

    @cython.cfunc
    @cython.inline
    def prune(
        self, atom: Atom, term: Term, sign: Value, start: Value, context: Context, count: cython.int
    ) -> cython.bint:
        if not self.store.explaining:
            return self.store.enforce_lazily(atom, 0)
        position: Value = self.store.trail.size()
        while self.last_note != NONE and self.notes[self.last_note + POSITION] >= position:
            self.note_end = self.last_note
            self.last_note = self.notes[self.last_note + PREVIOUS]
        end = self.note_end + CONTEXT + count
        if cython.cast(cython.int, self.notes.size()) < end:
            self.notes.resize(2 * end)
        note = self.notes.data() + self.note_end
        note[PREVIOUS], note[POSITION] = self.last_note, position
        note[TERM], note[SIGN], note[START] = term, sign, start
        for index in range(count):
            note[CONTEXT + index] = context[index]
        self.last_note, self.note_end = self.note_end, end
        return self.store.enforce_lazily(atom, self.last_note)

    # The same callbacks, for generated Python.

    def exclude(self, term: Term, low: Value, high: Value, context: vector[Value]) -> int:
        return exclude(self.host.self, term, low, high, context.data(), context.size())

    def tick(self, work: cython.int) -> None:
        self.clock.tick(work)

    def lower(self, term: Term, sign: cython.int, position: cython.int) -> int:
        return lower_at(self.host.self, term, sign, position)

    def contains(self, term: Term, value: Value, position: cython.int) -> bool:
        return self.store.contained_at(term, value, position)

    def has_holes(self, term: Term) -> bool:
        return self.store.has_values(term)

    def next_value(self, term: Term, value: Value, position: cython.int) -> int:
        return next_value_at(self.host.self, term, value, position)

    def cite(self, term: Term, sign: cython.int, bound: Value) -> None:
        cite(self.host.self, term, sign, bound)

    def cite_absent(self, term: Term, low: Value, high: Value, position: cython.int) -> None:
        cite_absent(self.host.self, term, low, high, position)

    def context(self, start: cython.int) -> list[int]:
        """The context that starts at this cell of the notes, and perhaps more."""
        end = min(start + 32, self.note_end)
        return [self.notes[index] for index in range(start, end)]


def sets_of(call: Call, position: cython.int) -> list[list[tuple[int, int]]]:
    """The ranges of each set in an array argument."""
    return [members.ranges for members in call.model.as_object(call.item(position))]


@cython.cfunc
def describe(store: Store, term: Term) -> IndexicalVariable:
    variable = IndexicalVariable(offset_of(term), view_of(term), term, 0, 0)
    if store.has_values(term):
        block = cython.address(store.blocks[store.variables[variable_of(term)].block])
        variable.absence = 1
        if block.values == NONE:
            variable.step = -2 if view_of(term) & 1 else 2
            variable.absence += 2 * (block.first - block.base) - variable.step * offset_of(term)
    return variable


@cython.cfunc
@cython.exceptval(-1, check=False)
def exclude(
    own: cython.p_void, term: Term, low: Value, high: Value, context: Context, count: cython.int
) -> cython.int:
    """Take `low..high` from the term, as far as it can have holes. Return the events."""
    lower = cython.cast(Driver, own).store.lower(term)
    upper = cython.cast(Driver, own).store.upper(term)
    sign: Value = 1
    if low == high or (low > lower and high < upper):
        if cython.cast(Driver, own).store.has_values(term):
            return punch(cython.cast(Driver, own), term, low, high, context, count)
        if low > lower and high < upper:
            return 0
    if low > lower or (high == INFINITE and low != -INFINITE):
        sign, term, low, high, upper = -1, negative(term), -high, -low, -lower
    atom = at_least(term, min(high, upper) + 1)
    if not cython.cast(Driver, own).prune(atom, term, sign, low, context, count):
        return EMPTIED
    return (LOWER if sign > 0 else UPPER) | (FIX if high + 1 == upper else 0)


@cython.cfunc
@cython.exceptval(-1, check=False)
def punch(
    driver: Driver, term: Term, low: Value, high: Value, context: Context, count: cython.int
) -> cython.int:
    events: cython.int = 0
    value = low if low == high else driver.store.next_value(term, low - 1)
    while value <= high:
        atom = negated(driver.store.equals(term, value))
        if not driver.store.is_true(atom):
            if not driver.prune(atom, term, 0, value, context, count):
                return EMPTIED
            events = HOLE
        value = INFINITE if value == high else driver.store.next_value(term, value)
    return events


@cython.cfunc
@cython.exceptval(-1, check=False)
def tick(own: cython.p_void, work: cython.int) -> cython.int:
    return cython.cast(Driver, own).clock.tick(work)


@cython.cfunc
@cython.exceptval(check=False)
def lower_at(own: cython.p_void, term: Term, sign: cython.int, position: cython.int) -> Value:
    return cython.cast(Driver, own).store.lower_at(term if sign > 0 else negative(term), position)


@cython.cfunc
@cython.exceptval(check=False)
def contains_at(own: cython.p_void, term: Term, value: Value, position: cython.int) -> cython.int:
    return cython.cast(Driver, own).store.contained_at(term, value, position)


@cython.cfunc
@cython.exceptval(check=False)
def next_value_at(own: cython.p_void, term: Term, value: Value, position: cython.int) -> Value:
    store = cython.cast(Driver, own).store
    upper = store.upper_at(term, position)
    value = next_listed(store, term, max(value + 1, store.lower_at(term, position)))
    while value <= upper and was_removed(store, term, value, position):
        value = next_listed(store, term, value + 1)
    return value if value <= upper else INFINITE


@cython.cfunc
@cython.exceptval(-1, check=False)
def cite(own: cython.p_void, term: Term, sign: cython.int, bound: Value) -> cython.int:
    atom = at_least(term if sign > 0 else negative(term), bound)
    return cython.cast(Driver, own).store.because(atom)


@cython.cfunc
@cython.exceptval(-1, check=False)
def cite_absent(
    own: cython.p_void, term: Term, low: Value, high: Value, position: cython.int
) -> cython.int:
    """Cite the absence of the values in `low..high` that the term did not have."""
    store = cython.cast(Driver, own).store
    low, high = max(low, -2 * NARROW_LIMIT), min(high, 2 * NARROW_LIMIT)
    lower, upper = store.lower_at(term, position), store.upper_at(term, position)
    if low == high and store.has_values(term) and was_removed(store, term, low, position):
        return store.because(negated(store.equals(term, low)))
    if low < lower:
        store.because(at_least(term, min(lower, high + 1)))
    if high > upper:
        store.because(at_most(term, max(upper, low - 1)))
    if store.has_values(term):
        value = next_listed(store, term, max(low, lower))
        while value <= min(high, upper):
            if was_removed(store, term, value, position):
                store.because(negated(store.equals(term, value)))
            value = next_listed(store, term, value + 1)
    return 0


@cython.cfunc
@cython.exceptval(check=False)
def was_removed(store: Store, term: Term, value: Value, position: cython.int) -> cython.bint:
    atom = negated(store.equals(term, value))
    return store.is_true(atom) and store.position_of(atom) < position


@cython.cfunc
@cython.exceptval(check=False)
def next_listed(store: Store, term: Term, value: Value) -> Value:
    """The least value from this one on for which the term has a literal, or INFINITE."""
    block: cython.pointer[Block] = cython.address(
        store.blocks[store.variables[variable_of(term)].block]
    )
    offset = offset_of(term)
    if view_of(term) & 1:
        index = store.index_from(block, offset - value + 1) - 1
        return offset - store.value_at(block, index) if index >= 0 else INFINITE
    index = store.index_from(block, value - offset)
    return offset + store.value_at(block, index) if index < block.count else INFINITE
