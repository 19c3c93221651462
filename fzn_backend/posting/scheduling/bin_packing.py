"""Posts `bin_packing_load` as a sum of value literals for each bin, or as one propagator."""

from fzn_backend.common.errors import Refusal
from fzn_backend.posting.call import Call
from fzn_backend.posting.literals import bounds_of
from fzn_backend.posting.sizes import is_too_large
from fzn_backend.propagators.counting.loads import Loads
from fzn_backend.propagators.scheduling.packing_bound import SIZE_LIMIT, PackingBound


def post_bin_packing_load(call: Call) -> None:
    builder = call.builder
    loads, bins, weights, base = call.terms(0), call.terms(1), call.integers(2), call.integer(3)
    if len(bins) != len(weights):
        raise Refusal("there must be one weight for each item")
    if any(weight < 0 for weight in weights):
        raise Refusal("the weights must not be negative")
    total = sum(weights)
    if total > 2**60 or abs(base) > 2**60:
        raise Refusal("the total weight and the numbers of the bins must lie within -2^60..2^60")
    for term in bins:
        builder.confine(term, base, base + len(loads) - 1)
    if builder.engine.unsatisfiable:
        return
    items = [(term, weight) for term, weight in zip(bins, weights, strict=True) if weight]
    terms = [term for term, _ in items]
    if is_too_large(builder, terms, len(loads)):
        for load in loads:
            builder.confine(load, 0, total)
        numbers = list(range(base, base + len(loads)))
        builder.add(Loads(terms, [weight for _, weight in items], numbers, loads))
    else:
        _post_sums(call, items, loads, base)
    call.sums.equal([1] * len(loads), loads, total)
    capacity = capacity_of(call)
    if capacity and call.store.learning and not builder.engine.unsatisfiable:
        builder.add(PackingBound(terms, [weight for _, weight in items], loads, base, capacity))


def capacity_of(call: Call) -> int:
    """That of the largest bin, or 0 if the bound L2 can say no more than the sums do."""
    loads, weights = call.terms(0), call.integers(2)
    capacity = max((bounds_of(call.store, load)[1] for load in loads), default=0)
    is_narrow = capacity * (len(loads) + len(weights)) < SIZE_LIMIT
    return capacity if is_narrow and capacity > 0 and max(weights, default=0) > 1 else 0


def _post_sums(call: Call, items: list[tuple[int, int]], loads: list[int], base: int) -> None:
    builder = call.builder
    contents = [([-1], [load]) for load in loads]
    for term, weight in items:
        if not builder.enumerate(term, -1):
            continue
        for number in builder.values(term):
            coefficients, terms = contents[number - base]
            coefficients.append(weight)
            terms.append(builder.as_term(builder.equals(term, number)))
    for coefficients, terms in contents:
        builder.confine(terms[0], 0, sum(coefficients[1:]))
        call.sums.equal(coefficients, terms, 0)
