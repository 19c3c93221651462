"""The family of all_different."""

from collections.abc import Sequence

from fzn_backend.check.meanings._table import relation
from fzn_backend.check.values import IntegerSet


@relation()
def fzn_all_different_int(values: Sequence[int]) -> bool:
    return len(set(values)) == len(values)


@relation()
def fzn_alldifferent_except(values: Sequence[int], exempt: IntegerSet) -> bool:
    return fzn_all_different_int([value for value in values if value not in exempt])


@relation()
def fzn_alldifferent_except_0(values: Sequence[int]) -> bool:
    return fzn_all_different_int([value for value in values if value != 0])


@relation()
def pyfzn_inverse(
    forward: Sequence[int], forward_first: int, backward: Sequence[int], backward_first: int
) -> bool:
    there = set(enumerate(forward, forward_first))
    return there == {(source, target) for target, source in enumerate(backward, backward_first)}
