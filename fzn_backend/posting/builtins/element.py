"""Posts the element constraints."""

import cython
from cython.cimports.fzn_backend.engine.channel import mirror_block
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.terms import Literal, Term, opposite, variable_of
from cython.cimports.fzn_backend.model.model import ANY_VARIABLE, Range
from cython.cimports.fzn_backend.posting.builder import Builder
from cython.cimports.fzn_backend.posting.call import Call
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

from fzn_backend.posting.sizes import FEW_VALUES
from fzn_backend.propagators.builtins.element import Element


def post_element(call: Call) -> None:
    builder, store = call.builder, call.store
    array = call.item(1)
    index = call.term(0)
    builder.confine(index, 1, array.size)
    if builder.engine.unsatisfiable or not builder.enumerate(index, -1):
        return
    inputs = builder.values(index)
    if not array.contents & ANY_VARIABLE:
        outputs = vector[Value]()
        for value in inputs:
            outputs.push_back(call.model.element(array, value - 1).value)
        post_function(builder, index, inputs, outputs, call.term(2))
        return
    if inputs.empty():
        return
    # Terms that the index cannot reach are not made, and one that it can stands in for them.
    terms = vector[Term]()
    for value in inputs:
        term = call.translation.term(call.model.element(array, value - 1))
        terms.resize(value - inputs.front() + 1, term)
    result = call.term(2)
    if inputs.size() == 1:
        call.sums.equal([1, -1], [terms.front(), result], 0)
        return
    if store.is_fixed(result) and have_few_values(call, cython.address(terms)):
        # The constraint is then one clause for each index.
        for value in inputs:
            is_result = builder.equals(terms[value - inputs.front()], store.lower(result))
            builder.imply(builder.equals(index, value), is_result)
        return
    builder.confine(index, inputs.front(), inputs.back())
    if store.has_values(index):
        mirror_block(store, variable_of(index))
    builder.add(Element(builder.shift(index, -inputs.front()), terms, result))


@cython.cfunc
def have_few_values(call: Call, terms: cython.pointer[vector[Term]]) -> cython.bint:
    for term in terms[0]:
        if call.store.size(term) > FEW_VALUES and not call.store.has_values(term):
            return False
    return True


def post_function(
    builder: Builder, argument: Term, inputs: vector[Value], outputs: vector[Value], result: Term
) -> cython.int:
    """`result = f(argument)` as domain consistent clauses. The inputs are the argument's values."""
    cases = vector[pair[Value, Literal]]()
    for index in range(inputs.size()):
        literal = builder.equals(argument, inputs[index])
        cases.push_back(pair[Value, Literal](outputs[index], literal))
    sort(cases.begin(), cases.end())
    image = vector[Range]()
    for case in cases:
        if image.empty() or case.first - 1 > image.back().upper:
            image.push_back(Range(case.first, case.first))
        image.back().upper = case.first
    builder.restrict(result, cython.address(image))
    if builder.engine.unsatisfiable or not builder.enumerate(result, -1):
        return 0
    supports = vector[Literal]()
    for index in range(cases.size()):
        taken = builder.equals(result, cases[index].first)
        builder.imply(cases[index].second, taken)
        supports.push_back(cases[index].second)
        if index + 1 == cases.size() or cases[index + 1].first != cases[index].first:
            supports.push_back(opposite(taken))
            builder.clause(supports)
            supports.clear()
    return 0
