"""Posts the comparisons of two numbers and of linear sums, plain or reified."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.terms import opposite
from cython.cimports.fzn_backend.model.model import ANY_VARIABLE, DOMAIN_CONSISTENCY, Item
from cython.cimports.fzn_backend.posting.call import FULL, Call


def post_equal(call: Call) -> None:
    load_difference(call, 0)
    post_equation(call, True)


def post_not_equal(call: Call) -> None:
    load_difference(call, 0)
    post_equation(call, False)


def post_at_most(call: Call) -> None:
    load_difference(call, 0)
    post_inequality(call)


def post_less(call: Call) -> None:
    load_difference(call, 1)
    post_inequality(call)


def post_linear_equal(call: Call) -> None:
    load_linear(call)
    post_equation(call, True)


def post_linear_not_equal(call: Call) -> None:
    load_linear(call)
    post_equation(call, False)


def post_linear_at_most(call: Call) -> None:
    load_linear(call)
    post_inequality(call)


def post_plus(call: Call) -> None:
    add_item(call, 1, call.item(0))
    add_item(call, 1, call.item(1))
    add_item(call, -1, call.item(2))
    call.sums.normalise()
    post_equation(call, True)


@cython.cfunc
def add_item(call: Call, coefficient: Value, item: Item) -> cython.int:
    if item.kind & ANY_VARIABLE:
        return call.sums.add(coefficient, call.translation.term(item))
    return call.sums.add_constant(coefficient, item.value)


@cython.cfunc
def load_difference(call: Call, gap: Value) -> cython.int:
    add_item(call, 1, call.item(0))
    add_item(call, -1, call.item(1))
    call.sums.add_constant(1, gap)
    return call.sums.normalise()


@cython.cfunc
def load_linear(call: Call) -> cython.int:
    coefficients, items = call.item(0), call.item(1)
    for index in range(items.size):
        coefficient = call.model.element(coefficients, index).value
        add_item(call, coefficient, call.model.element(items, index))
    add_item(call, -1, call.item(2))
    return call.sums.normalise()


@cython.cfunc
def post_equation(call: Call, is_equal: cython.bint) -> cython.int:
    sums = call.sums
    if sums.summands.size() <= 1:
        literal = sums.unary_equal()
        return call.amounts_to(literal if is_equal else opposite(literal))
    condition = call.condition()
    if is_equal or call.reification == FULL:
        if sums.is_difference() and call.reification == FULL:
            for summand in sums.summands:
                call.builder.enumerate(summand.view, 512)
        sums.post_equal(condition if is_equal else opposite(condition))
    if not is_equal or call.reification == FULL:
        sums.post_not_equal(opposite(condition) if is_equal else condition)
    if call.constraint.consistency == DOMAIN_CONSISTENCY and (is_equal or call.reification == FULL):
        # Imported here, so that other models do not load the tables and diagrams.
        from fzn_backend.posting.builtins.linear_domain import post_supported_values

        if not call.name().startswith("float_"):
            is_full = call.reification == FULL
            post_supported_values(sums, condition if is_equal else opposite(condition), is_full)
    return 0


@cython.cfunc
def post_inequality(call: Call) -> cython.int:
    sums = call.sums
    if sums.summands.size() <= 1:
        return call.amounts_to(sums.unary_at_most())
    if call.reification != FULL:
        return sums.post_at_most(call.condition())
    # `x <= y` and `y < x` are often both reified, and then share one Boolean.
    if sums.is_difference() and sums.known_difference()[0]:
        return call.amounts_to(sums.known_difference()[0])
    condition = call.condition()
    for _ in range(2):
        sums.post_at_most(condition)
        if sums.is_difference():
            sums.known_difference()[0] = condition
        sums.negate()
        sums.constant += 1
        condition = opposite(condition)
    return 0
