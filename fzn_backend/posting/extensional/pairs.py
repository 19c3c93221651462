"""Posts dense binary relations over small domains, in one pass over their rows."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, Word, bit, count_bits, lowest_bit
from cython.cimports.fzn_backend.engine.store import NONE, Block, Store
from cython.cimports.fzn_backend.engine.terms import Term, make_atom, variable_of
from cython.cimports.fzn_backend.posting.builder import Builder
from cython.cimports.fzn_backend.propagators.extensional.neighbours import Neighbours, neighbours_of
from cython.cimports.libcpp.vector import vector

WORD_SIZE = cython.declare(cython.int, 64)
# A relation is dense if its values have this many supports on average.
DENSE_SUPPORTS = cython.declare(cython.int, 4)


def post_dense_pairs(
    builder: Builder,
    terms: cython.pointer[vector[Term]],
    cells: cython.pointer[vector[Value]],
    are_allowed: cython.bint,
) -> cython.bint:
    """Two terms take the values of some row, or of none. False leaves that to the caller."""
    store = builder.store
    if variable_of(terms.front()) == variable_of(terms.back()):
        return False
    if are_allowed and cells.size() < 2 * DENSE_SUPPORTS * DENSE_SUPPORTS:
        return False
    blocks = cython.declare(Block[2])
    present = cython.declare(Word[2])
    for side in range(2):
        term = terms[0][side]
        if store.is_fixed(term) or not builder.enumerate(term, WORD_SIZE):
            return False
        if store.is_fixed(term) or not store.has_values(term):
            return False
        blocks[side] = store.blocks[store.variables[variable_of(term)].block]
        if blocks[side].count > WORD_SIZE:
            return False
        present[side] = 0
        for value in builder.values(term):
            present[side] |= bit(place_of(store, term, cython.address(blocks[side]), value))

    # For each side and value, the other side's values: first the listed ones, then the conflicts.
    matrix = vector[Word](2 * WORD_SIZE)
    for row in range(cells.size() // 2):
        first = place_of(store, terms.front(), cython.address(blocks[0]), cells[0][2 * row])
        second = place_of(store, terms.back(), cython.address(blocks[1]), cells[0][2 * row + 1])
        if first != NONE and second != NONE:
            matrix[first] |= bit(second)
            matrix[WORD_SIZE + second] |= bit(first)
    builder.engine.clock.tick(cells.size())
    supported = cython.declare(Word[2])
    most_conflicts = cython.declare(cython.int[2])
    support_count: cython.int = 0
    for side in range(2):
        supported[side], most_conflicts[side] = 0, 0
        for place in range(blocks[side].count):
            word = cython.address(matrix[side * WORD_SIZE + place])
            word[0] = (~word[0] if are_allowed else word[0]) & present[1 - side]
            if present[side] & bit(place) and word[0] != present[1 - side]:
                supported[side] |= bit(place)
                support_count += count_bits(word[0] ^ present[1 - side])
                most_conflicts[side] = max(most_conflicts[side], count_bits(word[0]))
    value_count = count_bits(supported[0]) + count_bits(supported[1])
    if are_allowed and support_count < DENSE_SUPPORTS * value_count:
        return False

    if most_conflicts[0]:
        ends = [source_for(builder, terms.front()), source_for(builder, terms.back())]
        for side in range(2):
            source: Neighbours = ends[side]
            conflicts = matrix.data() + side * WORD_SIZE
            source.add_arc(ends[1 - side], conflicts, most_conflicts[1 - side], builder.constraint)
    for side in range(2):
        lost: Word = present[side] & ~supported[side]
        while lost:
            builder.engine.assume(make_atom(2 * (blocks[side].first + lowest_bit(lost)) + 1, 0))
            lost &= lost - 1
    return True


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def place_of(store: Store, term: Term, block: cython.pointer[Block], value: Value) -> cython.int:
    """The number of the value's literal in the term's block, or NONE."""
    if not store.lower(term) <= value <= store.upper(term):
        return NONE
    view = store.equals(term, value).view
    return (view >> 1) - block.first if view else NONE


@cython.cfunc
def source_for(builder: Builder, term: Term) -> Neighbours:
    source = neighbours_of(builder.store, variable_of(term))
    if source is None:
        source = Neighbours(variable_of(term))
        builder.add(source)
    return source
