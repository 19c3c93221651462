"""Short sums and products for the general propagator, which makes them domain consistent."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value, Wide
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.propagators.extensional.relation import Relation
from cython.cimports.fzn_backend.propagators.extensional.residues import Residues
from cython.cimports.fzn_backend.propagators.extensional.supports import Supports
from cython.cimports.libcpp.algorithm import lower_bound
from cython.cimports.libcpp.vector import vector


def new_sum(
    relation: cython.pointer[Relation],
    coefficients: cython.pointer[vector[Value]],
    total: Value,
    is_equal: cython.bint,
) -> Supports:
    """For at least two terms with positive coefficients, and a sum within 61 bits."""
    operation: Sum = Sum()
    operation.adopt(relation)
    operation.coefficients = coefficients[0]
    operation.total = total
    operation.can_solve = is_equal
    return operation


def new_product(relation: cython.pointer[Relation]) -> Supports:
    operation: Product = Product()
    operation.adopt(relation)
    operation.can_solve = True
    return operation


@cython.final
@cython.cclass
class Sum(Residues):
    """`sum(coefficients * terms) = total` if it can be solved, and otherwise `!=`."""

    coefficients: vector[Value]
    total: Value

    @cython.cfunc
    @cython.exceptval(check=False)
    def accepts(self, solved: cython.int) -> cython.bint:
        rest = self.total
        for column in range(self.arity):
            if column != solved:
                rest -= self.coefficients[column] * self.relation.values[self.candidate[column]]
        if solved == NONE:
            return rest != 0
        coefficient = self.coefficients[solved]
        if coefficient == 1:
            return fill_in(self, solved, rest)
        return rest % coefficient == 0 and fill_in(self, solved, rest // coefficient)


@cython.final
@cython.cclass
class Product(Residues):
    """The first term times the second is the third."""

    @cython.cfunc
    @cython.exceptval(check=False)
    def accepts(self, solved: cython.int) -> cython.bint:
        values = self.relation.values.data()
        if solved == 2:
            wide = cython.cast(Wide, values[self.candidate[0]]) * values[self.candidate[1]]
            return wide == cython.cast(Value, wide) and fill_in(self, 2, wide)
        factor, product = values[self.candidate[1 - solved]], values[self.candidate[2]]
        if factor == 0:
            # Any value will do, provided that it is present.
            self.candidate[solved] = self.present[self.relation.starts[solved]]
            return product == 0
        return product % factor == 0 and fill_in(self, solved, product // factor)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def fill_in(operation: Residues, column: cython.int, value: Value) -> cython.bint:
    """Put the value in the candidate, unless the column never had it."""
    values = operation.relation.values.data()
    first, last = operation.relation.starts[column], operation.relation.starts[column + 1] - 1
    if not values[first] <= value <= values[last]:
        return False
    if values[last] - values[first] == last - first:
        number: cython.int = first + value - values[first]
    else:
        number = lower_bound(values + first, values + last, value) - values
    operation.candidate[column] = number
    return values[number] == value
