"""The code written for other solvers has the solutions that the constraints mean."""

import ast
import itertools
import shutil
import subprocess
from pathlib import Path

import pytest

from fzn_backend.cli.tool import main
from fzn_backend.indexicals.language.reading import LIBRARY, read_constraints
from tests.indexicals.library import CONSTRAINTS, MEANINGS, PROPAGATORS, THOROUGH, shape_of
from tests.indexicals.random_checkers import random_description
from tests.support.harness import Case

GECODE_SAMPLE = (
    "sum",
    "element",
    "exactly",
    "relation",
    "lex",
    "all_different",
    "times",
    "cumulative",
)
GECODE_DRIVER = """
#include <gecode/search.hh>
#include <iostream>
using namespace Gecode;
struct Model : Space {
    IntVarArray x;
    Model(int count) : x(*this, count) {}
    Model(Model& other) : Space(other) { x.update(*this, other.x); }
    Space* copy() override { return new Model(*this); }
};
static void enumerate(Model& model) {
    branch(model, model.x, INT_VAR_SIZE_MAX(), INT_VAL_MED());
    DFS<Model> search(&model);
    std::cout << "[";
    while (Model* solution = search.next()) {
        std::cout << "(";
        for (IntVar value : solution->x) std::cout << value.val() << ",";
        std::cout << "),";
        delete solution;
    }
    std::cout << "]\\n";
}
"""


def draw_case(install, constraint, meaning, seed):
    """Return a case, and the arguments that it drew."""
    drawn = []

    def shape(draw):
        drawn[:] = shape_of(constraint)(draw)
        return drawn

    install("", meaning=meaning)
    return Case("any", shape, seed, ""), drawn


def listed(items):
    return ", ".join(map(str, items))


def gecode_argument(kind, value, names):
    if isinstance(value, list):
        container = {"vint": "IntVarArgs", "set": "IntSetArgs"}.get(kind, "IntArgs")
        return f"{container}()" + "".join(
            f" << {gecode_argument(kind, one, names)}" for one in value
        )
    if kind == "vint":
        return f"m.x[{names.index(value)}]" if value in names else f"IntVar(m, {value}, {value})"
    return (
        f"IntSet({gecode_argument('int', sorted(value), names)})"
        if kind == "set"
        else str(int(value))
    )


@pytest.mark.skipif(not Path("/usr/include/gecode/int.hh").exists(), reason="needs libgecode-dev")
def test_gecode(install, tmp_path):
    assert (
        main(
            [
                "indexical",
                "compile",
                str(LIBRARY),
                "--target",
                "gecode",
                "-o",
                str(tmp_path / "rules.hh"),
            ]
        )
        == 0
    )
    blocks, expected = [], []
    chosen = [each for each in PROPAGATORS if THOROUGH or each[0] in GECODE_SAMPLE]
    for (name, label), seed in itertools.product(chosen, range(5)):
        case, drawn = draw_case(install, CONSTRAINTS[name], MEANINGS[name], seed)
        names = list(case.domains)
        kinds = [parameter.kind for parameter in CONSTRAINTS[name].parameters]
        arguments = [gecode_argument(*each, names) for each in zip(kinds, drawn, strict=True)]
        declarations = "".join(
            f"m.x[{place}] = IntVar(m, {gecode_argument('set', frozenset(values), names)});"
            for place, values in enumerate(case.domains.values())
        )
        post = f'indexicals::post_{name}(m, {listed(arguments)}, "{label}");'
        blocks.append(f"[] {{ Model m({len(names)}); {declarations} {post} enumerate(m); }}();")
        expected.append((name, sorted(case.solutions)))
    program = f'#include "rules.hh"\n{GECODE_DRIVER} int main() {{ {" ".join(blocks)} }}'
    (tmp_path / "main.cpp").write_text(program)
    libraries = [f"-lgecode{part}" for part in ("search", "int", "kernel", "support")]
    subprocess.run(["c++", "-std=c++17", "main.cpp", *libraries], cwd=tmp_path, check=True)
    lines = subprocess.check_output([tmp_path / "a.out"], text=True, timeout=60).splitlines()
    for line, (name, solutions) in zip(lines, expected, strict=True):
        assert sorted(ast.literal_eval(line)) == solutions, name


def minizinc_argument(value):
    if isinstance(value, list):
        return f"array1d(7..{6 + len(value)}, [{listed(map(minizinc_argument, value))}])"
    return f"{{{listed(value)}}}" if isinstance(value, frozenset) else str(value).lower()


def compare_through_minizinc(install, tmp_path, source, constraints, meanings):
    """One model has a case of every constraint. A selector frees one of them at a time."""
    path = tmp_path / "test.idx"
    path.write_text(source)
    assert (
        main(
            [
                "indexical",
                "compile",
                str(path),
                "--target",
                "minizinc",
                "-o",
                str(tmp_path / "rules.mzn"),
            ]
        )
        == 0
    )
    lines, expected = [], set()
    for number, (constraint, meaning) in enumerate(zip(constraints, meanings, strict=True)):
        case, drawn = draw_case(install, constraint, meaning, number)
        call = f"{constraint.name.lower()}({listed(map(minizinc_argument, drawn))})"
        names = "".join(f"var int: {name} = x[{at}];" for at, name in enumerate(case.domains, 1))
        domains = [f"{name} in {{{listed(values)}}}" for name, values in case.domains.items()]
        unused = f"forall(i in {len(domains) + 1}..12)(x[i] = 0)"
        body = " /\\ ".join([*domains, unused, call])
        lines.append(f"constraint let {{ {names} int: n = {number} }} in which = n -> ({body});")
        expected |= {(number, *one, *[0] * (12 - len(one))) for one in case.solutions}
    head = f'include "rules.mzn"; var 0..{len(lines) - 1}: which; array[1..12] of var -5..9: x;'
    tail = "solve :: int_search([which] ++ x, input_order, indomain_min) satisfy;"
    tail += "output [show([which] ++ x)];"
    (tmp_path / "model.mzn").write_text("\n".join([head, *lines, tail]))
    command = ["minizinc", "--solver", "gecode", "-G", "std", "-a", tmp_path / "model.mzn"]
    run = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    assert run.returncode == 0, run.stderr
    found = {tuple(ast.literal_eval(line)) for line in run.stdout.splitlines() if line[0] == "["}
    assert found == expected


needs_minizinc = pytest.mark.skipif(not shutil.which("minizinc"), reason="needs MiniZinc")


@needs_minizinc
def test_minizinc_on_the_library(install, tmp_path):
    sources = []
    for name, constraint in CONSTRAINTS.items():
        declared = listed(
            f"{kind}{'[]' * array} {one}" for one, kind, array in constraint.parameters
        )
        call = f"{constraint.name}({listed(one.name for one in constraint.parameters)})"
        sources.append(f"def MY_{name}({declared}){{ propagator{{ post({call}); }} }}")
    source = "\n".join(sources)
    constraints = read_constraints(source.encode(), "test.idx")
    compare_through_minizinc(install, tmp_path, source, constraints, map(MEANINGS.get, CONSTRAINTS))


@needs_minizinc
def test_minizinc_on_random_checkers(install, tmp_path):
    sources, meanings = zip(*map(random_description, range(120 if THOROUGH else 12)), strict=True)
    source = "".join(text.replace("R(", f"R{number}(") for number, text in enumerate(sources))
    constraints = read_constraints(source.encode(), "test.idx")
    compare_through_minizinc(install, tmp_path, source, constraints, meanings)


def test_the_command_reports_what_it_cannot_do(tmp_path, capsys):
    path = tmp_path / "test.idx"
    path.write_text("def C(vint X){ propagator{} checker{ val(X) * sup = 0 } }")
    for arguments, cause in (
        (
            ["compile", str(path), "--target", "minizinc"],
            "1:5: C: MiniZinc cannot compute with inf",
        ),
        (["show", str(path), "--fix", "Y=1"], "no constraint has a variable Y"),
        (["show", str(path), "--only", "D"], "there is no constraint D"),
        (["show", str(tmp_path / "absent.idx")], "No such file"),
    ):
        assert main(["indexical", *arguments]) == 2
        assert cause in capsys.readouterr().err


def test_the_command_shows_a_transformed_description(capsys):
    assert (
        main(
            ["indexical", "show", str(LIBRARY), "--only", "eq_offset", "--bounds", "--fix", "X=-2"]
        )
        == 0
    )
    output = capsys.readouterr().out
    assert output.startswith("def EQ_OFFSET(int offset, vint Y){\n  // monotone by its form")
    assert "Y in {(-2) + offset};" in output
