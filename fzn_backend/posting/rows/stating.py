"""Builds the relaxation of a posted model, at the root. It adds nothing to the engine."""

import cython
from cython.cimports.fzn_backend.engine.clauses import HEADER_CELLS, Clauses, Watch
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.engine.terms import (
    Atom,
    Term,
    holds,
    make_atom,
    truth,
    variable_of,
)
from cython.cimports.fzn_backend.model.model import FLOAT_VARIABLE, PLAIN, is_linear
from cython.cimports.fzn_backend.posting.call import Call
from cython.cimports.fzn_backend.relaxation.program import NEEDED, WAITING, rising_side
from cython.cimports.fzn_backend.relaxation.rows import Rows
from cython.cimports.libcpp.vector import vector

from fzn_backend.posting.functions import function_at
from fzn_backend.posting.sizes import oversized_kinds
from fzn_backend.relaxation.encodings import link_encodings

# No more rows are stated once they have this many entries, and no more clauses after a quarter.
SIZE_LIMIT = cython.declare(cython.long, 2_000_000)


def state_rows(call: Call, objective: Term, passed_over: set[int]) -> tuple[Rows, int]:
    """Returns the rows, and the side that is the objective less a constant, or NONE.

    The constraints of the statements that are `passed_over` get no rows of their own.
    """
    rows = Rows(call.store)
    describe_variables(call, rows)
    is_stated = state_constraints(call, rows, passed_over)
    state_float_sums(call, rows)
    state_integer_sums(call, rows)
    state_clauses(call.builder.engine.clauses, rows, cython.address(is_stated))
    for state in rows.postponed:
        state()
    rows.postponed.clear()
    rows.add_term(1, objective, rows.is_float[variable_of(objective)])
    side = NONE if rows.entries.empty() else rising_side(rows.entries.front())
    rows.clear()
    link_encodings(rows)
    return rows, side


@cython.cfunc
def describe_variables(call: Call, rows: Rows) -> cython.int:
    model = call.model
    for index in range(model.variables.size()):
        image = call.translation.images[index]
        if model.variables[index].kind == FLOAT_VARIABLE and image.is_made:
            rows.is_float[variable_of(image.term)] = not call.store.is_fixed(image.term)
    for indicator in call.builder.indicators:
        atom = make_atom(indicator.first.first, indicator.first.second)
        rows.indicated[variable_of(indicator.second)] = atom
    is_conversion = model.mask_of(("conversion",))
    for index in range(model.constraints.size()):
        call.constraint = cython.address(model.constraints[index])
        if is_conversion[call.constraint.kind] and not call.constraint.dropped:
            rows.identify(call.term(0), call.term(1))
    return 0


@cython.cfunc
def state_constraints(call: Call, rows: Rows, passed_over: set[int]) -> vector[cython.char]:
    """Returns for each constraint whether its clauses are needless."""
    model = call.model
    is_stated = vector[cython.char](model.constraints.size(), 0)
    functions = [kind.rows and function_at(f"rows.{kind.rows}") for kind in model.kinds]
    # A column for each of their cases would take more memory than all the rest of the solver.
    oversized = oversized_kinds(model)
    for index in range(model.constraints.size()):
        call.constraint = constraint = cython.address(model.constraints[index])
        if constraint.kind in oversized:
            is_stated[index] = True
            continue
        if not functions[constraint.kind] or constraint.dropped:
            continue
        if constraint.is_float and constraint.statement in passed_over:
            continue
        is_understood = is_linear(constraint) or constraint.reification == PLAIN
        if is_understood and rows.program.size < SIZE_LIMIT:
            rows.reads_floats = constraint.is_float
            is_stated[index] = functions[constraint.kind](call, rows)
            call.builder.engine.clock.tick(64)
    rows.reads_floats = False
    return is_stated


@cython.cfunc
def state_float_sums(call: Call, rows: Rows) -> cython.int:
    rows.reads_floats = True
    for weights, terms, relation, limit, condition in call.sums.of_floats:
        if relation == "eq":
            rows.terms(weights, terms).equal(limit, condition)
        else:
            sign = 1 if relation in ("le", "lt") else -1
            rows.terms([sign * weight for weight in weights], terms)
            rows.at_most(sign * limit, condition, is_strict=relation in ("lt", "gt"))
    rows.reads_floats = False
    return 0


@cython.cfunc
def state_integer_sums(call: Call, rows: Rows) -> cython.int:
    first = 0
    for stated in call.sums.stated:
        for index in range(first, stated.end):
            summand = call.sums.stated_summands[index]
            rows.add_term(summand.coefficient, summand.view, False)
        rows.add_term(stated.constant, truth(True), False)
        if stated.is_equation:
            rows.state_equal(holds(stated.condition), NEEDED)
        else:
            rows.state_at_most(holds(stated.condition), NEEDED, False)
        rows.clear()
        first = stated.end
    return 0


@cython.cfunc
def state_clauses(
    clauses: Clauses, rows: Rows, is_stated: cython.pointer[vector[cython.char]]
) -> cython.int:
    end = rows.program.size + SIZE_LIMIT // 4
    clause: cython.size_t = 0
    while clause < clauses.arena.size() and rows.program.size < end:
        header = clauses.header(clause)
        if header.constraint >= 0 and not header.glue and not is_stated[0][header.constraint]:
            state_clause(rows, atoms_of(clauses, clause))
        clause += HEADER_CELLS + header.size
    for view in range(cython.cast(cython.int, clauses.watches.size())):
        watches = cython.address(clauses.watches[view])
        count = 1
        if clauses.ladder_of[view] != NONE:
            rung: cython.size_t = clauses.ladder_of[view] + 1
            last = (
                clauses.ladders[rung].first
                if rung < clauses.ladders.size()
                else clauses.rungs.size()
            )
            watches = cython.address(clauses.rungs[clauses.ladders[rung - 1].first])
            count = last - clauses.ladders[rung - 1].first
        for index in range(count):
            if rows.program.size < end:
                state_pairs(rows, view, watches + index, is_stated)
    return 0


@cython.cfunc
def atoms_of(clauses: Clauses, clause: cython.int) -> vector[Atom]:
    atoms = vector[Atom]()
    for index in range(clauses.header(clause).size):
        atoms.push_back(clauses.unpack(clauses.atoms(clause)[index]))
    return atoms


@cython.cfunc
def state_pairs(
    rows: Rows,
    view: cython.int,
    watches: cython.pointer[vector[Watch]],
    is_stated: cython.pointer[vector[cython.char]],
) -> cython.int:
    """A binary clause is two watches, of which the one on the greater view speaks for it."""
    atoms = vector[Atom](2)
    for watch in watches[0]:
        constraint = -2 - watch.clause
        if constraint >= 0 and not is_stated[0][constraint] and view ^ 1 > watch.blocker.view:
            atoms[0] = make_atom(view ^ 1, 1 - watch.trigger)
            atoms[1] = make_atom(watch.blocker.view, watch.blocker.bound)
            state_clause(rows, atoms)
    return 0


@cython.cfunc
def state_clause(rows: Rows, atoms: vector[Atom]) -> cython.int:
    for atom in atoms:
        if rows.store.is_true(atom):
            return 0
    for atom in atoms:
        rows.add_atom(-1, atom)
    rows.add_term(1, truth(True), False)
    rows.state_at_most(make_atom(0, 0), WAITING, False)
    rows.clear()
    return 0
