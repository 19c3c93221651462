"""Posts the non-linear integer builtins."""

from cython.cimports.fzn_backend.engine.numbers import INFINITE, Value
from cython.cimports.fzn_backend.engine.openness import is_unbounded
from cython.cimports.fzn_backend.engine.terms import Term, negative
from cython.cimports.fzn_backend.model.model import DOMAIN_CONSISTENCY
from cython.cimports.fzn_backend.posting.builtins.element import post_function
from cython.cimports.fzn_backend.posting.call import Call
from cython.cimports.libcpp.vector import vector

from fzn_backend.common.errors import Refusal
from fzn_backend.propagators.builtins.maximum import Maximum
from fzn_backend.propagators.builtins.power import Power
from fzn_backend.propagators.builtins.times import Times

# Up to this many values, a function of one variable is posted as its table.
TABLE_LIMIT = 256
SWITCHED_LIMIT = 2**50


def post_extreme(call: Call) -> None:
    if call.item(0).size == 0:
        raise Refusal("the array is empty")
    terms, result = list(dict.fromkeys(call.terms(0))), call.term(1)
    if call.variant() == "min":
        call.builder.add(Maximum([negative(term) for term in terms], negative(result)))
    else:
        call.builder.add(Maximum(terms, result))
    _honour_domain(call, call.variant())


def post_absolute(call: Call) -> None:
    _equate_with_magnitude(call, call.term(0), call.term(1))
    _honour_domain(call, "abs")


def post_product(call: Call) -> None:
    _multiply(call, call.term(0), call.term(1), call.term(2))
    _honour_domain(call, "times")


def post_power(call: Call) -> None:
    call.builder.add(Power(call.term(0), call.term(1), call.term(2)))
    _honour_domain(call, "pow")


def post_quotient(call: Call) -> None:
    dividend, divisor, quotient = call.term(0), call.term(1), call.term(2)
    factor = call.store.lower(divisor)
    if call.store.is_fixed(divisor) and factor > 0 and call.store.lower(dividend) >= 0:
        call.sums.at_most([factor, -1], [quotient, dividend], 0)
        call.sums.at_most([1, -factor], [dividend, quotient], factor - 1)
    else:
        _divide(call, dividend, divisor, quotient, _no_larger_than(call, divisor))
    _honour_domain(call, "div")


def post_remainder(call: Call) -> None:
    dividend, divisor, remainder = call.term(0), call.term(1), call.term(2)
    modulus = call.store.lower(divisor)
    is_constant = call.store.is_fixed(divisor) and modulus != 0
    if is_constant and call.builder.enumerate(dividend, TABLE_LIMIT):
        inputs = call.builder.values(dividend)
        outputs = vector[Value]()
        for value in inputs:
            outputs.push_back(value % modulus)  # compiled, this has the dividend's sign
        post_function(call.builder, dividend, inputs, outputs, remainder)
    else:
        _divide(call, dividend, divisor, _no_larger_than(call, dividend), remainder)
        _honour_domain(call, "mod")


def _honour_domain(call: Call, operation: str) -> None:
    if call.constraint.consistency != DOMAIN_CONSISTENCY or call.constraint.is_float:
        return
    # Imported here, so that other models do not load the tables.
    from fzn_backend.posting.builtins.arithmetic_domain import post_supported_results

    if operation in ("min", "max"):
        operands, result = list(call.terms(0)), call.term(1)
    else:
        *operands, result = [call.term(index) for index in range(call.constraint.count)]
    if operation == "times" and operands[0] == operands[1]:
        operation, operands = "square", operands[:1]
    post_supported_results(call.builder, operation, operands, result)


def _equate_with_magnitude(call: Call, term: Term, result: Term) -> None:
    call.builder.confine(result, 0, INFINITE)
    if call.store.lower(term) >= 0 or call.store.upper(term) <= 0:
        call.sums.equal([1 if call.store.lower(term) >= 0 else -1, -1], [term, result], 0)
    else:
        call.builder.add(Maximum([term, negative(term)], result))


def _multiply(call: Call, first: Term, second: Term, product: Term) -> None:
    store = call.store
    if store.is_fixed(second):
        first, second = second, first
    if store.is_fixed(first):
        call.sums.equal([store.lower(first), -1], [second, product], 0)
    elif first == second:
        call.builder.add(Power(first, call.builder.constant(2), product))
    elif _is_switch(call, first, second):
        _switch(call, first, second, product)
    elif _is_switch(call, second, first):
        _switch(call, second, first, product)
    else:
        call.builder.add(Times(first, second, product))


def _is_switch(call: Call, factor: Term, other: Term) -> bool:
    store = call.store
    is_binary = store.lower(factor) == 0 and store.upper(factor) == 1
    return is_binary and store.lower(other) >= 0 and store.upper(other) <= SWITCHED_LIMIT


def _switch(call: Call, switch: Term, other: Term, product: Term) -> None:
    """A product with 0 or 1 is clauses and differences, whose reasons are weaker than its own."""
    builder = call.builder
    builder.confine(product, 0, call.store.upper(other))
    builder.imply(builder.at_least(product, 1), switch)
    call.sums.at_most([1, -1], [product, other], 0)
    call.sums.at_most([1, -1], [other, product], 0, switch)


def _no_larger_than(call: Call, term: Term) -> Term:
    """A new variable that can take any value of at most the term's magnitude."""
    extent = max(call.store.upper(term), -call.store.lower(term))
    if is_unbounded(call.store, term) or is_unbounded(call.store, negative(term)):
        extent = INFINITE
    return call.builder.variable(-extent, extent)


def _divide(call: Call, dividend: Term, divisor: Term, quotient: Term, remainder: Term) -> None:
    """`dividend = quotient * divisor + remainder`, rounding toward zero."""
    builder, store, sums = call.builder, call.store, call.sums
    if store.is_fixed(divisor):
        sums.equal([store.lower(divisor), 1, -1], [quotient, remainder, dividend], 0)
    else:
        product = _no_larger_than(call, dividend)
        _multiply(call, quotient, divisor, product)
        sums.equal([1, 1, -1], [product, remainder, dividend], 0)
        builder.imply(builder.at_least(dividend, 0), builder.at_least(product, 0))
        builder.imply(builder.at_most(dividend, 0), builder.at_most(product, 0))
    builder.imply(builder.at_least(dividend, 0), builder.at_least(remainder, 0))
    builder.imply(builder.at_most(dividend, 0), builder.at_most(remainder, 0))
    builder.clause([builder.at_least(divisor, 1), builder.at_most(divisor, -1)])
    for sign, literal in ((1, builder.at_least(divisor, 0)), (-1, builder.at_most(divisor, 0))):
        sums.at_most([1, -sign], [remainder, divisor], -1, literal)
        sums.at_most([-1, -sign], [remainder, divisor], -1, literal)
