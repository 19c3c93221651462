"""Which worker does what, and the cuts that pass between them."""

import pytest

from fzn_backend.search.modes.relaxed_root import RelaxedRoot
from fzn_backend.search.modes.roles import Role
from tests.support.models import knapsack
from tests.support.running import load

SPECIALITIES = ("cores", "relaxed", "wandering", "local_search", "model", "probing")


@pytest.mark.parametrize("first_free", [0, 1])
@pytest.mark.parametrize("count", [2, 3, 8, 9, 64])
def test_each_speciality_gets_about_the_effort_of_all_free_workers(count, first_free):
    team = [Role(worker, count, first_free) for worker in range(count)]
    for mode in SPECIALITIES:
        total = sum(role.emphasis(mode) for role in team if role.has(mode))
        assert max(count - first_free - 7, min(count - first_free, 8)) <= total < count + 8
        assert not first_free or not team[0].has(mode)


def test_a_worker_joins_in_the_relaxation_only_while_that_is_doing_well():
    search = load(knapsack(1)[0], free_search=True, workers=8).search
    for standing, has_joined in ((0.5, False), (10.0, True)):
        events = search.events(7)
        next(events)
        search.role.standing = {"relaxed": standing}
        (mode,) = [mode for mode in search._modes if mode.name == "relaxed"]
        search.tree.return_to_root()
        assert mode.is_ready() == has_joined


def test_the_cuts_of_one_worker_raise_the_bound_of_another():
    text, best = knapsack(2)
    roles = [Role(worker, 2, 0) for worker in range(2)]
    teacher, pupil = (RelaxedRoot(load(text).problem) for _ in roles)
    assert teacher.solve()
    assert pupil.solve()
    plain = pupil.cost
    assert teacher.cut()
    teacher.exchange_cuts(roles[0])
    roles[1].cuts_heard += roles[0].cuts_to_tell
    pupil.relaxation.cuts.separators.clear()
    pupil.exchange_cuts(roles[1])
    assert pupil.cut()
    assert plain < pupil.cost <= -best + 1e-6
