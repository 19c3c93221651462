"""The speed measures, with Gecode and mock executables on either side."""

import re
import shutil
from pathlib import Path

import pytest

from benchmarks.speed.timing import alternate, compare
from benchmarks.speed.trees import TREES, Tree

needs_gecode = pytest.mark.skipif(
    not (shutil.which("minizinc") and shutil.which("fzn-gecode")),
    reason="needs MiniZinc and Gecode",
)


def executable(body):
    path = Path("mock").absolute()
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


def test_the_ratio_is_the_median_of_the_rounds():
    assert compare([1, 6, 8], [2, 2, 4], "s") == "6 s against 2 s, ratio 2.00 (0.50 to 3.00)"


def test_commands_alternate():
    alternate([["sh", "-c", f"printf {name} >>log"] for name in "ab"], 3, 10)
    assert Path("log").read_text() == "abbaab"


@needs_gecode
def test_search_compares_trees(command, monkeypatch):
    for name, data in (("queens", "n=8;"), ("golomb", "n=6;limit=16;"), ("magic_square", "n=4;")):
        monkeypatch.setitem(TREES, name, Tree(data, 1))
    search = ("speed", "search", "--repeats", 1, "--solver")
    code, text = command(*search, "fzn-gecode")
    assert code == 0
    assert len(re.findall(r"failures ([1-9]\d*) against \1$", text, re.MULTILINE)) == 3
    other = executable("echo ----------; echo '%%%mzn-stat: failures=1'")
    code, text = command(*search, other, "--model", "queens")
    assert (code, "TREES DIFFER" in text) == (1, True)


def test_load_and_start(command):
    mock = executable("sleep 0.25; echo ----------")
    Path("big.fzn").touch()
    both = ("--solver", mock, "--reference", mock, "--repeats", 1)
    assert re.match(
        r"load time: .*ratio.*\nload memory: ", command("speed", "load", "big.fzn", *both)[1]
    )
    assert command("speed", "start", *both)[1].startswith("start beside python -c pass: 0.")


@pytest.mark.parametrize(
    ("body", "message"),
    [("echo broken >&2; exit 4", "ended with code 4: broken"), ("true", "gave no answer")],
)
def test_a_failing_solver_is_not_timed(command, body, message):
    mock = executable(body)
    code, text = command("speed", "start", "--solver", mock, "--reference", mock, "--repeats", 1)
    assert (code, message in text) == (2, True)
