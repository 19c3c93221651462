"""Symmetry twins that work together, in two searches that take turns in this process."""

from unittest import mock

import pytest

from fzn_backend.portfolio.twins import TwinExchange
from fzn_backend.search import tuning
from tests.support.rehearsal import every_mode_at_once
from tests.support.running import load
from tests.symmetry.test_twin import colouring, dense_graph


def race(text, spoil=lambda message: message):
    """The proved optimum, and the messages that have passed between the twins."""
    costs, messages = [], []
    with every_mode_at_once("symmetry", 10**6):
        searches = [load(text, workers=2, relaxation="off").search for _ in range(2)]
        streams = [search.events(worker) for worker, search in enumerate(searches)]
        while True:
            for search, other, events in zip(searches, searches[::-1], streams, strict=True):
                event = next(events, None)
                if event is None:
                    assert search.is_complete
                    return min(costs), messages
                search.role.standing = {"symmetry": 1.0}
                cost = search.tree.incumbent.cost
                if event.is_solution:
                    costs.append(cost)
                elif event.at_root and costs and (cost is None or min(costs) < cost):
                    search.accept_cost(min(costs))
                    search.tree.return_to_root()
                told, search.role.twins_to_tell = search.role.twins_to_tell, []
                other.role.twins_heard += map(spoil, told)
                messages += told


def test_twins_that_share_clauses_and_divide_the_space_find_the_optimum():
    told = []
    for size in range(24, 44, 2):
        text = colouring(dense_graph(size))
        best, messages = race(text)
        *_, alone = load(text, relaxation="off").solutions()
        assert best == alone.objective
        told += messages
    assert sum(bool(message["clauses"]) for message in told) > 20
    assert any(message["splits"] for message in told)


@pytest.mark.parametrize("change", [{"signature": (0, 0)}, {"cost": 1}], ids=str)
def test_a_twin_ignores_what_rests_on_another_order_or_on_a_lost_solution(change):
    text = colouring(dense_graph(42))
    seen = []

    def spoil(message):
        seen.append(message["cost"])
        return message | change

    with mock.patch("fzn_backend.portfolio.twins.Sharing") as sharing:
        sharing.return_value.export.return_value, sharing.return_value.variable_count = b"", 0
        race(text, spoil)
        assert seen
        assert not sharing.return_value.absorb.called
        race(text)
        assert sharing.return_value.absorb.called


def test_forked_workers_join_the_twin_once_it_does_well(tmp_path):
    news = TwinExchange._news

    def marked(self):
        (tmp_path / str(self._cubes._worker)).touch()
        return news(self)

    with (
        mock.patch.object(TwinExchange, "_news", marked),
        mock.patch.multiple(
            tuning, STANDING_EFFORT=0, CALLING_SHARE=0.1, SYMMETRY_WAIT=0, SYMMETRY_WAIT_PER_ITEM=0
        ),
    ):
        run = load(colouring(dense_graph(56)), workers=2, verify=True, relaxation="off")
        *_, best = run.solutions()
    assert run.is_complete
    assert {path.name for path in tmp_path.iterdir()} == {"0", "1"}
    *_, alone = load(colouring(dense_graph(56)), relaxation="off").solutions()
    assert best.objective == alone.objective
