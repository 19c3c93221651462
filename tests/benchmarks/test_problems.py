"""The experiments' models, held against known counts, and their generators."""

import shutil
from itertools import product
from random import Random

import pytest

from benchmarks.experiments import problems, vion, watez
from benchmarks.experiments.flat import Compiler
from fzn_backend.bench.running.transcript import Limits
from fzn_backend.minizinc.resources import data_folder

needs_minizinc = pytest.mark.skipif(not shutil.which("minizinc"), reason="needs MiniZinc")


def statistics(problem, folder, *flags):
    flat = Compiler(folder).flat(problem.instance(folder))
    _, output = flat.solve(["--method", "mac", *flags], Limits(20_000, 4096, "cpu"))
    assert output.is_complete
    return output.statistics


@needs_minizinc
@pytest.mark.parametrize(
    ("problem", "count"),
    [
        (problems.bigleq(12), 1),
        (problems.queens(8), 92),
        # Mirror images count as two.
        (problems.langford(2, 7), 52),
        (problems.langford(3, 9), 6),
        (problems.ruler(17, 6), 8),
        (problems.series(7), 32),
        (problems.quasigroup(4, 4, 1, pairwise=True), 576),
        (problems.quasigroup(4, 4, 1, pairwise=False), 576),
    ],
    ids=lambda value: getattr(value, "name", None),
)
def test_a_model_has_the_known_number_of_solutions(problem, count, tmp_path):
    assert statistics(problem, tmp_path, "-a")["nSolutions"] == count


@needs_minizinc
def test_random_binary_agrees_with_brute_force(tmp_path):
    problem = problems.random_binary(5, 4, 25, 4)
    relations = list(zip(problem.data["scope"], problem.data["allowed"], strict=True))
    count = sum(
        all((x[first - 1], x[second - 1]) in allowed for (first, second), allowed in relations)
        for x in product(range(1, 5), repeat=5)
    )
    assert statistics(problem, tmp_path, "-a")["nSolutions"] == count > 0


@needs_minizinc
@pytest.mark.parametrize(("make", "makespan"), [(problems.job_shop, 7), (problems.open_shop, 5)])
def test_only_a_job_shop_keeps_to_its_routes(make, makespan, tmp_path):
    problem = make(2, 2, 9, 200, 1).minimized()
    problem.data.update(machine=[[1, 2], [1, 2]], duration=[[2, 3], [2, 2]], limit=20)
    assert statistics(problem, tmp_path)["objective"] == makespan


@needs_minizinc
def test_bigleq_reaches_the_search_whole(tmp_path):
    found = statistics(problems.bigleq(30), tmp_path, *vion.SEARCH, "-a")
    # The chain, and the value and bounds propagators of all_different.
    assert found["propagators"] == 29 + 2
    assert found["failures"] > 30


@pytest.mark.parametrize("seed", range(5))
def test_holes_are_balanced_in_a_latin_square(seed):
    square = problems.latin_square(9, Random(seed))
    assert all(sorted(line) == list(range(1, 10)) for line in [*square, *zip(*square, strict=True)])
    given = problems.quasigroup(9, 4, seed, pairwise=False).data["given"]
    assert all(line.count(0) == 4 for line in [*given, *zip(*given, strict=True)])


def test_data_depend_on_the_seed_alone():
    first, again, other = (problems.job_shop(3, 3, 9, 100, seed).data for seed in (1, 1, 2))
    assert first == again != other


def test_names_are_distinct():
    for chosen in (vion.own_problems(), watez.own_problems()):
        assert len({problem.name for problem in chosen}) == len(chosen)


@needs_minizinc
def test_another_registered_pyfzn_is_not_used(tmp_path, register_namesake):
    register_namesake(data_folder() / "share" / "pyfzn.msc")
    assert statistics(problems.queens(6), tmp_path, "-a")["nSolutions"] == 4
