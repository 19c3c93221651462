"""Table 2 of Monette, Flener and Pearson on pyfzn: `python -m benchmarks.indexicals`.

Each constraint defines a result from 9 variables of 9 values. A search over those variables has
the same tree without the constraint, so the cost of that search is subtracted. The cost is in
instructions, counted by callgrind, and so does not depend on the machine's load.
"""

import argparse
import gc
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import islice, product
from pathlib import Path

from fzn_backend.common.options import Options
from fzn_backend.engine.clock import Clock
from fzn_backend.indexicals.language.reading import LIBRARY
from fzn_backend.solving.run import Run

SIZE = 9
METHODS = ("mac", "lcg")
HEURISTICS = list(
    product(
        ("input_order", "first_fail", "anti_first_fail"),
        ("indomain_min", "indomain_split", "indomain_median"),
    )
)
_NAMES = [f"x{index}" for index in range(1, SIZE + 1)]
_ARRAY = f"[{','.join(_NAMES)}]"


def _chain(predicate: str) -> list[str]:
    partial = [_NAMES[0], *(f"a{index}" for index in range(2, SIZE)), "r"]
    steps = zip(partial, _NAMES[1:], partial[1:], strict=False)
    return [f"{predicate}({before},{name},{after})" for before, name, after in steps]


# The auxiliary integers `a` and Booleans `b` are declared by `model`.
VARIANTS = {
    "maximum": {
        "built-in": [f"array_int_maximum(r,{_ARRAY})"],
        "indexicals": [f"maximum({_ARRAY},r)"],
        "decomposition": _chain("int_max"),
    },
    "sum": {
        "built-in": [f"int_lin_eq([{'1,' * SIZE}-1],[{','.join(_NAMES)},r],0)"],
        "indexicals": [f"sum({_ARRAY},r)"],
        "decomposition": _chain("int_plus"),
    },
    "exactly": {
        "built-in": [f"fzn_count_eq({_ARRAY},5,r)"],
        "indexicals": [f"exactly({_ARRAY},r,5)"],
        "decomposition": [
            *(f"int_eq_reif({name},5,b{name[1:]})" for name in _NAMES),
            f"bool_lin_eq([{','.join('1' * SIZE)}],{_ARRAY.replace('x', 'b')},r)",
        ],
    },
    "element": {
        "built-in": [f"array_var_int_element(i,{_ARRAY},r)"],
        "indexicals": [f"element({_ARRAY},i,r)"],
        "indexicals, domain": [f"element({_ARRAY},i,r) :: domain"],
        "decomposition": [
            text
            for index in range(1, SIZE + 1)
            for text in (f"int_eq_reif(i,{index},b{index})", f"int_eq_imp(x{index},r,b{index})")
        ],
    },
}


def model(constraint: str, variant: str, heuristic: tuple[str, str]) -> str:
    calls = VARIANTS[constraint].get(variant, [])
    searched = _NAMES + ["i"] * (constraint == "element")
    widest = SIZE * SIZE if constraint == "sum" else SIZE
    auxiliaries = sorted(set(re.findall(r"\b[ab]\d+", " ".join(calls))))
    search = f"int_search({_ARRAY},{','.join(heuristic)},complete)"
    if constraint == "element":
        search = f"seq_search([{search},int_search([i],{','.join(heuristic)},complete)])"
    return "\n".join(
        [
            *(f"var 1..{SIZE}: {name} :: output_var;" for name in searched),
            f"var 0..{widest if calls else 0}: r :: output_var;",
            *(
                f"var {'bool' if name[0] == 'b' else f'0..{widest}'}: {name};"
                for name in auxiliaries
            ),
            *(f"constraint {call};" for call in calls),
            f"solve :: {search} satisfy;",
        ]
    )


def _runs(constraints: list[str]) -> Iterator[tuple[str, str, str]]:
    for method, constraint in product(METHODS, constraints):
        for variant in ("none", *VARIANTS[constraint]):
            yield method, constraint, variant


def _search(constraints: list[str], count: int) -> None:
    """Callgrind closes a part of its count at each `getppid`."""
    gc.disable()
    for method, constraint, variant in _runs(constraints):
        texts = [model(constraint, variant, heuristic).encode() for heuristic in HEURISTICS]
        runs = [
            Run(text, "model.fzn", Options(method=method, indexicals=LIBRARY), Clock())
            for text in texts
        ]
        os.getppid()
        found = [sum(1 for _ in islice(run.solutions(), count)) for run in runs]
        os.getppid()
        if found != [count] * len(runs):
            sys.exit(f"error: {constraint} ({variant}) lost solutions")


def _count(constraints: list[str], solutions: int) -> dict[tuple[str, str, str], int]:
    _search(constraints, 1)  # so that the compiler does not run under callgrind
    with tempfile.TemporaryDirectory() as folder:
        tool = ["valgrind", "-q", "--tool=callgrind", "--dump-before=getppid"]
        own = [sys.executable, "-m", __spec__.name, "--inner", f"--solutions={solutions}"]
        subprocess.run(
            [*tool, f"--callgrind-out-file={folder}/part", *own, *constraints], check=True
        )
        parts = sorted(Path(folder).glob("part.*"), key=lambda path: int(path.suffix[1:]))
        counts = [int(re.findall(r"^summary: (\d+)", path.read_text(), re.M)[0]) for path in parts]
    return dict(zip(_runs(constraints), counts[1::2], strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("constraints", nargs="*", help=f"some of {', '.join(VARIANTS)}")
    parser.add_argument("--solutions", type=int, default=729, help="for each of the 9 heuristics")
    parser.add_argument("--inner", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    constraints = arguments.constraints or list(VARIANTS)
    if not VARIANTS.keys() >= set(constraints):
        parser.error(f"the constraints are {', '.join(VARIANTS)}")
    if arguments.inner:
        _search(constraints, arguments.solutions)
        return
    if not shutil.which("valgrind"):
        sys.exit("error: valgrind is not installed")
    counts = _count(constraints, arguments.solutions)
    for method, constraint, variant in counts:
        own, built_in = (
            counts[method, constraint, each] - counts[method, constraint, "none"]
            for each in (variant, "built-in")
        )
        if variant != "none":
            each = own / arguments.solutions / len(HEURISTICS)
            print(
                f"{method} {constraint:8} {variant:19} {own / built_in:5.0%} {each:6.0f} a solution"
            )


if __name__ == "__main__":
    main()
