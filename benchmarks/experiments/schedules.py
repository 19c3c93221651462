"""The ways to schedule revisions, and those of them that are columns in Vion's tables."""

from dataclasses import dataclass

_ORDERS = {
    "variable": ("fifo", "dom", "dom_wdeg"),
    "constraint": ("fifo", "arity", "prod_dom", "prod_dom_w", "eval", "eval_w", "adaptive"),
}
_PRIORITY_QUEUES = ("bitvector", "binary", "binomial", "fibonacci")


@dataclass(frozen=True)
class Schedule:
    propagation: str
    order: str
    queue: str

    @property
    def flags(self) -> list[str]:
        return [
            *("--propagation", self.propagation),
            *("--revision-order", self.order),
            *("--queue", self.queue),
        ]

    @property
    def label(self) -> str:
        queue = "" if self.order == "fifo" else f" {self.queue}"
        return f"{self.propagation[0].upper()} {self.order}{queue}"


DEFAULT = Schedule("constraint", "eval", "fifos")
EVERY_SCHEDULE = [
    Schedule(propagation, order, queue)
    for propagation, orders in _ORDERS.items()
    for order in orders
    for queue in ("fifos", *_PRIORITY_QUEUES)
    if order != "fifo" or queue == "fifos"
]
TABLE_3 = [
    *(Schedule("variable", "dom", queue) for queue in _PRIORITY_QUEUES),
    *(Schedule("constraint", "eval", queue) for queue in _PRIORITY_QUEUES),
]
TABLE_4 = [
    Schedule("variable", "fifo", "fifos"),
    Schedule("variable", "dom", "binary"),
    Schedule("variable", "dom_wdeg", "binary"),
    Schedule("constraint", "fifo", "fifos"),
    Schedule("constraint", "prod_dom", "binomial"),
    Schedule("constraint", "prod_dom_w", "binomial"),
    Schedule("constraint", "eval", "binomial"),
    Schedule("constraint", "eval_w", "binomial"),
    Schedule("constraint", "arity", "fifos"),
    DEFAULT,
    Schedule("constraint", "adaptive", "fifos"),
]
