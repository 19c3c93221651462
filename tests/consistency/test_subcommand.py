"""`pyfzn consistency`, and the examples of its page."""

import json
import re
import shlex
from pathlib import Path
from xml.etree import ElementTree as ET

import pytest

from fzn_backend.cli.tool import main
from tests.support.commands import needs_minizinc
from tests.support.models import flatzinc

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@needs_minizinc
def test_the_examples_of_the_page(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    page = (ROOT / "docs/reference/consistency.md").read_text(encoding="utf-8")
    examples = re.findall(r"^\$ pyfzn ([^\n]*)\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    assert len(examples) >= 3
    for command, printed in examples:
        assert main(shlex.split(command)) == 0
        assert capsys.readouterr().out.replace(str(ROOT / "share/examples"), "...") == printed


@pytest.mark.parametrize(
    ("constraint", "status"),
    [("int_lt(x,y)", 0), ("int_lt(x,1)", 1), ("unheard_of(x)", 2), ("int_plus(x,y,z)", 3)],
)
def test_exit_status(constraint, status):
    Path("a.fzn").write_text(flatzinc(dict.fromkeys("xyz", "1..3"), [constraint]))
    assert main(["consistency", "a.fzn", "--algorithm", "ac3"]) == status


def test_json(capsys):
    model = {
        "variables": {name: {"type": "int", "domain": [[1, 3]]} for name in "xy"},
        "constraints": [{"id": "int_lt", "args": ["x", "y"]}],
        "output": ["x", "y"],
        "solve": {"method": "satisfy"},
    }
    Path("a.json").write_text(json.dumps(model))
    assert main(["consistency", "a.json"]) == 0
    assert "x         1..3    {1, 2}  *" in capsys.readouterr().out


def test_the_picture_shows_domains_and_constraints():
    constraints = ["int_lt(x,y)", "int_ne(y,3)", "int_plus(x,y,z)"]
    Path("a.fzn").write_text(flatzinc(dict.fromkeys("xyz", "1..3"), constraints))
    assert main(["consistency", "a.fzn", "--svg", "a.svg"]) == 0
    picture = ET.parse("a.svg")
    assert [[line.text for line in group][1:] for group in picture.findall("{*}g")][:3] == [
        ["x < y"],
        ["x", "1..3", "→ {1}"],
        ["y", "y != 3", "1..3", "→ {2}"],
    ]
    assert len(picture.findall("{*}line")) == 1 + 3


def test_a_model_is_never_drawn_over(capsys):
    Path("a.fzn").write_text("solve satisfy;")
    assert main(["consistency", "--svg", "a.fzn", "a.fzn"]) == 2
    assert Path("a.fzn").read_text() == "solve satisfy;"
    assert main(["consistency", "missing.mzn"]) == 2
    assert "missing.mzn: No such file" in capsys.readouterr().err
