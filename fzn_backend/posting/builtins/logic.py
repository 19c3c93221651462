"""Posts the Boolean builtins, as clauses."""

import cython
from cython.cimports.fzn_backend.engine.terms import Literal, fails, holds, opposite, truth
from cython.cimports.fzn_backend.posting.builder import Builder
from cython.cimports.fzn_backend.posting.call import FULL, Call
from cython.cimports.libcpp.vector import vector


def post_clause(call: Call) -> None:
    literals = call.literals(0)
    for literal in call.literals(1):
        literals.push_back(opposite(literal))
    post_disjunction(call, cython.address(literals))


def post_any(call: Call) -> None:
    literals = call.literals(0)
    post_disjunction(call, cython.address(literals))


def post_or(call: Call) -> None:
    literals = pair_of(call.literal(0), call.literal(1))
    post_disjunction(call, cython.address(literals))


def post_implication(call: Call) -> None:
    literals = pair_of(opposite(call.literal(0)), call.literal(1))
    post_disjunction(call, cython.address(literals))


def post_all(call: Call) -> None:
    literals = call.literals(0)
    post_conjunction(call, cython.address(literals))


def post_and(call: Call) -> None:
    literals = pair_of(call.literal(0), call.literal(1))
    post_conjunction(call, cython.address(literals))


def post_less(call: Call) -> None:
    literals = pair_of(opposite(call.literal(0)), call.literal(1))
    post_conjunction(call, cython.address(literals))


def post_same(call: Call) -> None:
    post_difference(call, call.literal(0), opposite(call.literal(1)))


def post_different(call: Call) -> None:
    post_difference(call, call.literal(0), call.literal(1))


def post_odd(call: Call) -> None:
    literals = call.literals(0)
    while literals.size() < 2:
        literals.push_back(truth(False))
    parity = literals[0]
    for index in range(1, literals.size() - 1):
        following = call.builder.boolean()
        differ_if(call.builder, following, parity, literals[index])
        differ_if(call.builder, opposite(following), parity, opposite(literals[index]))
        parity = following
    post_difference(call, parity, literals.back())


@cython.cfunc
def pair_of(first: Literal, second: Literal) -> vector[Literal]:
    literals = vector[Literal]()
    literals.push_back(first)
    literals.push_back(second)
    return literals


@cython.cfunc
def post_disjunction(call: Call, literals: cython.pointer[vector[Literal]]) -> cython.int:
    if literals.size() == 1:
        return call.amounts_to(literals.front())
    condition = call.condition()
    call.builder.atoms.push_back(fails(condition))
    for literal in literals[0]:
        call.builder.atoms.push_back(holds(literal))
    call.builder.end_clause()
    if call.reification == FULL:
        for literal in literals[0]:
            call.builder.imply(literal, condition)
    return 0


@cython.cfunc
def post_conjunction(call: Call, literals: cython.pointer[vector[Literal]]) -> cython.int:
    if literals.size() == 1:
        return call.amounts_to(literals.front())
    condition = call.condition()
    for literal in literals[0]:
        call.builder.imply(condition, literal)
    if call.reification == FULL:
        call.builder.atoms.push_back(holds(condition))
        for literal in literals[0]:
            call.builder.atoms.push_back(fails(literal))
        call.builder.end_clause()
    return 0


@cython.cfunc
def post_difference(call: Call, first: Literal, second: Literal) -> cython.int:
    condition = call.condition()
    differ_if(call.builder, condition, first, second)
    if call.reification == FULL:
        differ_if(call.builder, opposite(condition), first, opposite(second))
    return 0


@cython.cfunc
def differ_if(builder: Builder, condition: Literal, first: Literal, second: Literal) -> cython.int:
    for side in range(2):
        builder.atoms.push_back(fails(condition))
        builder.atoms.push_back(holds(first) if side else fails(first))
        builder.atoms.push_back(holds(second) if side else fails(second))
        builder.end_clause()
    return 0
