"""`result = f(arguments)` for a function of one or two numbers, to or from floats.

The result is confined to the image of the arguments. An argument loses the longest stretch at each
end whose image misses the result, which bisection finds (box consistency: Benhamou, McAllester and
Van Hentenryck, "CLP(Intervals) Revisited"). So no function needs an inverse.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import HORIZON, Value
from cython.cimports.fzn_backend.engine.store import Store
from cython.cimports.fzn_backend.engine.terms import Atom, Term, at_least, negative
from cython.cimports.fzn_backend.model.floats import key_of, number_of
from cython.cimports.fzn_backend.model.model import Range
from cython.cimports.fzn_backend.propagators.floats.float_images import (
    FLOOR,
    INT2FLOAT,
    ROUND,
    Image,
)
from cython.cimports.fzn_backend.propagators.floats.narrowing import Narrowing
from cython.cimports.libc.math import isfinite

# The most by which a printed result differs from the function of the printed arguments.
TOLERANCE = cython.declare(cython.double, 5e-7)
RESULT = cython.declare(cython.int, 2)
# A token is twice the index of the term plus its side, or this: the reason is every bound.
EVERY_BOUND = cython.declare(cython.int, 6)


@cython.final
@cython.cclass
class FloatFunction(Narrowing):
    image: Image
    terms: Term[3]  # two arguments, of which the second may be the constant 0, and the result
    box: Range[3]
    whole_term: cython.int  # the index of the one that is an integer, if any

    def __init__(self, name: str, arguments: list[int], result: Term) -> None:
        self.image = Image(name)
        self.terms[0], self.terms[1] = [*arguments, 0][:2]
        self.terms[RESULT] = result
        operation = self.image.operation
        is_rounding = FLOOR <= operation <= ROUND
        self.whole_term = 0 if operation == INT2FLOAT else RESULT if is_rounding else -1

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        for index in range(3):
            self.watch_bounds(store, self.terms[index])

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return 64

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        for index in range(3):
            self.box[index] = Range(store.lower(self.terms[index]), store.upper(self.terms[index]))
        is_too_large: cython.bint = (
            self.whole_term == 0 and max(self.box[0].lower, -self.box[0].upper) > HORIZON
        )
        store.overflowed |= is_too_large
        if is_too_large or not self.image.meets(self.box, self.box[RESULT]):
            return store.enforce_lazily(at_least(0, 1), EVERY_BOUND)
        hull = self.image.hull
        if self.box[0].lower == self.box[0].upper and self.box[1].lower == self.box[1].upper:
            self.last_level = 0  # It is the last step, so however small it is, it must be taken.
        if not (
            self.move(store, RESULT, 0, hull.lower) and self.move(store, RESULT, 1, -hull.upper)
        ):
            return False
        for index in range(2):
            if self.box[index].lower < self.box[index].upper:
                for side in range(2):
                    if not self.move(store, index, side, self.shaved(index, side)):
                        return False
        is_point: cython.bint = (
            self.box[0].lower == self.box[0].upper and self.box[1].lower == self.box[1].upper
        )
        return not is_point or self.whole_term >= 0 or self.stay_close(store)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def move(self, store: Store, index: cython.int, side: cython.int, bound: Value) -> cython.bint:
        term = negative(self.terms[index]) if side else self.terms[index]
        token = 2 * index + side if self.image.operation <= INT2FLOAT else EVERY_BOUND
        if index == self.whole_term:
            return store.enforce_lazily(at_least(term, bound), token)
        return self.raise_to(store, term, bound, token)

    @cython.cfunc
    @cython.exceptval(check=False)
    def shaved(self, index: cython.int, side: cython.int) -> Value:
        """The new lower bound of an argument, or on side 1 of its negative."""
        whole = self.box[index]
        start = -whole.upper if side else whole.lower
        lower, upper, tried = start, -whole.lower if side else whole.upper, start
        while lower < upper:
            self.box[index] = Range(-tried, -start) if side else Range(start, tried)
            if self.image.meets(self.box, self.box[RESULT]):
                upper = tried
            else:
                lower = tried + 1
            tried = (lower >> 1) + (upper >> 1) + (lower & upper & 1)
        self.box[index] = whole
        return lower

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def stay_close(self, store: Store) -> cython.bint:
        """Where the function is so steep that the last bit of an argument matters, doubles cannot
        state every real solution. Those are given up, and with them any proof."""
        value = self.image.value_at(number_of(self.box[0].lower), number_of(self.box[1].lower))
        if not isfinite(value):
            store.overflowed = True
            return store.enforce_lazily(at_least(0, 1), EVERY_BOUND)
        for side in range(2):
            result = negative(self.terms[RESULT]) if side else self.terms[RESULT]
            least = key_of((-value if side else value) - TOLERANCE * max(abs(value), 1.0))
            if store.lower(result) < least:
                store.overflowed = True
                if not store.enforce_lazily(at_least(result, least), EVERY_BOUND):
                    return False
        return True

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        for bound in range(EVERY_BOUND):
            if token == EVERY_BOUND or (bound != token and bound & 1 == token & 1):
                term = negative(self.terms[bound >> 1]) if bound & 1 else self.terms[bound >> 1]
                store.because(at_least(term, store.lower_at(term, position)))
