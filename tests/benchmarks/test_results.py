"""The stored format."""

import json
from pathlib import Path

import pytest

from fzn_backend.bench.errors import BenchmarkError
from fzn_backend.bench.results import Check, appending, read_results

EXTRA = Check(key="extra", verdict="verified", checker="c")


def test_version_1_is_read_and_scored(command, version_1):
    code, text = command("summary", version_1)
    lines = [" ".join(line.split()) for line in text.splitlines()]
    assert code == 1
    assert lines[2].startswith("Wrong answers")
    assert lines[4] == "second pack.mzn:a.dzn claims that 8 is optimal, but the list has 9"
    assert "first 1.75 1.75 4.50 1 1 2 1.75 2 2" in lines
    assert "second 0.25 0.25 13.00 0 0 0 0.25 1 1" in lines
    assert "first - 87.5%" in lines


@pytest.mark.parametrize(("kept", "survives"), [(1, False), (40, False), (-1, True)])
def test_a_torn_last_line_is_dropped_unless_it_lacks_only_its_end(version_1, kept, survives):
    *lines, last = version_1.read_bytes().splitlines(keepends=True)
    path = Path("results.jsonl")
    path.write_bytes(b"".join(lines) + last[:kept])
    assert len(read_results([path]).runs) == 3 + survives
    with appending(path) as (_, append):
        append(EXTRA)
    results = read_results([path])
    assert len(results.runs) == 3 + survives
    assert results.checks["extra"] == EXTRA


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"format": 2}\n', "f:1: results format 2 is unknown"),
        ('\n{"kind": "check", "format": 1}\n', "f:2: not a results record: .*`key`"),
        ("my notes", "f:1: not a results record"),
        ("[1]\n", "no format version"),
    ],
)
def test_other_files_are_refused_and_left_alone(content, message):
    Path("f").write_text(content)
    with pytest.raises(BenchmarkError, match=message), appending(Path("f")):
        pass
    assert Path("f").read_text() == content


def test_unknown_fields_are_ignored(version_1):
    records = [json.loads(line) | {"later": 1} for line in version_1.read_text().splitlines()]
    Path("f").write_text("\n".join(map(json.dumps, records)))
    assert read_results([Path("f")]) == read_results([version_1])


def test_one_writer_at_a_time():
    refusal = pytest.raises(BenchmarkError, match="another run is writing")
    with appending(Path("f")), refusal, appending(Path("f")):
        pass
