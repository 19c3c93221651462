"""What the posting functions of resources and rectangles share."""

from fzn_backend.common.errors import Refusal
from fzn_backend.posting.call import Call
from fzn_backend.posting.literals import bounds_of, opposite

# A start, a duration, and a demand or the literal that says whether the task takes part.
Task = tuple[int, int, int]


def parallel_arrays(call: Call, count: int) -> list[list[int]]:
    """The first arguments, which must be arrays of one length, with their terms made narrow."""
    arrays = [call.terms(index) for index in range(count)]
    if any(len(array) != len(arrays[0]) for array in arrays):
        raise Refusal("its arrays must have the same length")
    for array in arrays:
        for term in array:
            call.builder.narrow(term)
    return arrays


def require_non_negative(call: Call, terms: list[int]) -> None:
    for term in terms:
        call.builder.require(call.builder.at_least(term, 0))


def lower(call: Call, term: int) -> int:
    return bounds_of(call.store, term)[0]


def upper(call: Call, term: int) -> int:
    return bounds_of(call.store, term)[1]


def extent(call: Call, tasks: list[Task]) -> int:
    """From the earliest start to the latest end."""
    end = max(upper(call, start) + upper(call, duration) for start, duration, _ in tasks)
    return end - min(lower(call, start) for start, _, _ in tasks)


def separate(call: Call, ways: list[tuple[int, int, int]], excuses: list[int]) -> None:
    """Post that an excuse is true, or `origin + size <= other` for one of the ways.

    Each way gets a Boolean, on which the search can branch and from which it can learn.
    """
    possible = []
    for origin, size, other in ways:
        if upper(call, origin) + upper(call, size) <= lower(call, other):
            return
        if lower(call, origin) + lower(call, size) <= upper(call, other):
            possible.append([origin, size, other])
    builder = call.builder
    if len(possible) == 2 and all(upper(call, excuse) < 1 for excuse in excuses):
        choice = builder.boolean()
        literals = [choice, opposite(choice)]
    else:
        literals = [builder.boolean() for _ in possible]
        builder.clause(literals + excuses)
    for terms, literal in zip(possible, literals, strict=True):
        call.sums.at_most([1, 1, -1], terms, 0, literal)
