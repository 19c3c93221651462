"""The family of all_different."""

from collections.abc import Sequence

from fzn_backend.check.meanings._table import relation


@relation()
def fzn_all_different_int(values: Sequence[int]) -> bool:
    return len(set(values)) == len(values)
