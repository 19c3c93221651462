"""From the options to a scheduler."""

from fzn_backend.common.options import REVISION_ORDERS, Options, UsageError
from fzn_backend.revision import heaps, orders, queues
from fzn_backend.revision.schedulers import ByConstraint, ByVariable, Observer

_ORDERS = {
    "fifo": orders.Order,
    "arity": orders.Arity,
    "prod_dom": orders.DomainProduct,
    "prod_dom_w": lambda: orders.Weighted(orders.DomainProduct()),
    "eval": orders.Evaluator,
    "eval_w": lambda: orders.Weighted(orders.Evaluator()),
    "adaptive": lambda: orders.Adaptive(orders.Evaluator()),
    "dom": orders.DomainSize,
    "dom_wdeg": orders.DomainOverWeights,
}
_QUEUES = {
    "fifos": queues.Fifos,
    "binary": heaps.BinaryHeap,
    "binomial": heaps.BinomialHeap,
    "fibonacci": heaps.FibonacciHeap,
    "bitvector": queues.BitVector,
}


def scheduler_for(options: Options) -> Observer | None:
    """None if the engine's own loop does what is asked."""
    propagation = options.propagation or "constraint"
    fitting = REVISION_ORDERS[propagation]
    order = options.revision_order or fitting[0]
    queue = options.queue or "fifos"
    if order not in fitting:
        other = "variable" if propagation == "constraint" else "constraint"
        raise UsageError(
            f"the revision order {order} ranks {other}s, so it needs --propagation {other}; "
            f"the orders for {propagation}s are {', '.join(fitting)}"
        )
    if order == "fifo" and queue != "fifos":
        raise UsageError(
            f"the revision order fifo has no priorities for the queue {queue} to sort; "
            "choose another order, or leave the queue out"
        )
    if (order, queue) == ("eval", "fifos"):
        return Observer(orders.Order(), True) if options.profile else None
    kind = ByVariable if propagation == "variable" else ByConstraint
    return kind(_ORDERS[order](), _QUEUES[queue](), options.profile)
