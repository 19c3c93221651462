"""What sets the structural methods apart, and how they end."""

import itertools

import pytest

from benchmarks.structure.generator import Instance, Parameters
from fzn_backend.cli.tool import main
from fzn_backend.common.errors import InputError, Interrupt
from fzn_backend.common.options import STRUCTURAL_METHODS, Options
from fzn_backend.engine.clock import Clock
from fzn_backend.search.tree.sharing import Sharing
from fzn_backend.solving.run import Run
from fzn_backend.solving.structure import StructureTurns
from tests.support.models import array, flatzinc, knapsack, queens
from tests.support.running import load, solve

METHODS = (*STRUCTURAL_METHODS, "auto")
SMALL_TREE = Parameters(40, 8, 6, 24, 3, 8, 10)


def first_solution(text, **options):
    """The printed solution or None, and the statistics."""
    run = load(text, **options)
    solution = next(run.solutions(), None)
    assert solution or run.is_complete
    return solution and run.format.text(solution.values), run.statistics()


def crowd(names, *, as_sums=False):
    """As sums the disequalities are propagators, which keeps the bit filter out."""
    form = "int_lin_ne([1,-1,100],[{0},{1},{0}{1}],0)" if as_sums else "int_ne({},{})"
    return [form.format(*pair) for pair in itertools.combinations(names, 2)]


def pigeons(count):
    names = [f"p{index}" for index in range(count)]
    return dict.fromkeys(names, f"1..{count - 1}"), crowd(names)


def with_a_sum(text):
    """One loose sum makes the network too general for bits."""
    return text.replace("solve ", "constraint int_lin_le([1,1,1],[x1,x2,x3],23);\nsolve ")


@pytest.mark.parametrize("change", [str, with_a_sum])
def test_all_agree_on_generated_instances_and_pass_the_checker(change, tmp_path):
    answers = set()
    for seed in range(4):
        text = change(Instance(SMALL_TREE._replace(forbidden=23 + 2 * seed), seed).flatzinc())
        printed = [first_solution(text, method=method)[0] for method in ("lcg", *METHODS)]
        assert all(printed) or not any(printed)
        answers.add(bool(printed[0]))
        if printed[0]:
            (tmp_path / "model.fzn").write_text(text)
            (tmp_path / "out").write_text("".join(printed))
            assert main(["check", str(tmp_path / "model.fzn"), str(tmp_path / "out")]) == 0
    assert answers == {False, True}


@pytest.mark.parametrize("kind", ["bits", "propagators"])
def test_forward_checking_takes_more_nodes_and_fewer_revisions_for_each(kind):
    if kind == "bits":
        text = Instance(Parameters(12, 10, 11, 45, 1, 1, 0), 0).flatzinc()
    else:
        names = [f"x{index}" for index in range(12)]
        sums = [
            f"int_lin_eq([2,3,-1,-4],{array((names * 2)[at : at + 4])},1)" for at in range(0, 12, 2)
        ]
        text = flatzinc(dict.fromkeys(names, "0..9"), sums)
    weak, strong = (first_solution(text, method=method)[1] for method in ("fc-btd", "mac-btd"))
    assert weak["nodes"] > strong["nodes"]
    assert weak["propagations"] / weak["nodes"] < strong["propagations"] / strong["nodes"]


@pytest.mark.parametrize("extra", [[], ["int_lin_le([1,1,1],[y0,y1,y2],8)"]])
def test_structure_and_justifications_each_keep_an_irrelevant_part_out_of_a_proof(extra):
    variables, constraints = pigeons(5)
    ring = [f"y{index}" for index in range(12)]
    constraints += [f"int_ne({ring[at]},{ring[at - step]})" for at in range(12) for step in (1, 3)]
    text = flatzinc(dict.fromkeys(ring, "1..3") | variables, constraints + extra)
    nodes = {}
    for method in STRUCTURAL_METHODS:
        solution, statistics = first_solution(text, method=method)
        assert solution is None
        nodes[method] = statistics["nodes"]
    assert nodes.pop("fc") > 20 * max(nodes.values())


def test_goods_and_nogoods_are_recorded_and_reported():
    instance = Instance(SMALL_TREE, 2)
    solution, statistics = first_solution(instance.flatzinc(), method="fc-btd")
    assert solution
    assert min(statistics[name] for name in ("nodes", "failures", "goods", "nogoods")) > 0
    assert 0 < statistics["width"] <= SMALL_TREE.width


@pytest.mark.parametrize("method", METHODS)
def test_counts_and_optima(method):
    assert len(set(solve(queens(8), method=method, all_solutions=True)[0])) == 92
    names = [f"x{index}" for index in range(30)]
    steps = [f"int_lin_le([1,-1],[{one},{other}],-3)" for one, other in itertools.pairwise(names)]
    text = flatzinc(dict.fromkeys(names, "0..100"), steps, "solve maximize x0")
    solutions, is_complete = solve(text, method=method)
    assert (solutions[-1][0], is_complete) == (13, True)


def test_a_sum_is_optimised_on_the_full_propagators():
    text, optimum = knapsack(1)
    assert solve(text, method="mac-btd")[0][-1][0] == optimum


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("domain", ["int", f"{-(10**17)}..{10**17}"])
def test_wide_domains_are_split_and_not_enumerated(method, domain):
    far = 10**15
    constraints = [f"int_lin_le([-1,1],[x,y],{-far})", "int_le(5,y)", "int_lin_le([1,-2],[y,z],0)"]
    text = flatzinc(dict.fromkeys("xyz", domain), constraints, "solve minimize x")
    solutions, is_complete = solve(text, method=method)
    assert (solutions[-1][:2], is_complete) == ((far + 5, 5), True)


@pytest.mark.parametrize("method", STRUCTURAL_METHODS)
@pytest.mark.parametrize("extra", [[], ["int_lin_le([1,1,1],[p0,p1,p2],40)"]])
def test_the_time_limit_ends_the_search_without_an_answer(method, extra):
    variables, constraints = pigeons(16)
    text = flatzinc(variables, constraints + extra)
    run = Run(text.encode(), "model.fzn", Options(method=method), Clock(0.05))
    with pytest.raises(Interrupt):
        next(run.solutions())
    assert not run.is_complete


def test_what_a_method_cannot_do_is_said_before_the_search(capsys):
    floats = flatzinc({"x": "0.0..1.0"}, [])
    with pytest.raises(InputError, match="fc-btd cannot search with float variables"):
        load(floats, method="fc-btd")
    assert next(load(floats, method="auto").solutions())
    with pytest.raises(InputError, match="dr cannot search with on_restart"):
        load(flatzinc({"x": "1..5"}, ["fzn_on_restart_status(x)"]), method="dr")
    load(queens(4), method="fc", var_heuristic="wdeg")
    assert "fc does not use --var-heuristic" in capsys.readouterr().err


@pytest.mark.parametrize("method", METHODS)
def test_an_annotation_names_the_method_and_a_flag_wins(method):
    text = queens(4, f":: search_method({method.replace('-', '_')})")
    assert load(text).options.method == method
    assert load(text, method="mac").options.method == "mac"


def test_a_users_propagator_joins_the_variables_that_it_only_prunes(tmp_path, monkeypatch):
    monkeypatch.setenv("CXX", "no-such-compiler")
    monkeypatch.setenv("PYFZN_CACHE", str(tmp_path))
    (tmp_path / "sum.idx").write_text(
        "def TOTAL(vint X, vint Y, vint Z){ propagator{ Z in {val(X) + val(Y)}; }"
        " checker{ val(X) + val(Y) == val(Z) } }"
    )
    text = flatzinc(dict.fromkeys("xyzu", "1..4"), ["total(x,y,z)", "int_lt(z,u)"])
    solutions, _ = solve(text, method="fc-btd", indexicals=tmp_path / "sum.idx")
    assert sorted(solutions) == [(1, 1, 2, 3), (1, 1, 2, 4), (1, 2, 3, 4), (2, 1, 3, 4)]


def test_auto_reads_tables_that_have_been_posted():
    """Beside an objective the tables are not held back."""
    for seed in range(4):
        text = Instance(SMALL_TREE._replace(forbidden=23 + 2 * seed), seed).flatzinc()
        expected = first_solution(text, method="lcg")[0]
        text = "var 1..3: cost;\n" + text.replace("solve satisfy", "solve minimize cost")
        solution, statistics = first_solution(text, method="auto", verify=True)
        assert (bool(solution), statistics["width"] > 0) == (bool(expected), True)


def test_free_search_uses_btd_on_a_network_of_tables():
    text = Instance(SMALL_TREE._replace(forbidden=22), 1).flatzinc()
    assert first_solution(text, free_search=True)[1]["goods"] > 0
    assert first_solution(text, workers=2)[0]
    assert "goods" not in first_solution(text, free_search=True, method="lcg")[1]


def test_auto_solves_parts_apart_and_keeps_its_choices_from_other_workers():
    variables, constraints = {}, []
    for part, size in (("a", 4), ("b", 5), ("c", 6)):
        names = [f"{part}{index}" for index in range(size)]
        variables |= dict.fromkeys(names, "0..9")
        constraints.append(f"int_lin_eq({array(range(2, size + 2))},{array(names)},41)")
    run = load(flatzinc(variables, constraints, "solve maximize a0"), method="auto")
    sharing = Sharing(run.search.tree)
    structure = StructureTurns(run.search, None).structure
    list(structure.episode())
    assert structure.has_settled
    assert not structure.is_ready()
    assert sharing.export() == b""
    assert [solution.objective for solution in run.solutions()][-1] == 9
