"""Posts `bin_packing_load` as a sum of value literals for each bin, or as one propagator."""

from fzn_backend.common.errors import Refusal
from fzn_backend.posting.call import Call
from fzn_backend.posting.sizes import is_too_large
from fzn_backend.propagators.counting.loads import Loads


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
