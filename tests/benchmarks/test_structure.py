"""The generator of structured instances, and the experiment."""

import itertools
import shutil
import subprocess
from xml.etree.ElementTree import parse

import pytest

from benchmarks.structure import report
from benchmarks.structure.__main__ import main
from benchmarks.structure.classes import CLASSES
from benchmarks.structure.experiment import Result
from benchmarks.structure.generator import Instance, Parameters
from tests.support.running import solve


@pytest.mark.parametrize("name", CLASSES)
def test_an_instance_has_the_shape_that_its_parameters_give(name):
    n, _, w, _, s, ns, p = parameters = CLASSES[name]._replace(values=2, forbidden=1)
    instance = Instance(parameters, 0)
    assert (len(instance.cliques), max(map(len, instance.cliques))) == (ns, w + 1)
    seen = set(instance.cliques[0])
    for index, clique in enumerate(instance.cliques[1:], 1):
        shared = seen.intersection(clique)
        assert 1 <= len(shared) <= s
        assert any(shared.issubset(earlier) for earlier in instance.cliques[:index])
        seen.update(clique)
    assert seen == set(range(n))
    pairs = {pair for clique in instance.cliques for pair in itertools.combinations(clique, 2)}
    assert pairs.issuperset(instance.scopes)
    assert len(pairs) - len(instance.scopes) == len(pairs) * p // 100


def test_a_seed_repeats_and_a_constraint_forbids_t_pairs():
    pair = Parameters(2, 5, 1, 7, 1, 1, 0)
    assert Instance(pair, 3).flatzinc() == Instance(pair, 3).flatzinc()
    instance = Instance(pair, 4)
    solutions = solve(instance.flatzinc())[0]
    assert (
        len(solutions)
        == 25 - 7
        != len(set(solutions) & set(solve(Instance(pair, 3).flatzinc())[0]))
    )
    everything = itertools.product(range(7), repeat=2)
    assert {one for one in everything if instance.is_solution(list(one))} == set(solutions)


@pytest.mark.skipif(not shutil.which("minizinc"), reason="MiniZinc is not installed")
def test_the_minizinc_form_has_the_same_solutions(tmp_path, capsys):
    assert main(["generate", "5,3,2,3,1,2,20", "--format", "mzn"]) == 0
    (tmp_path / "model.mzn").write_text(capsys.readouterr().out)
    command = ["minizinc", "-a", "-G", "std", str(tmp_path / "model.mzn")]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    expected = solve(Instance(Parameters(5, 3, 2, 3, 1, 2, 20), 0).flatzinc())[0]
    assert printed.count("-" * 10) == len(expected) > 0


def test_impossible_parameters_are_named(capsys):
    assert main(["generate", "100,3,2,3,1,2,0"]) == 2
    assert "n must be from 4 to 5" in capsys.readouterr().err


def test_the_experiment_writes_tables_and_plots_and_resumes(tmp_path, capsys):
    command = ["run", str(tmp_path), "--classes", "A", "--instances", "1", "--solvers", "fc-btd"]
    assert main(command) == 0
    first = capsys.readouterr()
    assert "| `fc-btd` | 2 + 2 |" in first.out
    assert main(command) == 0
    assert capsys.readouterr() == (first.out, "")
    assert len([parse(path) for path in tmp_path.glob("*.svg")]) == 4


def test_the_methods_of_the_paper_are_plotted_apart_from_the_other_solvers():
    solvers = ("fc", "dr-btd", "auto", "gecode")
    pictures = report.plots([Result("1", 0, solver, 2, "sat", 0.5, 100) for solver in solvers])
    shown = {
        name: [solver for solver in solvers if f">{solver} (" in pictures[f"{name}-sat.svg"]]
        for name in ("nodes", "seconds", "others")
    }
    assert shown["nodes"] == shown["seconds"] == ["fc", "dr-btd"]
    assert shown["others"] == ["auto", "gecode"]


def test_the_ratio_takes_the_better_peer_of_each_instance():
    times = {"auto": (1, 0.5), "gecode": (2, 10), "chuffed": (10, 4)}
    results = [
        Result("1", seed, solver, 10, "sat" if both[seed] < 10 else "unknown", both[seed], 1)
        for seed in range(2)
        for solver, both in times.items()
    ]
    assert "| 2 + 0, 0.71 s | 1 + 0, 4.5 s | 1 + 0, 6.3 s | 4.0 |" in report.tables(results)
