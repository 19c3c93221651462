"""Each global as it is, negated, implied and reified, on both compilers, against brute force.

A compiler is slow to start, so one model holds every case of a context. Each case has variables
of its own, and is cut out of the FlatZinc again to be solved.
"""

import inspect
import re
from itertools import product

import pytest

from tests.library.cases import CASES, PRELUDE
from tests.library.compilers import COMPILERS, ROOT, flatzinc_of
from tests.support.running import output

VALUES = range(-1, 4)
CONTEXTS = {
    "plain": ("{}", lambda holds, b: holds),
    "negated": ("not ({})", lambda holds, b: not holds),
    "implied": ("b -> ({})", lambda holds, b: holds or not b),
    "implying": ("({}) -> b", lambda holds, b: b or not holds),
    "reified": ("b <-> ({})", lambda holds, b: holds == b),
}
NAME = re.compile(r"\b(?:X_INTRODUCED_\d+_|[bxyzw]\d+)\b")


def variables_of(call):
    return list(inspect.signature(CASES[call]).parameters)


def expected(call, context):
    points = product(VALUES, repeat=len(variables_of(call)))
    truths = {point: bool(CASES[call](*point)) for point in points}
    is_allowed = CONTEXTS[context][1]
    return [(*point, b) for point in truths for b in (0, 1) if is_allowed(truths[point], b)]


def model_of(context):
    """A case without solutions would refute the others, so it stays out."""
    lines = [PRELUDE, "predicate printed(int: number, array [int] of var int: values);"]
    for number, call in enumerate(CASES):
        if expected(call, context):
            text = "".join(f"var -1..3: {name}; " for name in variables_of(call))
            text += f"var bool: b; constraint {CONTEXTS[context][0].format(call)};"
            text += f" constraint printed({number}, [{', '.join(variables_of(call))}, b]);"
            lines.append(re.sub(r"\b[bxyzw]\b", rf"\g<0>{number}", text))
    return "\n".join([*lines, "output [];"])


def parts_of(flatzinc):
    """The FlatZinc of each case, by its number."""
    lines = [line for line in flatzinc.splitlines() if not line.startswith(("predicate", "solve"))]
    constants = {
        NAME.search(line)[0]: line for line in lines if re.match(r"array \S+ of (?!var)", line)
    }
    mentions = {}
    for index, line in enumerate(lines):
        for name in NAME.findall(line):
            mentions.setdefault(name, []).append(index)
    parts = {}
    for start, line in enumerate(lines):
        if found := re.match(r"constraint printed\((\d+),(.*)\)", line):
            reached, waiting = {start}, [start]
            while waiting:
                for name in NAME.findall(lines[waiting.pop()]):
                    others = mentions[name][:1] if name in constants else mentions[name]
                    waiting += set(others) - reached
                    reached.update(others)
            items = [lines[index] for index in sorted(reached - {start})]
            parts[int(found[1])] = (items, found[2])
    return parts


def solutions_of(items, printed, count):
    array = f"array [1..{count}] of var int: out :: output_array([1..{count}]) = {printed};"
    declarations = [item for item in items if not item.startswith("constraint")]
    text = "\n".join([*declarations, array, *items[len(declarations) :], "solve satisfy;"])
    answer = output(text)
    return sorted(tuple(map(int, each.split(","))) for each in re.findall(r"\[(.*)\]", answer))


@pytest.fixture(scope="module", params=COMPILERS)
def compiled(request):
    return COMPILERS[request.param]({context: model_of(context) for context in CONTEXTS})


@pytest.mark.parametrize("context", CONTEXTS)
def test_the_solutions_are_those_of_brute_force(context, compiled):
    parts = parts_of(flatzinc_of(compiled[context]))
    wrong = {}
    for number, call in enumerate(CASES):
        if wanted := expected(call, context):
            found = solutions_of(*parts[number], len(wanted[0]))
            if found != wanted:
                wrong[call] = sorted(set(found) ^ set(wanted))[:3]
    assert not wrong, "\n".join(f"{call}: {points}" for call, points in wrong.items())


def test_every_global_of_the_library_has_a_case():
    library = ROOT / "mznlib"
    paths = [*library.glob("fzn_*.mzn"), library / "gecode.mzn", library / "chuffed.mzn"]
    text = "".join(path.read_text("utf-8") for path in paths)
    names = re.findall(r"^predicate (?:fzn_)?(?!pyfzn)(\w+)", text, re.MULTILINE)
    overloads = r"(_low_up(?=_|$)|_opt|_set(?!_element)|_int|_bool|_reif|_imp)"
    called = {re.sub(overloads, "", call.partition("(")[0]) for call in CASES}
    called = {re.sub("_?weighted_spanning_tree", "wst", name) for name in called}
    called |= {f"if_then_else{end}" for end in ("", "_float", "_var_float")}  # spelt with `if`
    assert {re.sub(overloads, "", name) for name in names} <= called
