"""Posts `all_different`."""

from fzn_backend.posting.call import Call
from fzn_backend.propagators.all_different_value import AllDifferentValue


def post_all_different(call: Call) -> None:
    builder = call.builder
    terms = call.terms(0)
    enumerated = [builder.enumerate(term) for term in terms]
    builder.add(AllDifferentValue(terms))
    if call.store.learning and all(enumerated):
        _require_every_value(call, terms)


def _require_every_value(call: Call, terms: list[int]) -> None:
    """In a permutation each value is taken, which clauses say and learning gains from."""
    values: set[int] = set()
    for term in terms:
        values.update(call.builder.values(term))
        if len(values) > len(terms):
            return
    for value in sorted(values):
        call.builder.clause([call.builder.equals(term, value) for term in terms])
