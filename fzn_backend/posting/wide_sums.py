"""Posts the inequalities whose sums need 128 bits."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Wide, common_divisor, floor_divide
from cython.cimports.fzn_backend.engine.terms import Literal
from cython.cimports.fzn_backend.posting.sums import Sums
from cython.cimports.fzn_backend.propagators.builtins.wide_linear import WideLinear


def post_wide_sum(sums: Sums, condition: Literal) -> None:
    """`condition -> sum <= 0`"""
    divisor: Wide = 0
    for summand in sums.summands:
        divisor = common_divisor(divisor, summand.coefficient)
    wide = WideLinear()
    wide.summands = sums.summands
    index: cython.size_t
    for index in range(wide.summands.size()):
        wide.summands[index].coefficient //= divisor
    wide.limit = floor_divide(-sums.constant, divisor)
    wide.condition = condition
    sums.wide.append(wide)
    sums.builder.add(wide)


def narrow_wide_sums(sums: Sums) -> None:
    """Replace the propagators that root propagation has brought within 64 bits."""
    waiting, sums.wide = sums.wide, []
    wide: WideLinear
    for wide in waiting:
        sums.summands = wide.summands
        sums.constant = -wide.limit
        if sums.is_narrow():
            wide.retire(sums.store)
            sums.builder.constraint = wide.constraint
            sums.post_at_most(wide.condition)
        else:
            sums.wide.append(wide)
