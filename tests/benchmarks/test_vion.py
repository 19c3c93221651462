"""The `vion` command, on small instances of its models."""

import re
import shutil

import pytest

from benchmarks.experiments import problems, vion
from benchmarks.experiments.schedules import DEFAULT, EVERY_SCHEDULE, TABLE_3, TABLE_4, Schedule
from benchmarks.experiments.vion_tables import Measure, times_view
from fzn_backend.common.options import REVISION_ORDERS

needs_minizinc = pytest.mark.skipif(not shutil.which("minizinc"), reason="needs MiniZinc")


@pytest.fixture(autouse=True)
def _small_problems(monkeypatch):
    small = [problems.bigleq(40), problems.series(9)]
    monkeypatch.setattr(vion, "own_problems", lambda: small)


@needs_minizinc
def test_every_combination_explores_one_tree(command):
    code, text = command("vion", "-k", "series", "--every-combination")
    assert code == 0
    assert "Nodes, in all 42 combinations" in text
    assert len(re.findall(r"^\| series-9 \|", text, re.MULTILINE)) == 3


@needs_minizinc
def test_a_queue_of_variables_calls_all_different_more_often(command):
    code, text = command("vion", "-k", "bigleq")
    ratio = re.search(r"^\| Calls of `AllDifferentBounds` .* ([\d.]+) \|$", text, re.MULTILINE)
    assert code == 0
    assert float(ratio[1]) > 2


@needs_minizinc
@pytest.mark.parametrize(
    ("flags", "code", "message"),
    [
        (["--tie-break", "lex"], 1, "TREES DIFFER on series-9"),
        (["--no-such-flag"], 2, "no answer to series-9"),
    ],
)
def test_a_deviant_combination_ends_the_run(command, monkeypatch, flags, code, message):
    monkeypatch.setattr(Schedule, "flags", property(lambda self: flags * (self != DEFAULT)))
    found, text = command("vion", "-k", "series")
    assert (found, message in text, "Table" in text) == (code, True, False)


def test_an_unknown_instance_is_refused(command):
    assert command("vion", "-k", "sudoku") == (2, "error: no instance name matches 'sudoku'\n")


def test_the_combinations_cover_the_solver_and_the_tables():
    offered = {(kind, order) for kind, orders in REVISION_ORDERS.items() for order in orders}
    assert {(one.propagation, one.order) for one in EVERY_SCHEDULE} == offered
    assert {*TABLE_3, *TABLE_4} <= set(EVERY_SCHEDULE)


def test_times_near_the_best_are_marked_and_the_mean_is_geometric():
    def row(*seconds):
        measures = [Measure(time, round(time * 1e6), 0, 0, "", "") for time in seconds]
        return dict(zip([DEFAULT, TABLE_4[0]], measures, strict=True))

    view = times_view("", {"a": row(1, 1.08), "b": row(1, 3)}, [DEFAULT, TABLE_4[0]])
    assert [cells[2] for cells in view.rows] == ["**1.08** (1.08)", "3.00 (3.00)", "1.80 (1.80)"]
