"""Posts `bin_packing_load` as sums over the value literals of the items' bins."""

from fzn_backend.errors import Refusal
from fzn_backend.posting.call import Call


def post_bin_packing_load(call: Call) -> None:
    builder = call.builder
    loads, bins, weights, base = call.terms(0), call.terms(1), call.integers(2), call.integer(3)
    if len(bins) != len(weights):
        raise Refusal("there must be one weight for each item")
    if any(weight < 0 for weight in weights):
        raise Refusal("the weights must not be negative")
    if sum(weights) > 2**60 or abs(base) > 2**60:
        raise Refusal("the total weight and the numbers of the bins must lie within -2^60..2^60")
    for term in bins:
        builder.confine(term, base, base + len(loads) - 1)
    if builder.engine.unsatisfiable:
        return
    contents = [([-1], [load]) for load in loads]
    for term, weight in zip(bins, weights, strict=True):
        if weight == 0 or not builder.enumerate(term, -1):
            continue
        for number in builder.values(term):
            coefficients, terms = contents[number - base]
            coefficients.append(weight)
            terms.append(builder.as_term(builder.equals(term, number)))
    for coefficients, terms in contents:
        builder.confine(terms[0], 0, sum(coefficients[1:]))
        call.sums.equal(coefficients, terms, 0)
    call.sums.equal([1] * len(loads), loads, sum(weights))
