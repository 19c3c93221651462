cimport cython
from libcpp.vector cimport vector

from fzn_backend.engine.numbers cimport INFINITE, Value, Word
from fzn_backend.engine.terms cimport (
    Atom, Term, at_least, at_most, make_atom, negative, offset_of, variable_of, view_of,
)

# What made a change, when it was not a propagator.
cdef enum:
    DECISION = -1
    CLAUSE = -2
    BINARY_CLAUSE = -3
    CHANNEL = -4

cdef enum:
    NONE = -1
    # In Change.detail: the reason is not stored, and Change.data is the source's token.
    LAZY = -1

cdef struct Change:
    Value bound
    Value old_bound
    int view
    int previous    # the last change to the same view
    int level
    int source      # a propagator's index, or one of the kinds above
    int data        # with `detail`, where to find the reason
    int detail

cdef struct Variable:
    int block       # its value literals
    int owner       # for a value literal, the variable whose value it stands for
    int subscribers # the first of its lists of subscriptions
    bint open_below
    bint open_above

# One Boolean for each value of a variable, in increasing order.
cdef struct Block:
    Value base
    int first
    int count
    int values      # where the values are listed, or NONE if they run from `base` without a gap
    int words       # where the bits of the values that are not holes begin
    bint mirrored   # whether bounds set the literals that they pass to false

cdef struct Subscription:
    void* propagator
    Value weight    # positive: charged to the budget; negative: the complement of a tag

cdef struct Saved:
    Value* address
    Value value

cdef struct Level:
    int changes
    int reasons
    int saved


@cython.final
cdef class Store:
    cdef vector[Value] bounds
    cdef vector[Value] root_bounds
    cdef vector[Value] cited
    cdef vector[Value] phases
    cdef vector[int] latest
    cdef vector[int] fingers
    cdef vector[Variable] variables
    cdef vector[Block] blocks
    cdef vector[Value] block_values
    cdef vector[Value] block_words
    cdef vector[vector[Subscription]] subscribers
    cdef vector[Change] trail
    cdef vector[Atom] reasons
    cdef vector[Saved] saved
    cdef vector[Level] levels
    cdef readonly int level
    cdef readonly bint learning
    cdef Value root_changes
    cdef bint explaining
    cdef int reasons_kept
    cdef int source
    cdef Atom refuted
    cdef int refuted_token
    cdef public bint overflowed

    cpdef Term new_variable(self, Value lower, Value upper) except -1
    cdef int open_level(self) except -1
    cdef void backtrack(self, int level) noexcept
    cdef void merge_level(self) noexcept
    cdef void settle_root(self) noexcept
    cdef bint fail(self) noexcept
    cdef bint refute(self, Atom atom, int token) noexcept
    cdef bint remove(self, Term term, Value value) except -1
    cdef int because_fixed(self, Term term) except -1
    cdef int because_absent(self, Term term, Value value) except -1
    cdef int search_values(self, Block* block, Value value) noexcept
    cdef Atom look_up_value(self, Term term, Value value) noexcept
    cdef int walk_back(self, int view, int position, Value bound) noexcept
    cdef bint contained_at(self, Term term, Value value, int position) noexcept
    cdef Value size(self, Term term) noexcept
    cdef Value next_value(self, Term term, Value value) noexcept

    cdef inline Value lower(self, Term term) noexcept:
        return self.bounds[view_of(term)] + offset_of(term)

    cdef inline Value upper(self, Term term) noexcept:
        return offset_of(term) - self.bounds[view_of(term) ^ 1]

    cdef inline Value root_lower(self, Term term) noexcept:
        return self.root_bounds[view_of(term)] + offset_of(term)

    cdef inline Value root_upper(self, Term term) noexcept:
        return -self.root_lower(negative(term))

    cdef inline bint is_fixed(self, Term term) noexcept:
        return self.bounds[view_of(term)] == -self.bounds[view_of(term) ^ 1]

    cdef inline bint is_true(self, Atom atom) noexcept:
        return self.bounds[atom.view] >= atom.bound

    cdef inline bint is_false(self, Atom atom) noexcept:
        return -self.bounds[atom.view ^ 1] < atom.bound

    # The variable itself, or for a value literal the variable whose value it stands for.
    cdef inline int subject(self, int variable) noexcept:
        return variable if self.variables[variable].owner == NONE else self.variables[variable].owner

    cdef inline Atom decision(self, int level) noexcept:
        cdef Change* change = &self.trail[self.levels[level - 1].changes]
        return make_atom(change.view, change.bound)

    # The level of the last change to a variable.
    cdef inline int level_of(self, int variable) noexcept:
        cdef int change = max(self.latest[2 * variable], self.latest[2 * variable + 1])
        return 0 if change == NONE else self.trail[change].level

    # Whether the term has value literals, and so can have holes.
    cdef inline bint has_values(self, Term term) noexcept:
        return self.variables[variable_of(term)].block != NONE

    cdef inline Value value_at(self, Block* block, int index) noexcept:
        return block.base + index if block.values == NONE else self.block_values[block.values + index]

    # The index of the block's first value that is at least `value`, or its length.
    cdef inline int index_from(self, Block* block, Value value) noexcept:
        if value <= block.base:
            return 0
        if block.values != NONE:
            return self.search_values(block, value)
        return block.count if value >= block.base + block.count else value - block.base

    # The atom `term = value`, for a term with value literals or at most two root values.
    cdef inline Atom equals(self, Term term, Value value) noexcept:
        cdef Block* block
        cdef Word index
        if self.has_values(term):
            block = &self.blocks[self.variables[variable_of(term)].block]
            index = (offset_of(term) - value if view_of(term) & 1 else value - offset_of(term)) - block.base
            if block.values == NONE and index < <Word>block.count:
                return make_atom(2 * (block.first + index), 1)
        return self.look_up_value(term, value)

    cdef inline bint contains(self, Term term, Value value) noexcept:
        if value < self.lower(term) or value > self.upper(term):
            return False
        return not self.has_values(term) or not self.is_false(self.equals(term, value))

    # The lower bound just before the change at this position of the trail.
    cdef inline Value lower_at(self, Term term, int position) noexcept:
        cdef int change = self.latest[view_of(term)]
        if change < position:
            return self.lower(term)
        if self.trail[change].previous >= position:
            change = self.walk_back(view_of(term), position, -INFINITE)
        return self.trail[change].old_bound + offset_of(term)

    cdef inline Value upper_at(self, Term term, int position) noexcept:
        return -self.lower_at(negative(term), position)

    # The lower bound that the nogood under construction already rests on: citing it is free.
    cdef inline Value cited_lower(self, Term term) noexcept:
        return self.cited[view_of(term)] + offset_of(term)

    # The change that made a true atom true, or NONE if it held before the trail began.
    cdef inline int position_of(self, Atom atom) noexcept:
        cdef int change = self.latest[atom.view]
        if change == NONE or self.trail[change].old_bound < atom.bound:
            return change
        return self.trail[self.walk_back(atom.view, 0, atom.bound)].previous

    # Adds a true atom to the reason of the next `enforce`, `remove` or `fail`.
    cdef inline int because(self, Atom atom) except -1:
        if self.explaining and atom.bound > self.root_bounds[atom.view]:
            self.reasons.emplace_back()
            self.reasons.back().bound = atom.bound
            self.reasons.back().view = atom.view
        return 0

    cdef inline int because_lower(self, Term term) except -1:
        return self.because(make_atom(view_of(term), self.bounds[view_of(term)]))

    cdef inline int because_upper(self, Term term) except -1:
        return self.because_lower(negative(term))

    cdef inline void drop_reason(self) noexcept:
        self.reasons.erase(self.reasons.begin() + self.reasons_kept, self.reasons.end())

    # Writes a value that backtracking restores. The address must not move during search.
    cdef inline int save(self, Value* address, Value value) except -1:
        if self.level:
            self.saved.emplace_back()
            self.saved.back().address = address
            self.saved.back().value = address[0]
        address[0] = value
        return 0

    # Makes the atom true for the reason stated with `because`. False means a conflict.
    cdef inline bint enforce(self, Atom atom) except -1:
        if self.is_true(atom):
            self.drop_reason()
            return True
        if self.is_false(atom):
            return self.refute(atom, NONE)
        self.record(atom, self.source, self.reasons_kept, self.reasons.size() - self.reasons_kept)
        self.reasons_kept = self.reasons.size()
        return True

    # Makes the atom true. If the reason is needed, `explain` gets the token, which is >= 0.
    cdef inline bint enforce_lazily(self, Atom atom, int token) except -1:
        if self.is_true(atom):
            return True
        if self.is_false(atom):
            return self.refute(atom, token)
        self.record(atom, self.source, token, LAZY)
        return True

    # Makes an atom true that is neither true nor false. The fields are written in place, since
    # copying a struct that was just built stalls the processor.
    cdef inline int record(self, Atom atom, int source, int data, int detail) except -1:
        cdef int position = self.trail.size()
        self.trail.emplace_back()
        cdef Change* change = &self.trail.back()
        change.bound = atom.bound
        change.old_bound = self.bounds[atom.view]
        change.view = atom.view
        change.previous = self.latest[atom.view]
        change.level = self.level
        change.source = source
        change.data = data
        change.detail = detail
        self.latest[atom.view] = position
        self.bounds[atom.view] = atom.bound
        return 0
