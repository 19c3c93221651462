"""The domains, and the trail of their changes with the reason for each.

A domain is a pair of bounds. A variable that needs holes also has a block of value literals, which
are ordinary 0/1 variables; the channel keeps the two in step. So every change is a raised bound.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import (
    HORIZON,
    INFINITE,
    Value,
    Wide,
    Word,
    bit,
    count_bits,
    saturated,
)
from cython.cimports.fzn_backend.engine.store import (
    DECISION,
    NONE,
    Block,
    Change,
    Level,
    Saved,
    Variable,
)
from cython.cimports.fzn_backend.engine.terms import (
    Atom,
    Term,
    at_least,
    at_most,
    make_atom,
    make_term,
    negated,
    offset_of,
    variable_of,
    view_of,
)
from cython.cimports.libcpp.vector import vector


class Store:
    bounds: vector[Value]  # the lower bound of each view
    root_bounds: vector[Value]
    cited: vector[Value]  # the root bounds, except during conflict analysis
    phases: vector[Value]  # the value to which each variable was last drawn
    latest: vector[cython.int]  # the last change to each view
    fingers: vector[cython.int]  # where the last walk along each view's changes stopped
    variables: vector[Variable]
    blocks: vector[Block]
    block_values: vector[Value]
    block_words: vector[Value]
    trail: vector[Change]
    reasons: vector[Atom]  # stored reasons, then from `reasons_kept` on the one being stated
    saved: vector[Saved]
    levels: vector[Level]

    def __init__(self, learning: bool) -> None:
        self.learning = learning
        self.level = 0
        self.root_changes = 0
        self.source = DECISION
        # Set once a variable with no declared bound has run into the end of the integers. After
        # that, finding no solution proves nothing.
        self.overflowed = False
        self.new_variable(0, 0)

    def new_variable(self, lower: Value, upper: Value) -> Term:
        """Only at the root."""
        view = self.bounds.size()
        self.variables.push_back(Variable(NONE, NONE, NONE, False, False))
        self.phases.push_back(lower if lower >= -HORIZON else min(upper, 0))
        for side in range(2):
            bound = -upper if side else lower
            self.bounds.push_back(bound)
            self.root_bounds.push_back(bound)
            self.cited.push_back(bound)
            self.latest.push_back(NONE)
            self.fingers.push_back(NONE)
        return make_term(view, 0)

    def open_level(self) -> cython.int:
        self.levels.push_back(Level(self.trail.size(), self.reasons_kept, self.saved.size()))
        self.level += 1
        self.explaining = self.learning
        return 0

    def backtrack(self, level: cython.int) -> None:
        if level >= self.level:
            return
        start = self.levels[level]
        bounds, latest, phases = self.bounds.data(), self.latest.data(), self.phases.data()
        change = self.trail.data() + self.trail.size()
        first = self.trail.data() + start.changes
        while change != first:
            change -= 1
            view = change.view
            bounds[view] = change.old_bound
            latest[view] = change.previous
            note_reach(self, view, change.bound)
            if self.learning:
                sign: Value = 1 - 2 * (view & 1)
                phases[view >> 1] = sign * max(sign * phases[view >> 1], change.bound)
        position: cython.int
        for position in range(cython.cast(cython.int, self.saved.size()) - 1, start.saved - 1, -1):
            self.saved[position].address[0] = self.saved[position].value
        self.trail.erase(self.trail.begin() + start.changes, self.trail.end())
        self.saved.erase(self.saved.begin() + start.saved, self.saved.end())
        self.levels.erase(self.levels.begin() + level, self.levels.end())
        self.reasons_kept = start.reasons
        self.drop_reason()
        self.level = level
        self.explaining = self.learning and level > 0

    def merge_level(self) -> None:
        """Make the top level part of the one below."""
        self.level -= 1
        for position in range(self.levels.back().changes, self.trail.size()):
            self.trail[position].level = self.level
        self.levels.pop_back()

    def settle_root(self) -> None:
        """Forget the changes made at the root: they are facts, and need no reason."""
        for change in self.trail:
            self.root_bounds[change.view] = change.bound
            self.cited[change.view] = change.bound
            self.latest[change.view] = NONE
            note_reach(self, change.view, change.bound)
        self.root_changes += self.trail.size()
        self.trail.clear()

    def has_overflowed(self) -> bool:
        """Ask this before claiming a proof: `overflowed` lags behind the bounds that still hold."""
        for view in range(cython.cast(cython.int, self.bounds.size())):
            note_reach(self, view, self.bounds[view])
        return self.overflowed

    def fail(self) -> cython.bint:
        """Report that the stated reason is a conflict."""
        return self.refute(make_atom(0, 1), NONE)

    def refute(self, atom: Atom, token: cython.int) -> cython.bint:
        note_reach(self, atom.view, -self.bounds[atom.view ^ 1])
        self.refuted = atom
        self.refuted_token = token
        return False

    def remove(self, term: Term, value: Value) -> cython.bint:
        """Enforce `term != value`. Without value literals this can only move a bound."""
        lower = self.lower(term)
        upper = self.upper(term)
        if lower <= value <= upper and self.has_values(term):
            return self.enforce(negated(self.equals(term, value)))
        if value == lower:
            self.because_lower(term)
            return self.enforce(at_least(term, value + 1))
        if value == upper:
            self.because_upper(term)
            return self.enforce(at_most(term, value - 1))
        self.drop_reason()
        return True

    def because_fixed(self, term: Term) -> cython.int:
        """Cite the value of a fixed term."""
        if not self.explaining:
            return 0
        if self.has_values(term):
            # The literal lags behind bounds that the running propagator has just moved.
            atom = self.equals(term, self.lower(term))
            if self.is_true(atom):
                return self.because(atom)
        self.because_lower(term)
        return self.because_upper(term)

    def because_absent(self, term: Term, value: Value) -> cython.int:
        """Cite that the term does not contain the value. Not for lazy explanations."""
        if not self.explaining:
            return 0
        if self.has_values(term):
            atom = negated(self.equals(term, value))
            if self.is_true(atom):
                return self.because(atom)
        if value < self.lower(term):
            return self.because(at_least(term, value + 1))
        return self.because(at_most(term, value - 1))

    def walk_back(self, view: cython.int, position: cython.int, bound: Value) -> cython.int:
        """The view's first change at or after the position to start from at least the bound.

        Its latest change must be one such. Conflict analysis asks about ever earlier changes, so
        the walk resumes from the last answer, which keeps a long trail from costing its square.
        """
        trail = self.trail.data()
        change = self.fingers[view]
        is_on_trail: cython.bint = (
            position <= change < self.latest[view] and trail[change].view == view
        )
        if not is_on_trail or trail[change].old_bound < bound:
            change = self.latest[view]
        while (
            trail[change].previous >= position and trail[trail[change].previous].old_bound >= bound
        ):
            change = trail[change].previous
        self.fingers[view] = change
        return change

    def search_values(self, block: cython.pointer[Block], value: Value) -> cython.int:
        low: cython.int = 0
        high = block.count
        while low < high:
            middle = (low + high) >> 1
            if self.block_values[block.values + middle] < value:
                low = middle + 1
            else:
                high = middle
        return low

    def look_up_value(self, term: Term, value: Value) -> Atom:
        """The general case of `equals`."""
        variable = variable_of(term)
        if self.variables[variable].block == NONE:
            # While constraints are posted, the root's record lags behind the bounds.
            lower = self.root_lower(term) if self.level else self.lower(term)
            upper = self.root_upper(term) if self.level else self.upper(term)
            if not lower <= value <= upper:
                return make_atom(0, 1)
            return at_most(term, value) if value == lower else at_least(term, value)
        block = cython.address(self.blocks[self.variables[variable].block])
        own = at_least(term, value).bound
        if view_of(term) & 1:
            own = -own
        index = self.index_from(block, own)
        if index == block.count or self.value_at(block, index) != own:
            return make_atom(0, 1)
        return make_atom(2 * (block.first + index), 1)

    def contained_at(self, term: Term, value: Value, position: cython.int) -> cython.bint:
        """Whether the term contained the value just before the change at this position."""
        if value < self.lower_at(term, position) or value > self.upper_at(term, position):
            return False
        if not self.has_values(term):
            return True
        atom = negated(self.equals(term, value))
        return not self.is_true(atom) or self.position_of(atom) >= position

    def size(self, term: Term) -> Value:
        """The number of values, not counting what the running propagator has removed inside."""
        variable = variable_of(term)
        lower = self.bounds[2 * variable]
        upper = -self.bounds[2 * variable + 1]
        if self.variables[variable].block == NONE or lower == upper:
            return saturated(cython.cast(Wide, upper) - lower + 1)
        block = cython.address(self.blocks[self.variables[variable].block])
        first = self.index_from(block, lower)
        last = self.index_from(block, upper + 1) - 1
        count: Value = 0
        for index in range(first >> 6, (last >> 6) + 1):
            word: Word = self.block_words[block.words + index]
            if index == first >> 6:
                word &= ~(bit(first) - 1)
            if index == last >> 6:
                word &= (bit(last) << 1) - 1
            count += count_bits(word)
        return count

    def next_value(self, term: Term, value: Value) -> Value:
        """The least value of the term above `value`, or INFINITE."""
        if value >= self.upper(term):
            return INFINITE
        value = max(value + 1, self.lower(term))
        if not self.has_values(term):
            return value
        block = cython.address(self.blocks[self.variables[variable_of(term)].block])
        offset = offset_of(term)
        sign: cython.int = -1 if view_of(term) & 1 else 1
        if sign > 0:
            index = self.index_from(block, value - offset)
        else:
            index = self.index_from(block, offset - value + 1) - 1
        while 0 <= index < block.count:
            value = sign * self.value_at(block, index) + offset
            if value > self.upper(term):
                break
            if self.bounds[2 * (block.first + index) + 1] < 0:
                return value
            index += sign
        return INFINITE


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def note_reach(store: Store, view: cython.int, value: Value) -> cython.void:
    """The view has been pushed this far. Every bound passes here on its way off the trail."""
    if value > HORIZON:
        variable = cython.address(store.variables[view >> 1])
        store.overflowed |= variable.open_below if view & 1 else variable.open_above
