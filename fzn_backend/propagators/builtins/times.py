"""`first * second = product`, on bounds, in 128 bits."""

import cython
from cython.cimports.fzn_backend.engine.numbers import (
    Value,
    Wide,
    floor_divide,
    saturated,
)
from cython.cimports.fzn_backend.engine.openness import is_unbounded
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import Store
from cython.cimports.fzn_backend.engine.terms import Term, at_least, at_most, negative


@cython.final
@cython.cclass
class Times(Propagator):
    first: Term
    second: Term
    product: Term

    def __init__(self, first: Term, second: Term, product: Term) -> None:
        self.first = first
        self.second = second
        self.product = product

    @cython.cfunc
    def subscribe(self, store: Store) -> cython.void:
        self.watch_bounds(store, self.first)
        self.watch_bounds(store, self.second)
        self.watch_bounds(store, self.product)

    @cython.cfunc
    @cython.exceptval(check=False)
    def evaluate(self, store: Store) -> Value:
        return 8

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def propagate(self, store: Store) -> cython.bint:
        if straddles_zero(store, self.first) and straddles_zero(store, self.second):
            return bound_mixed(store, self.first, self.second, self.product) and bound_mixed(
                store, negative(self.first), self.second, negative(self.product)
            )
        return bound_if_signed(store, self.first, self.second, self.product) and bound_if_signed(
            store, self.second, self.first, self.product
        )


@cython.cfunc
@cython.exceptval(check=False)
def straddles_zero(store: Store, term: Term) -> cython.bint:
    return store.lower(term) < 0 < store.upper(term)


@cython.cfunc
def bound_if_signed(store: Store, scale: Term, other: Term, product: Term) -> cython.bint:
    if straddles_zero(store, scale):
        return True
    if store.lower(scale) < 0:
        scale, product = negative(scale), negative(product)
    return bound_above(store, scale, other, product) and bound_above(
        store, scale, negative(other), negative(product)
    )


@cython.cfunc
def bound_above(store: Store, scale: Term, other: Term, product: Term) -> cython.bint:
    """Lower the upper bounds of `other` and `product`, given that `scale >= 0`."""
    least, most = store.lower(scale), store.upper(scale)
    upper = store.upper(other)
    limit = saturated(cython.cast(Wide, upper) * (most if upper >= 0 else least))
    if limit < store.upper(product):
        store.because(at_least(scale, 0 if upper >= 0 else least))
        if upper > 0:
            store.because_upper(scale)
        if upper < 0 or most > 0:
            store.because_upper(other)
        elif upper == 0:
            store.because_upper(scale)
        if not store.enforce(at_most(product, limit)):
            return False

    upper = store.upper(product)
    if is_unbounded(store, product) or (least if upper >= 0 else most) == 0:
        return True
    limit = upper // least if upper >= 0 else saturated(floor_divide(upper, most))
    if limit < store.upper(other):
        store.because(at_least(scale, least if upper >= 0 else 0))
        if upper < 0 and limit < -1:
            store.because_upper(scale)
        store.because_upper(product)
        return store.enforce(at_most(other, limit))
    return True


@cython.cfunc
def bound_mixed(store: Store, first: Term, second: Term, product: Term) -> cython.bint:
    """Lower the product's upper bound when both factors can have either sign."""
    both_low = saturated(cython.cast(Wide, store.lower(first)) * store.lower(second))
    both_high = saturated(cython.cast(Wide, store.upper(first)) * store.upper(second))
    store.because_lower(first)
    store.because_upper(first)
    store.because_lower(second)
    store.because_upper(second)
    return store.enforce(at_most(product, max(both_low, both_high)))
