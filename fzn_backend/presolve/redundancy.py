"""Drops the constraints that the domains or one other constraint imply."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, Word
from cython.cimports.fzn_backend.presolve.sums import ALWAYS, AT_MOST, EQUAL, Sum, Sums
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

MIXER = cython.declare(Word, 0x9E3779B97F4A7C15)
# The search for subsumed clauses looks at this many literals for each one in the model.
STEPS_PER_LITERAL = cython.declare(Value, 20)


def drop_dominated(sums: Sums) -> int:
    """Of the sums with the same left side, keep the tightest. Returns how many were dropped."""
    keys = vector[pair[Word, cython.int]]()
    dropped: cython.int = 0
    for index in range(sums.rows.size()):
        row = cython.address(sums.rows[index])
        if row.condition == ALWAYS and row.relation == AT_MOST:
            if sums.greatest(row, 1) <= row.right:
                sums.drop(row)
                dropped += 1
                continue
        keys.push_back(pair[Word, cython.int](key_of(sums, row), index))
    sort(keys.begin(), keys.end())
    kept: cython.pointer[Sum] = cython.NULL
    for key in keys:
        row = cython.address(sums.rows[key.second])
        if kept != cython.NULL and have_same_sides(sums, kept, row):
            if implies(kept, row):
                sums.drop(row)
                dropped += 1
                continue
            if implies(row, kept):
                sums.drop(kept)
                dropped += 1
        kept = row
    return dropped


def drop_subsumed(sums: Sums) -> int:
    """Drop the clauses that hold all the literals of another. Returns how many."""
    clauses, literals = vector[vector[cython.int]](sums.rows.size()), vector[cython.int]()
    counts = vector[cython.int](2 * sums.model.variables.size())
    steps: Value = 1000
    for index in range(sums.rows.size()):
        row = cython.address(sums.rows[index])
        if row.condition == ALWAYS and sums.is_live(row):
            if sums.as_clause(row, 1, cython.address(literals)):
                clauses[index] = literals
                steps += STEPS_PER_LITERAL * row.count
                for literal in literals:
                    counts[literal] += 1
    # Each clause is listed under its rarest literal, which any clause that it subsumes has too.
    listed = vector[vector[cython.int]](counts.size())
    for index in range(clauses.size()):
        if not clauses[index].empty():
            rarest = clauses[index].front()
            for literal in clauses[index]:
                rarest = literal if counts[literal] < counts[rarest] else rarest
            listed[rarest].push_back(index)
    marks = vector[cython.size_t](counts.size(), clauses.size())
    dropped: cython.int = 0
    for index in range(clauses.size()):
        row = cython.address(sums.rows[index])
        if clauses[index].size() < 3:
            continue
        for literal in clauses[index]:
            marks[literal] = index
        for literal in clauses[index]:
            for other in listed[literal]:
                steps -= clauses[other].size()
                is_within: cython.bint = clauses[other].size() < clauses[index].size()
                for its in clauses[other]:
                    is_within &= marks[its] == index
                if is_within and sums.is_live(row):
                    sums.drop(row)
                    dropped += 1
            if steps < 0:
                return dropped
    return dropped


@cython.cfunc
def key_of(sums: Sums, row: cython.pointer[Sum]) -> Word:
    key: Word = row.condition
    for place in range(row.first, row.first + row.count):
        key = ((key ^ key >> 29) * MIXER + sums.parts[place].first) * MIXER
        key += sums.parts[place].second
    return key


@cython.cfunc
def have_same_sides(
    sums: Sums, one: cython.pointer[Sum], other: cython.pointer[Sum]
) -> cython.bint:
    if one.condition != other.condition or one.count != other.count:
        return False
    for place in range(one.count):
        if sums.parts[one.first + place] != sums.parts[other.first + place]:
            return False
    return True


@cython.cfunc
def implies(one: cython.pointer[Sum], other: cython.pointer[Sum]) -> cython.bint:
    if one.relation == other.relation and one.right == other.right:
        return True
    is_bound = one.relation == AT_MOST or one.relation == EQUAL
    is_plain = one.condition == ALWAYS
    return is_plain and is_bound and other.relation == AT_MOST and one.right <= other.right
