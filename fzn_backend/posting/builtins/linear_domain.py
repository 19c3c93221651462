"""Makes a linear equation domain consistent, where that is cheap enough.

An equation of three terms, and any reified one, goes to the general propagator. Another becomes the
table of its solutions, or else the diagram of its partial sums. So does index arithmetic: there one
variable determines the others, and the table is clauses with no new variable.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.terms import Literal, Term, holds
from cython.cimports.fzn_backend.posting.extensional.automaton import Automaton
from cython.cimports.fzn_backend.posting.extensional.columns import add_column
from cython.cimports.fzn_backend.posting.extensional.tuples import post_tuples
from cython.cimports.fzn_backend.posting.sums import Sums
from cython.cimports.fzn_backend.propagators.extensional.operations import new_sum
from cython.cimports.fzn_backend.propagators.extensional.relation import Relation
from cython.cimports.libcpp.unordered_map import unordered_map
from cython.cimports.libcpp.vector import vector

from fzn_backend.propagators.extensional.reification import Reification

# The most assignments to all variables but the widest that are tried.
ASSIGNMENT_LIMIT = cython.declare(Value, 1 << 14)
# The same for an index, which has a value for each of them.
INDEX_LIMIT = cython.declare(Value, 1 << 16)
# Once a model has this many value literals, its equations add no more.
VALUE_LITERAL_LIMIT = cython.declare(Value, 4_000_000)
# The most steps from one partial sum to the next that are tried.
STEP_LIMIT = cython.declare(Value, 1 << 15)
# The most assignments to all variables but the widest that the general propagator is given.
SEARCH_LIMIT = cython.declare(Value, 1 << 20)


def post_supported_values(sums: Sums, condition: Literal, is_equivalent: cython.bint) -> None:
    """For `condition -> sum = 0`, or `<->`, which this may or may not enforce."""
    if sums.store.is_false(holds(condition)):
        return
    if sums.summands.size() < 2 or sums.builder.engine.unsatisfiable or not sums.is_narrow():
        return
    if sums.builder.value_literal_count > VALUE_LITERAL_LIMIT:
        return
    store = sums.store
    widest: cython.size_t = 0
    assignments = 1.0
    for index in range(1, sums.summands.size()):
        size, most = store.size(sums.summands[index].view), store.size(sums.summands[widest].view)
        assignments *= min(size, most)
        if size > most:
            widest = index
    index_size = min(store.size(sums.summands[widest].view), INDEX_LIMIT)
    is_index = assignments <= 2 * index_size
    if sums.summands.size() == 3 and not is_index and assignments <= SEARCH_LIMIT:
        if post_residues(sums, condition, is_equivalent):
            return
    if store.is_true(holds(condition)):
        if assignments <= max(ASSIGNMENT_LIMIT, index_size):
            post_solutions(sums, widest)
            return
        if post_partial_sums(sums):
            return
    if assignments <= SEARCH_LIMIT:
        post_residues(sums, condition, is_equivalent)


@cython.cfunc
def post_residues(sums: Sums, condition: Literal, is_equivalent: cython.bint) -> cython.bint:
    """False if a variable is too wide for holes."""
    builder = sums.builder
    for summand in sums.summands:
        if not builder.enumerate(summand.view):
            return builder.engine.unsatisfiable
    relation = cython.declare(Relation)
    coefficients = vector[Value]()
    for summand in sums.summands:
        coefficients.push_back(summand.coefficient)
        if not add_column(builder, cython.address(relation), summand.view):
            return True
    total: Value = -sums.constant
    equation = new_sum(cython.address(relation), cython.address(coefficients), total, True)
    if sums.store.is_true(holds(condition)):
        builder.add(equation)
        return True
    negation = None
    if is_equivalent:
        negation = new_sum(cython.address(relation), cython.address(coefficients), total, False)
    builder.add(Reification(condition, equation, negation))
    return True


@cython.cfunc
def post_solutions(sums: Sums, widest: cython.size_t) -> cython.int:
    terms = vector[Term]()
    coefficients = vector[Value]()
    domains = vector[vector[Value]]()
    for index in range(sums.summands.size()):
        if index != widest:
            terms.push_back(sums.summands[index].view)
            coefficients.push_back(sums.summands[index].coefficient)
            domains.push_back(sums.builder.values(terms.back()))
            if domains.back().empty():
                return 0
    last = sums.summands[widest]
    terms.push_back(last.view)
    cells = vector[Value]()
    places = vector[cython.size_t](domains.size())
    while True:
        rest: Value = -sums.constant
        for index in range(domains.size()):
            rest -= coefficients[index] * domains[index][places[index]]
        if rest % last.coefficient == 0:
            for index in range(domains.size()):
                cells.push_back(domains[index][places[index]])
            cells.push_back(rest // last.coefficient)
        for index in range(domains.size()):
            places[index] = (places[index] + 1) % domains[index].size()
            if places[index]:
                break
        else:
            return post_tuples(sums.builder, cython.address(terms), cython.address(cells))


@cython.cfunc
def post_partial_sums(sums: Sums) -> cython.bint:
    """False if there are too many."""
    store = sums.store
    automaton: Automaton = Automaton(sums.builder, 1)
    terms = vector[Term]()
    states = unordered_map[Value, cython.int]()
    following = unordered_map[Value, cython.int]()
    states[sums.constant] = 0
    state_count: cython.int = 1
    # What the summands still to come can add.
    least: Value = sums.extreme(0) - sums.constant
    most: Value = sums.extreme(1) - sums.constant
    steps: Value = 0
    for summand in sums.summands:
        steps += min(store.size(summand.view), STEP_LIMIT + 1) * max(states.size(), 1)
        if steps > STEP_LIMIT:
            return False
        terms.push_back(summand.view)
        least -= summand.coefficient * store.lower(summand.view)
        most -= summand.coefficient * store.upper(summand.view)
        values = sums.builder.values(summand.view)
        following.clear()
        for state in states:
            for value in values:
                total = state.first + summand.coefficient * value
                if total + least <= 0 <= total + most:
                    if not following.count(total):
                        following[total] = state_count
                        state_count += 1
                    automaton.add(state.second, value, following[total])
        states.swap(following)
    finals = vector[cython.int]()
    for state in states:  # at most the sum 0
        finals.push_back(state.second)
    automaton.post(terms, 0, finals)
    return True
