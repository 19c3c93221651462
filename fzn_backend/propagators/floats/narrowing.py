"""What the propagators on floats share: they do not follow a slow convergence to its end."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.engine.propagator import Propagator
from cython.cimports.fzn_backend.engine.store import Store
from cython.cimports.fzn_backend.engine.terms import Term, at_least
from cython.cimports.fzn_backend.model.floats import LARGEST_KEY, number_of

# A step is small if it takes less than this share of the interval.
SMALL_SHARE = cython.declare(cython.double, 0.1)
SMALL_STEPS_PER_LEVEL = cython.declare(cython.int, 32)


class Narrowing(Propagator):
    last_level: cython.int  # plus one
    patience: cython.int

    def raise_to(self, store: Store, term: Term, key: Value, token: cython.int) -> cython.bint:
        """Lazily enforce a float's lower bound, unless it is one small step too many."""
        lower, upper = store.lower(term), store.upper(term)
        if key <= lower:
            return True
        if key >= LARGEST_KEY == upper:
            store.overflowed = True
            key = LARGEST_KEY + 1
        if store.level + 1 != self.last_level:
            self.last_level, self.patience = store.level + 1, SMALL_STEPS_PER_LEVEL
        old = number_of(lower)
        width = max(abs(old), 1.0) if upper == LARGEST_KEY else number_of(upper) - old
        is_bounded: cython.bint = lower > -LARGEST_KEY
        if key < upper and is_bounded and number_of(key) - old < SMALL_SHARE * width:
            if self.patience == 0:
                return True
            self.patience -= 1
        return store.enforce_lazily(at_least(term, key), token)
