"""Keeps a variable's bounds and its value literals in step."""

import cython
from cython.cimports.fzn_backend.engine.channel import (
    BOUNDS_MET,
    HOLES_SKIPPED,
    PASSED_FROM_ABOVE,
    PASSED_FROM_BELOW,
    VALUE_TAKEN,
)
from cython.cimports.fzn_backend.engine.numbers import Value, Wide, bit
from cython.cimports.fzn_backend.engine.store import CHANNEL, NONE, Block, Store
from cython.cimports.fzn_backend.engine.terms import Atom, make_atom
from cython.cimports.libcpp.vector import vector


def add_block(
    store: Store, variable: cython.int, values: cython.pointer[vector[Value]]
) -> cython.int:
    """Give the variable literals for its values, which are sorted and include both its bounds."""
    base = values.front()
    sparse: cython.bint = cython.cast(Wide, values.back()) - base > 2 * cython.cast(
        Value, values.size()
    )
    count: cython.int = values.size() if sparse else values.back() - base + 1
    block = Block(base, store.variables.size(), count, NONE, store.block_words.size(), False)
    block.mirrored = store.learning
    if sparse:
        block.values = store.block_values.size()
        store.block_values.insert(store.block_values.end(), values.begin(), values.end())
    store.block_words.resize(block.words + (count + 63) // 64)
    listed = 0
    for index in range(count):
        present: cython.bint = values[0][listed] == store.value_at(cython.address(block), index)
        store.new_variable(0, present)
        store.variables.back().owner = variable
        if present:
            store.block_words[block.words + (index >> 6)] |= bit(index)
            listed += 1
    store.variables[variable].block = store.blocks.size()
    store.blocks.push_back(block)
    return 0


def mirror_block(store: Store, variable: cython.int) -> cython.int:
    """Make the value literals follow the bounds, as they must if something reads them."""
    block = block_of(store, variable)
    if not block.mirrored:
        block.mirrored = True
        store.source = CHANNEL
        for index in range(block.count):
            value = store.value_at(block, index)
            if value < store.bounds[2 * variable] or value > -store.bounds[2 * variable + 1]:
                store.enforce(absence(block, index))
    return 0


def follow_bound(store: Store, position: cython.int) -> cython.bint:
    """React to the change at this position, made to a variable with value literals."""
    view = store.trail[position].view
    block = block_of(store, view >> 1)
    store.source = CHANNEL
    if block.mirrored:
        step: cython.int = -1 if view & 1 else 1
        index = index_at_bound(store, block, view, store.trail[position].old_bound)
        end = index_at_bound(store, block, view, store.trail[position].bound)
        token = PASSED_FROM_ABOVE if view & 1 else PASSED_FROM_BELOW
        while index != end:
            if not store.enforce_lazily(absence(block, index), token):
                return False
            index += step
    return store.latest[view] != position or land_on_value(store, block, view)


def follow_value(store: Store, position: cython.int) -> cython.bint:
    """React to the change at this position, made to a value literal."""
    view = store.trail[position].view
    variable = store.variables[view >> 1].owner
    block = block_of(store, variable)
    index = (view >> 1) - block.first
    value = store.value_at(block, index)
    store.source = CHANNEL
    if not view & 1:
        token = VALUE_TAKEN + 8 * index
        return store.enforce_lazily(make_atom(2 * variable, value), token) and store.enforce_lazily(
            make_atom(2 * variable + 1, -value), token
        )
    word = cython.address(store.block_words[block.words + (index >> 6)])
    store.save(word, word[0] & ~bit(index))
    if value == store.bounds[2 * variable]:
        return land_on_value(store, block, 2 * variable)
    if -value == store.bounds[2 * variable + 1]:
        return land_on_value(store, block, 2 * variable + 1)
    return True


def explain_channel(
    store: Store, token: cython.int, atom: Atom, position: cython.int
) -> cython.int:
    variable = atom.view >> 1
    if token & 7 == VALUE_TAKEN:
        return store.because(make_atom(2 * (block_of(store, variable).first + (token >> 3)), 1))
    if token == HOLES_SKIPPED:
        return explain_skipped_holes(store, atom, position)
    owner = store.variables[variable].owner
    block = block_of(store, owner)
    index = variable - block.first
    value = store.value_at(block, index)
    if token == PASSED_FROM_BELOW:
        return store.because(make_atom(2 * owner, value + 1))
    if token == PASSED_FROM_ABOVE:
        return store.because(make_atom(2 * owner + 1, 1 - value))
    store.because(make_atom(2 * owner, value))
    return store.because(make_atom(2 * owner + 1, -value))


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def block_of(store: Store, variable: cython.int) -> cython.pointer[Block]:
    return cython.address(store.blocks[store.variables[variable].block])


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def absence(block: cython.pointer[Block], index: cython.int) -> Atom:
    return make_atom(2 * (block.first + index) + 1, 0)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def index_at_bound(
    store: Store, block: cython.pointer[Block], view: cython.int, bound: Value
) -> cython.int:
    """The index of the first value that `view >= bound` allows, going inward."""
    return store.index_from(block, 1 - bound) - 1 if view & 1 else store.index_from(block, bound)


@cython.cfunc
@cython.inline
@cython.exceptval(-1, check=False)
def land_on_value(store: Store, block: cython.pointer[Block], view: cython.int) -> cython.bint:
    """Move the view's bound to a value that is still there, and notice if it is the only one."""
    step: cython.int = -1 if view & 1 else 1
    bound = store.bounds[view]
    limit = -store.bounds[view ^ 1]
    index = index_at_bound(store, block, view, bound)
    while 0 <= index < block.count:
        value = step * store.value_at(block, index)
        if value > limit:
            break
        if not store.is_true(absence(block, index)):
            if value > bound:
                return store.enforce_lazily(make_atom(view, value), HOLES_SKIPPED)
            presence = make_atom(2 * (block.first + index), 1)
            return value < limit or store.enforce_lazily(presence, BOUNDS_MET)
        index += step
    return store.enforce_lazily(make_atom(view, limit + 1), HOLES_SKIPPED)


@cython.cfunc
def explain_skipped_holes(store: Store, atom: Atom, position: cython.int) -> cython.int:
    block = block_of(store, atom.view >> 1)
    step: cython.int = -1 if atom.view & 1 else 1
    bound = store.lower_at(atom.view, position)
    index = index_at_bound(store, block, atom.view, bound)
    if 0 <= index - step < block.count:
        store.because(make_atom(atom.view, step * store.value_at(block, index - step) + 1))
    while 0 <= index < block.count and step * store.value_at(block, index) < atom.bound:
        store.because(absence(block, index))
        index += step
    return 0
