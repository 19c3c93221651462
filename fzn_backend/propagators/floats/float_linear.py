"""`condition -> sum(weights * terms) <= limit` on floats, or with `<`. The weights are positive.

`<=` rounds so as to keep every real solution. On fixed terms `<` is exactly the negation of `>=`,
so the printed values satisfy it, and sides that differ by no more than the rounding count as equal.
"""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.store import Store
from cython.cimports.fzn_backend.engine.terms import (
    Atom,
    Literal,
    Term,
    at_least,
    fails,
    holds,
    negative,
)
from cython.cimports.fzn_backend.model.floats import LARGEST_KEY, key_of, number_of
from cython.cimports.fzn_backend.propagators.floats.intervals import (
    End,
    least_key,
    lower_end,
    make_end,
    mirrored,
    product_below,
    quotient_below,
    sum_below,
    upper_end,
)
from cython.cimports.fzn_backend.propagators.floats.narrowing import Narrowing
from cython.cimports.libc.float import DBL_MAX
from cython.cimports.libc.math import INFINITY, isinf
from cython.cimports.libcpp.vector import vector

# Terms whose sizes add up to this may overflow, and are also added at a smaller scale.
VAST = cython.declare(cython.double, 1.7e308)
SHRINKING = cython.declare(cython.double, 2.0**-544)


@cython.final
@cython.cclass
class FloatLinear(Narrowing):
    weights: vector[cython.double]
    terms: vector[Term]
    start: End  # the negated limit
    condition: Literal
    is_strict: cython.bint
    # For each term its least contribution, and the sum of `start` and those before it.
    parts: vector[End]
    prefixes: vector[End]

    def __init__(
        self,
        weights: list[float],
        terms: list[int],
        limit: float,
        condition: Literal,
        is_strict: bool,
    ) -> None:
        self.weights, self.terms = weights, terms
        self.condition, self.is_strict = condition, is_strict
        key = key_of(-limit)
        self.start = make_end((upper_end(key) if is_strict else lower_end(key)).value, False)
        self.parts.resize(len(terms))
        self.prefixes.resize(len(terms))

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        for term in self.terms:
            self.watch_lower(store, term)
        self.watch_lower(store, self.condition)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return 4 * self.terms.size() + 1

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        if store.is_false(holds(self.condition)):
            return self.retire(store)
        count: cython.int = self.terms.size()
        excess = self.start
        size: cython.double = abs(excess.value)
        widest: cython.double = 0
        for index in range(count):
            lower = store.lower(self.terms[index])
            self.prefixes[index] = excess
            self.parts[index] = self.contribution(index, lower)
            excess = self.add(excess, self.parts[index])
            widest = max(widest, self.span(store, index))
            if lower > -LARGEST_KEY or store.is_fixed(self.terms[index]):
                size += self.weights[index] * abs(number_of(lower))
        if size >= VAST:
            if self.fails_when_shrunk(store):
                return store.enforce_lazily(fails(self.condition), count)
            if self.is_strict:
                return True  # It rounds up, which makes too much of a term that overflows downward.
        if excess.value > 0 or (excess.value == 0 and excess.is_open != self.is_strict):
            return store.enforce_lazily(fails(self.condition), count)
        # A term that spans less than this has nothing to lose, whatever the rounding.
        room: cython.double = -excess.value - 1e-9 * size if size < VAST else 0
        if not store.is_true(holds(self.condition)) or widest < room < INFINITY:
            return True
        suffix = make_end(0.0, False)
        for index in range(count - 1, -1, -1):
            if not self.span(store, index) < room < INFINITY:
                rest = self.add(self.prefixes[index], suffix)
                rest.is_open = rest.is_open != self.is_strict
                bound = quotient_below(rest, make_end(self.weights[index], False))
                if not self.raise_to(store, negative(self.terms[index]), least_key(bound), index):
                    return False
            suffix = self.add(suffix, self.parts[index])
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def span(self, store: Store, index: cython.int) -> cython.double:
        term = self.terms[index]
        width: cython.double = number_of(store.upper(term)) - number_of(store.lower(term))
        return (
            1.000001 * self.weights[index] * width if store.upper(term) < LARGEST_KEY else INFINITY
        )

    @cython.cfunc
    @cython.exceptval(check=False)
    def fails_when_shrunk(self, store: Store) -> cython.bint:
        """What underflows at this scale is far below the rounding of a vast sum.

        A term with no bound counts as the last double, for no event tells when it is fixed there.
        """
        excess = self.start.value * SHRINKING * SHRINKING
        size: cython.double = abs(excess)
        is_at_the_end: cython.bint = False
        for index in range(self.terms.size()):
            lower = store.lower(self.terms[index])
            is_at_the_end |= lower <= -LARGEST_KEY
            part = (self.weights[index] * SHRINKING) * (number_of(lower) * SHRINKING)
            excess += part
            size += abs(part)
        rounding = (self.terms.size() + 4) * 2.0**-52 * size
        is_violated: cython.bint = excess >= -rounding if self.is_strict else excess > rounding
        store.overflowed |= is_violated and is_at_the_end  # A real number could lie further out.
        return is_violated

    @cython.cfunc
    @cython.exceptval(check=False)
    def contribution(self, index: cython.int, lower: Value) -> End:
        weight = make_end(self.weights[index], False)
        if not self.is_strict or lower == -LARGEST_KEY:
            return product_below(weight, lower_end(lower))
        above = mirrored(product_below(weight, lower_end(-lower)))
        return make_end(min(above.value, DBL_MAX), above.is_open)

    @cython.cfunc
    @cython.exceptval(check=False)
    def add(self, first: End, second: End) -> End:
        if not self.is_strict:
            return sum_below(first, second)
        if first.value == -INFINITY or second.value == -INFINITY:
            return make_end(-INFINITY, True)
        total = mirrored(sum_below(mirrored(first), mirrored(second)))
        return make_end(DBL_MAX, True) if isinf(total.value) else total

    @cython.cfunc
    def explain(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.void:
        count: cython.int = self.terms.size()
        for index in range(count):
            if index != token:
                term = self.terms[index]
                store.because(at_least(term, store.lower_at(term, position)))
        if token < count:
            store.because(holds(self.condition))
