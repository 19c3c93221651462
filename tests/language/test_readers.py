"""JSON FlatZinc, files as people save them, the limits, and a short run of the fuzzer."""

import json
import random
import time

import pytest

from fzn_backend import InputError, solve_file, solve_text
from tools.fuzzing.mutation import mutated, seeds

TEXT, JSON = seeds("text")[0].decode(), seeds("json")[0].decode()
EXPECTED = {"x": 1, "alias": 1, "s": {1}}
SAVED = {
    "clean": lambda text: text.encode(),
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "latin-1": lambda text: text.encode("latin-1"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(": ", ":\t").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("text", [TEXT, JSON], ids=["text", "json"])
@pytest.mark.parametrize("form", SAVED)
def test_files_as_people_save_them(text, form, tmp_path):
    path = tmp_path / "modèle 模型"
    path.write_bytes(SAVED[form](text))
    best = solve_file(path, verify=True).finish()
    assert best == solve_text(text).finish()
    assert best.items() >= EXPECTED.items()


def test_json_keys_may_come_in_any_order():
    sorted_keys = json.dumps(json.loads(JSON), sort_keys=True, indent=1)
    best = solve_text(sorted_keys, verify=True).finish()
    assert (best["f"], best["s"]) == (2.5, {1})


def test_json_search_annotations_are_followed():
    search = {"id": "int_search", "args": [["x"], "input_order", "indomain_max", "complete"]}
    model = {
        "variables": {"x": {"type": "int", "domain": [[7, 8], [1, 3]]}},
        "output": ["x"],
        "solve": {"method": "satisfy", "ann": [search]},
    }
    found = solve_text(json.dumps(model), all_solutions=True)
    assert [solution["x"] for solution in found] == [8, 7, 3, 2, 1]


GOAL = ', "solve": {"method": "satisfy"}}'
DEEP = "[" * 100_000


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{}", "expected the key 'solve'"),
        ('{"solve": {"method": "minimize"}}', "objective must be a number"),
        ('{"solve": {"method": "best"}}', "must be satisfy, minimize or maximize"),
        ('{"output": ["x"]' + GOAL, "1:14: error: 'x' is not declared"),
        ('{"output": [], "output": []' + GOAL, "given twice"),
        ('{"variables": {"x": {"type": "text"}}' + GOAL, "'text' is not a type"),
        ('{"variables": {"x": {"type": "int", "rhs": "x"}}' + GOAL, "'rhs' is not declared"),
        ('{"variables": {"x": {"type": "int", "rhs": 0.5}}' + GOAL, "declared type"),
        ('{"constraints": [{"args": []}]' + GOAL, "needs a name"),
        ('{"arrays": {"a": {"a": [{"string": "s"}]}}, "output": ["a"]' + GOAL, "can be printed"),
        ('{"other": ' + DEEP, "nest more than 200 deep"),
        ('{"solve": {"ann": ' + DEEP, "nest more than 200 deep"),
        ('{"variables": {}, "arrays": {"a": {"a": ' + DEEP, "expected a value"),
        ("solve :: a(" + DEEP, "nest more than 200 deep"),
        ("constraint p(1) :: a(" + DEEP, "nest more than 200 deep"),
        ("array [1..1000000000000] of var int: a;", "expected '=' and a value"),
        ("array [1..1000000000000] of var 1..2: a = [];", "has 0 items, not 1000000000000"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals_are_quick_and_clear(text, cause):
    start = time.process_time()
    with pytest.raises(InputError, match=cause):
        solve_text(text)
    assert time.process_time() - start < 0.5


@pytest.mark.parametrize("form", ["text", "json"])
def test_damaged_models_are_solved_or_refused(form):
    generator, corpus = random.Random(1), seeds(form)
    solved = 0
    for _ in range(3000):
        try:
            solve_text(mutated(corpus, generator), time_limit=100, solution_limit=2).finish()
            solved += 1
        except InputError:
            pass
    assert solved > 50
