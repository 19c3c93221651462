"""The keys by which waiting propagators or variables are ordered, least first."""

import cython
from cython.cimports.fzn_backend.engine.engine import Engine
from cython.cimports.fzn_backend.engine.propagator import EVENT_COUNT, Propagator
from cython.cimports.fzn_backend.engine.store import NONE, Store
from cython.cimports.libcpp.algorithm import sort, unique
from cython.cimports.libcpp.vector import vector

# The paper's keys have 31 bits.
LARGEST_PRODUCT = cython.declare(cython.double, 2.0**31)
# How fast a propagator's record follows its latest runs, and the least that it can fall to.
LEARNING_RATE = cython.declare(cython.double, 2.0**-4)
LEAST_SUCCESS = cython.declare(cython.double, 2.0**-8)


class Order:
    """This base gives every item the same key, which leaves them in order of arrival."""

    store: Store
    engine: Engine
    scopes: vector[vector[cython.int]]  # the variables that each propagator has subscribed to
    constraints_on: vector[vector[cython.int]]  # and the reverse

    def survey(self, engine: Engine) -> cython.int:
        """Take stock of the network, at the start and whenever it has grown."""
        self.engine = engine
        self.store = store = engine.store
        self.constraints_on.assign(store.variables.size(), vector[cython.int]())
        for variable in range(store.variables.size()):
            first = store.variables[variable].subscribers
            around = cython.address(self.constraints_on[store.subject(variable)])
            for event in range(0 if first == NONE else EVENT_COUNT):
                for subscription in store.subscribers[first + event]:
                    around.push_back(cython.cast(Propagator, subscription.propagator).index)
        self.scopes.assign(engine.pointers.size(), vector[cython.int]())
        for variable in range(store.variables.size()):
            around = cython.address(self.constraints_on[variable])
            sort(around.begin(), around.end())
            around.erase(unique(around.begin(), around.end()), around.end())
            for propagator in around[0]:
                self.scopes[propagator].push_back(variable)
        return 0

    def key(self, item: cython.int) -> cython.double:
        return 0

    def note(
        self, propagator: cython.int, has_pruned: cython.bint, has_failed: cython.bint
    ) -> None:
        """Learn from the outcome of a revision."""


@cython.final
@cython.cclass
class Arity(Order):
    @cython.cfunc
    @cython.exceptval(check=False)
    def key(self, item: cython.int) -> cython.double:
        """The fourth power keeps the order, and gives each doubling a FIFO of its own."""
        arity: cython.double = self.scopes[item].size()
        return arity * arity * arity * arity


@cython.final
@cython.cclass
class DomainProduct(Order):
    @cython.cfunc
    @cython.exceptval(check=False)
    def key(self, item: cython.int) -> cython.double:
        product: cython.double = 1
        for variable in self.scopes[item]:
            product *= self.store.size(2 * variable)
            if product >= LARGEST_PRODUCT:
                return LARGEST_PRODUCT
        return product


@cython.final
@cython.cclass
class Evaluator(Order):
    @cython.cfunc
    @cython.exceptval(check=False)
    def key(self, item: cython.int) -> cython.double:
        return cython.cast(Propagator, self.engine.pointers[item]).evaluate(self.store)


@cython.final
@cython.cclass
class DomainSize(Order):
    """For variables."""

    @cython.cfunc
    @cython.exceptval(check=False)
    def key(self, item: cython.int) -> cython.double:
        return self.store.size(2 * item)


@cython.final
@cython.cclass
class DomainOverWeights(Order):
    """For variables: the size over the weights of the variable's propagators."""

    failures: vector[cython.double]  # of each variable's propagators

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def survey(self, engine: Engine) -> cython.int:
        self.failures.resize(engine.store.variables.size())
        return Order.survey(self, engine)

    @cython.cfunc
    @cython.exceptval(check=False)
    def key(self, item: cython.int) -> cython.double:
        return self.store.size(2 * item) / (self.constraints_on[item].size() + self.failures[item])

    @cython.cfunc
    @cython.exceptval(check=False)
    def note(
        self, propagator: cython.int, has_pruned: cython.bint, has_failed: cython.bint
    ) -> cython.void:
        if has_failed:
            for variable in self.scopes[propagator]:
                self.failures[variable] += 1


@cython.cclass
class Weighted(Order):
    """Another order's key over the propagator's weight: 1, and 1 more for each failure."""

    cost: Order
    weights: vector[cython.double]

    def __init__(self, cost: Order) -> None:
        self.cost = cost

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def survey(self, engine: Engine) -> cython.int:
        self.weights.resize(engine.pointers.size(), 1)
        return self.cost.survey(engine)

    @cython.cfunc
    @cython.exceptval(check=False)
    def key(self, item: cython.int) -> cython.double:
        return self.cost.key(item) / self.weights[item]

    @cython.cfunc
    @cython.exceptval(check=False)
    def note(
        self, propagator: cython.int, has_pruned: cython.bint, has_failed: cython.bint
    ) -> cython.void:
        self.weights[propagator] += has_failed


@cython.final
@cython.cclass
class Adaptive(Weighted):
    """The cost of a useful run: the weight is the recent share of runs that pruned or failed.

    Sorting trials by cost over chance of success minimises the expected cost of the first success
    (Smith, "Various Optimizers for Single-Stage Production").
    """

    @cython.cfunc
    @cython.exceptval(check=False)
    def note(
        self, propagator: cython.int, has_pruned: cython.bint, has_failed: cython.bint
    ) -> cython.void:
        weight = self.weights[propagator]
        weight += LEARNING_RATE * ((has_pruned | has_failed) - weight)
        self.weights[propagator] = max(weight, LEAST_SUCCESS)
