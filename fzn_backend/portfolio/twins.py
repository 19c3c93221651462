"""Lets the symmetry twins of several workers divide their space, and share what they learn.

What a twin learns holds only for the smallest of the best solutions. So it is for other twins
alone, and only for those that order and number the variables in the same way.
"""

from __future__ import annotations

from fzn_backend.portfolio.cubes import Cubes
from fzn_backend.search.tree.sharing import Sharing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fzn_backend.portfolio.link import Message
    from fzn_backend.search.driver import Search
    from fzn_backend.search.modes.roles import Role

_SHARED_SIZE = 4


class TwinExchange:
    """The twin is at `place` among `count`. Its first `variable_count` variables are the model's
    as posted, and `order` stands for the order in which it compares solutions."""

    def __init__(
        self, twin: Search, role: Role, place: int, count: int, variable_count: int, order: int
    ) -> None:
        self._twin, self._role = twin, role
        self._signature = order, variable_count
        self._sharing = Sharing(twin.tree, variable_count)
        self._cubes = Cubes(place, count)
        self._splits: dict[tuple[int, int], tuple[int, int]] = {}
        self._has_company = place > 0

    def exchange(self, cost: int | None) -> None:
        """At the twin's root. `cost` is that of the best solution that the run is known to have."""
        twin, heard, self._role.twins_heard = self._twin, self._role.twins_heard, []
        for message in heard:
            # A twin's own solution may have been lost on its way, and then its bound is too strong.
            is_covered = message["cost"] is None or (cost is not None and cost <= message["cost"])
            if message["signature"] == self._signature and is_covered:
                self._has_company = True
                self._sharing.absorb(message["clauses"])
                self._cubes.adopt(message["splits"])
        is_reliable = twin.problem.confinement is None and not twin.problem.engine.store.overflowed
        if self._has_company and is_reliable:
            self._role.twins_to_tell.append(self._news())

    def _news(self) -> Message:
        twin, sharing = self._twin, self._sharing
        twin.tree.shared_size = _SHARED_SIZE
        twin.tree.return_to_root()
        # News may be dropped, and a twin may join late. So the splits are told every time.
        self._splits |= self._cubes.review(twin.divisible, sharing.variable_count)
        return {
            "signature": self._signature,
            "cost": twin.tree.incumbent.cost,
            "clauses": sharing.export(),
            "splits": dict(self._splits),
        }
