"""Forgets learnt clauses, in three tiers by their glue.

See Oh, "Between SAT and UNSAT: The Fundamental Difference in CDCL SAT".
"""

import cython
from cython.cimports.fzn_backend.engine.clauses import HEADER_CELLS, Clauses, Packed, Watch
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.store import CLAUSE, NONE
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

CORE_GLUE = cython.declare(cython.int, 2)
MIDDLE_GLUE = cython.declare(cython.int, 6)
# So that memory stays bounded, only clauses this short are kept for good.
CORE_SIZE = cython.declare(cython.int, 12)


def reduce_learnt_clauses(clauses: Clauses) -> cython.int:
    """Drop the less active half of the clauses that no tier protects."""
    if clauses.first_learnt == NONE:
        return 0
    candidates = vector[pair[cython.float, cython.int]]()
    clause = clauses.first_learnt
    while clause < cython.cast(cython.int, clauses.arena.size()):
        header = clauses.header(clause)
        is_core: cython.bint = header.glue <= CORE_GLUE and header.size <= CORE_SIZE
        in_use: cython.bint = header.glue <= MIDDLE_GLUE and header.recently_used
        if header.glue and not is_core and not in_use:
            candidates.push_back(pair[cython.float, cython.int](header.activity, clause))
        header.recently_used = False
        clause += HEADER_CELLS + header.size
    sort(candidates.begin(), candidates.end())
    for index in range(candidates.size() // 2):
        clauses.header(candidates[index].second).doomed = True
    return collect_garbage(clauses)


def collect_garbage(clauses: Clauses) -> cython.int:
    """Close the gaps that doomed and satisfied clauses leave. The model's clauses never move."""
    store = clauses.store
    start = clauses.first_learnt
    detach_from(clauses, start)
    reasons = vector[pair[cython.int, cython.int]]()
    for position in range(store.trail.size()):
        change = cython.address(store.trail[position])
        if change.source == CLAUSE and change.data >= start:
            reasons.push_back(pair[cython.int, cython.int](change.data, position))
    sort(reasons.begin(), reasons.end())

    old_wide_bounds: vector[Value] = clauses.wide_bounds
    clauses.wide_bounds.resize(first_wide_bound(clauses, start))
    next_reason: cython.size_t = 0
    read = start
    write = start
    while read < cython.cast(cython.int, clauses.arena.size()):
        header = clauses.header(read)[0]
        is_reason: cython.bint = next_reason < reasons.size() and reasons[next_reason].first == read
        if is_reason:
            store.trail[reasons[next_reason].second].data = write
            next_reason += 1
        if is_reason or not header.doomed:
            header.doomed = False
            size = 0
            for index in range(header.size):
                packed: Packed = clauses.atoms(read)[index]
                is_narrow: cython.bint = packed.view >= 0
                if index >= 2 and is_narrow and -store.root_bounds[packed.view ^ 1] < packed.bound:
                    continue
                if not is_narrow:
                    clauses.wide_bounds.push_back(old_wide_bounds[packed.bound])
                    packed.bound = clauses.wide_bounds.size() - 1
                clauses.atoms(write)[size] = packed
                size += 1
            clauses.header(write)[0] = header
            clauses.header(write).size = size
            clauses.header(write).cursor = 2
            clauses.attach(write)
            write += HEADER_CELLS + size
        else:
            clauses.learnt_count -= header.glue > 0
        read += HEADER_CELLS + header.size
    clauses.arena.resize(write)
    return 0


@cython.cfunc
def detach_from(clauses: Clauses, start: cython.int) -> cython.int:
    """Remove the watches of all clauses from `start` on, and doom those that the root satisfies."""
    lists = vector[cython.p_void]()
    clause = start
    while clause < cython.cast(cython.int, clauses.arena.size()):
        header = clauses.header(clause)
        for index in range(header.size):
            atom = clauses.unpack(clauses.atoms(clause)[index])
            if index < 2:
                lists.push_back(clauses.watches_of(atom))
            if clauses.store.root_bounds[atom.view] >= atom.bound:
                header.doomed = True
        clause += HEADER_CELLS + header.size
    sort(lists.begin(), lists.end())
    for place in range(lists.size()):
        if place and lists[place] == lists[place - 1]:
            continue
        watches = cython.cast(cython.pointer[vector[Watch]], lists[place])
        kept: cython.size_t = 0
        for watch in watches[0]:
            if watch.clause < start:
                watches[0][kept] = watch
                kept += 1
        watches.resize(kept)
        # Watches wander, and every list would otherwise keep the largest size it ever had.
        if watches.capacity() > 4 * kept + 64:
            watches.shrink_to_fit()
    return 0


@cython.cfunc
def first_wide_bound(clauses: Clauses, start: cython.int) -> cython.int:
    """Where the wide bounds of the clauses from `start` on begin."""
    first: cython.int = clauses.wide_bounds.size()
    clause = start
    while first and clause < cython.cast(cython.int, clauses.arena.size()):
        for index in range(clauses.header(clause).size):
            packed = clauses.atoms(clause)[index]
            if packed.view < 0:
                first = min(first, packed.bound)
        clause += HEADER_CELLS + clauses.header(clause).size
    return first
