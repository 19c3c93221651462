"""What the engine asks of a propagator."""

import cython
from cython.cimports.fzn_backend.engine.numbers import INFINITE, Value
from cython.cimports.fzn_backend.engine.propagator import EVENT_COUNT, ON_FIX, ON_HOLE, ON_LOWER
from cython.cimports.fzn_backend.engine.store import NONE, Store, Subscription
from cython.cimports.fzn_backend.engine.terms import Atom, Term, negative, variable_of, view_of
from cython.cimports.libcpp.vector import vector


class Propagator:
    """Filters the domains for one constraint, and says why.

    It runs once when it is added, at the root, and then after the events it has subscribed to.
    Once all its variables are fixed it must fail unless the constraint holds.
    """

    # Weighted subscriptions draw on this, and wake the propagator only once it is negative.
    budget: Value
    # Set this if one run reaches a fixpoint: the propagator's own changes then don't wake it.
    idempotent: cython.char
    # Set this if `evaluate` depends on the domains: otherwise it is asked only once.
    cost_varies: cython.char
    # The tags of the subscriptions that fired since the last run, perhaps more than once each.
    changed: vector[cython.int]

    def subscribe(self, store: Store) -> None:
        raise NotImplementedError

    def propagate(self, store: Store) -> cython.bint:
        """False means a conflict, which the store has been told about."""
        raise NotImplementedError

    def explain(self, store: Store, token: cython.int, atom: Atom, position: cython.int) -> None:
        """State with `because` why the atom, enforced lazily at this position, had to hold.

        The atom may be weaker than the one enforced. The reason must have held before `position`.
        """
        raise NotImplementedError

    def evaluate(self, store: Store) -> Value:
        """About how many steps a run takes."""
        return 1

    def explain_as_difference(
        self, store: Store, token: cython.int, atom: Atom, position: cython.int
    ) -> cython.int:
        """If a lazy change is an instance of `atom.view >= view + constant`, return that view.

        The stated reason must imply the inequality, whatever the value of the view.
        """
        return NONE

    def retire(self, store: Store) -> cython.bint:
        """The constraint is entailed: sleep until the search backtracks. Returns success."""
        store.save(cython.address(self.budget), INFINITE)
        return True

    def watch(self, store: Store, term: Term, event: cython.int, weight: Value) -> None:
        if store.is_fixed(term):
            return
        variable = cython.address(store.variables[variable_of(term)])
        if variable.subscribers == NONE:
            variable.subscribers = store.subscribers.size()
            store.subscribers.resize(variable.subscribers + EVENT_COUNT)
        if event == ON_LOWER:
            event = view_of(term) & 1
        subscription = Subscription(cython.cast(cython.p_void, self), weight)
        store.subscribers[variable.subscribers + event].push_back(subscription)

    def watch_lower(self, store: Store, term: Term, tag: cython.int = -1) -> None:
        self.watch(store, term, ON_LOWER, ~tag)

    def watch_upper(self, store: Store, term: Term, tag: cython.int = -1) -> None:
        self.watch(store, negative(term), ON_LOWER, ~tag)

    def watch_bounds(self, store: Store, term: Term, tag: cython.int = -1) -> None:
        self.watch_lower(store, term, tag)
        self.watch_upper(store, term, tag)

    def watch_fix(self, store: Store, term: Term, tag: cython.int = -1) -> None:
        """Fires exactly once when the term becomes fixed, unless it already is."""
        self.watch(store, term, ON_FIX, ~tag)

    def watch_domain(self, store: Store, term: Term, tag: cython.int = -1) -> None:
        self.watch_bounds(store, term, tag)
        self.watch(store, term, ON_HOLE, ~tag)
