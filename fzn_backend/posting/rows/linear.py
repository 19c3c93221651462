"""The rows of comparisons and of linear sums, plain or reified."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.terms import fails, holds, truth
from cython.cimports.fzn_backend.model.floats import number_of
from cython.cimports.fzn_backend.model.model import ANY_VARIABLE, ARRAY, Item
from cython.cimports.fzn_backend.posting.call import FULL, Call
from cython.cimports.fzn_backend.relaxation.program import NEEDED, WHOLE_LIMIT
from cython.cimports.fzn_backend.relaxation.rows import Rows


def state_comparison(call: Call, rows: Rows) -> bool:
    """A comparison of one variable is a bound or a value, which its clauses say best."""
    relation = call.name().removesuffix("_reif").removesuffix("_imp").rpartition("_")[2]
    if relation == "ne" and call.reification != FULL:
        return False
    if open_count(call) < 2:
        return False
    load(call, rows)
    condition = call.condition()
    if relation in ("le", "lt"):
        state_order(rows, condition, relation == "lt", False)
        if call.reification == FULL:
            rows.negate()
            state_order(rows, condition, relation == "le", True)
    else:
        rows.state_equal(fails(condition) if relation == "ne" else holds(condition), NEEDED)
    rows.clear()
    return relation in ("le", "lt") or call.reification != FULL


@cython.cfunc
def state_order(
    rows: Rows, condition: Value, is_strict: cython.bint, is_negated: cython.bint
) -> cython.int:
    gap = 1.0 if is_strict and not rows.reads_floats else 0.0
    rows.add_term(gap, truth(True), False)
    atom = fails(condition) if is_negated else holds(condition)
    rows.state_at_most(atom, NEEDED, is_strict and rows.reads_floats)
    return rows.add_term(-gap, truth(True), False)


@cython.cfunc
def operand_count(call: Call) -> cython.int:
    return call.constraint.count - (call.reification != 0)


@cython.cfunc
def open_count(call: Call) -> cython.int:
    count = 0
    for index in range(operand_count(call)):
        argument = call.item(index)
        for place in range(argument.size if argument.kind == ARRAY else 1):
            item = call.model.element(argument, place) if argument.kind == ARRAY else argument
            if item.kind & ANY_VARIABLE:
                count += not call.store.is_fixed(call.translation.term(item))
    return count


@cython.cfunc
def load(call: Call, rows: Rows) -> cython.int:
    """The left side less the right, which is the last operand."""
    last = operand_count(call) - 1
    if call.item(0).kind == ARRAY:
        for index in range(call.item(1).size):
            coefficient = call.model.element(call.item(0), index).value
            add_item(call, rows, coefficient, call.model.element(call.item(1), index))
    else:
        for index in range(last):
            add_item(call, rows, 1, call.item(index))
    return add_item(call, rows, -1, call.item(last))


@cython.cfunc
def add_item(call: Call, rows: Rows, coefficient: cython.double, item: Item) -> cython.int:
    if item.kind & ANY_VARIABLE:
        return rows.add_term(coefficient, call.translation.term(item), rows.reads_floats)
    value = number_of(item.value) if rows.reads_floats else item.value
    rows.is_faithful &= abs(value) < WHOLE_LIMIT
    return rows.add_term(coefficient * value, truth(True), False)
