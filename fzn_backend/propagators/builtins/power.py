"""`base ^ exponent = result`, on bounds. A negative exponent e means `1 div base ^ -e`."""

import cython
from cython.cimports.fzn_backend.engine.numbers import LIMIT, Value, Wide, saturated
from cython.cimports.fzn_backend.engine.openness import is_unbounded
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import Store
from cython.cimports.fzn_backend.engine.terms import Term, at_least, at_most, negative


@cython.final
@cython.cclass
class Power(Propagator):
    base: Term
    exponent: Term
    result: Term

    def __init__(self, base: Term, exponent: Term, result: Term) -> None:
        self.base = base
        self.exponent = exponent
        self.result = result

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        self.watch_bounds(store, self.base)
        self.watch_bounds(store, self.exponent)
        self.watch_bounds(store, self.result)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return 15

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        base, result = self.base, self.result
        exponent = store.lower(self.exponent)
        if not store.is_fixed(self.exponent):
            return self.bound_by_magnitudes(store)
        if exponent <= 0:
            return self.settle_small_exponent(store, exponent)
        if exponent & 1:
            return self.bound_above(store, base, result) and self.bound_above(
                store, negative(base), negative(result)
            )
        if store.upper(base) <= 0:
            base = negative(base)
        if store.lower(base) >= 0:
            return self.bound_above(store, base, result) and self.bound_below(store, base)
        store.because_fixed(self.exponent)
        return (
            store.enforce(at_least(result, 0))
            and self.bound_by_magnitudes(store)
            and self.bound_base(store, base, result)
            and self.bound_base(store, negative(base), result)
        )

    @cython.cfunc
    def bound_above(self, store: Store, base: Term, result: Term) -> cython.bint:
        """For an exponent under which the result grows with the base."""
        exponent = store.lower(self.exponent)
        store.because_fixed(self.exponent)
        store.because_upper(base)
        if not exponent & 1:
            store.because(at_least(base, 0))
        return store.enforce(
            at_most(result, power(store.upper(base), exponent))
        ) and self.bound_base(store, base, result)

    @cython.cfunc
    def bound_base(self, store: Store, base: Term, result: Term) -> cython.bint:
        exponent = store.lower(self.exponent)
        upper = store.upper(result)
        if is_unbounded(store, result) or power(store.upper(base), exponent) <= upper:
            return True
        store.because_fixed(self.exponent)
        store.because_upper(result)
        limit = root(upper, exponent) if upper >= 0 else -root(-upper - 1, exponent) - 1
        return store.enforce(at_most(base, limit))

    @cython.cfunc
    def bound_below(self, store: Store, base: Term) -> cython.bint:
        """For an even exponent and a base that is not negative."""
        exponent = store.lower(self.exponent)
        store.because_fixed(self.exponent)
        store.because_lower(base)
        if not store.enforce(at_least(self.result, power(store.lower(base), exponent))):
            return False
        if power(store.lower(base), exponent) >= store.lower(self.result):
            return True
        store.because_fixed(self.exponent)
        store.because(at_least(base, 0))
        store.because_lower(self.result)
        return store.enforce(at_least(base, root(store.lower(self.result) - 1, exponent) + 1))

    @cython.cfunc
    def bound_by_magnitudes(self, store: Store) -> cython.bint:
        least, most = store.lower(self.base), store.upper(self.base)
        limit = power(max(most, -least, 1), max(store.upper(self.exponent), 0))
        for side in range(2):
            store.because_lower(self.base)
            store.because_upper(self.base)
            store.because_upper(self.exponent)
            if not store.enforce(at_most(negative(self.result) if side else self.result, limit)):
                return False
        if least < 1 or store.lower(self.exponent) < 0:
            return True
        store.because_lower(self.base)
        store.because_lower(self.exponent)
        if not store.enforce(at_least(self.result, power(least, store.lower(self.exponent)))):
            return False
        if least == 1 or is_unbounded(store, self.result):
            return True
        exponent: Value = 0
        while power(least, exponent + 1) <= store.upper(self.result):
            exponent += 1
        store.because_lower(self.base)
        store.because_upper(self.result)
        return store.enforce(at_most(self.exponent, exponent))

    @cython.cfunc
    def settle_small_exponent(self, store: Store, exponent: Value) -> cython.bint:
        base = store.lower(self.base)
        if exponent < 0 and not store.is_fixed(self.base):
            return self.bound_by_magnitudes(store)
        if exponent < 0 and base == 0:
            store.because_fixed(self.base)
            store.because(at_most(self.exponent, -1))
            return store.fail()
        value = 1 if exponent == 0 else power(base, -exponent) if -1 <= base <= 1 else 0
        for side in range(2):
            store.because_fixed(self.exponent)
            if exponent < 0:
                store.because_fixed(self.base)
            atom = at_most(self.result, value) if side else at_least(self.result, value)
            if not store.enforce(atom):
                return False
        return True


@cython.cfunc
@cython.exceptval(check=False)
def power(base: Value, exponent: Value) -> Value:
    """For an exponent that is not negative. A result past 64 bits is infinite."""
    # Beyond 64 only the parity matters.
    steps = exponent if exponent <= 64 else 64 + (exponent & 1)
    result: Value = 1
    for _ in range(steps):
        result = saturated(cython.cast(Wide, result) * base)
    return result


@cython.cfunc
@cython.exceptval(check=False)
def root(number: Value, exponent: Value) -> Value:
    """The largest integer whose power is at most the number, which is not negative."""
    low: Value = 0
    high: Value = min(number, LIMIT)
    while low < high:
        middle = low + (high - low + 1) // 2
        if power(middle, exponent) <= number:
            low = middle
        else:
            high = middle - 1
    return low
