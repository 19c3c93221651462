"""The row of bin packing that its sums do not imply: enough bins are in use."""

from fzn_backend.posting.call import Call
from fzn_backend.posting.scheduling.bin_packing import capacity_of
from fzn_backend.propagators.scheduling.packing_bound import fewest_bins
from fzn_backend.relaxation.rows import Rows


def state_bin_packing(call: Call, rows: Rows) -> bool:
    if capacity := capacity_of(call):
        # As a literal, a load says that it is positive.
        rows.count(call.terms(0), -1).at_most(-fewest_bins(call.integers(2), capacity))
    return False
