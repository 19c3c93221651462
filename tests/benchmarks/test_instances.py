"""Instance lists as people save them, and folders."""

import re
from pathlib import Path

import pytest

import benchmarks
from fzn_backend.bench.errors import BenchmarkError
from fzn_backend.bench.results import Known
from fzn_backend.bench.running.instances import find_instances

EVERY = re.compile("")


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_and_line_ends(encoding, newline):
    write({"é/m.mzn": "solve satisfy;", "é/a b.dzn": ""})
    lines = [
        "Model\tdata\tgoal\tproved\tbest",
        'é\\m.mzn\t"é/a b.dzn"\tMax\tyes\t-4 ',
        "",
        "é/m.mzn",
    ]
    Path("list.tsv").write_bytes(newline.join(lines).encode(encoding))
    found = [(one.name, one.goal, one.known) for one in find_instances(Path("list.tsv"), EVERY)]
    assert found == [("é/m.mzn:a b.dzn", "max", Known(-4, True)), ("é/m.mzn", None, None)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("model,data\nm.mzn,", "list.tsv:1: the header has no column 'model'"),
        ("model\nm.mzn\ngone.mzn", "list.tsv:3: no such file: gone.mzn"),
        ("model\tgoal\nm.mzn\tleast", "list.tsv:2: the goal must be"),
        ("model\tbest\nm.mzn\tnan", "list.tsv:2: best must be"),
        ("model\tbest\nm.mzn\t1.200", "list.tsv:2: best is ambiguous.* 1200 or 1.2000"),
        ("model\tbest\nm.mzn\t-120.345", "list.tsv:2: best is ambiguous"),
        ("model\tbest\nm.mzn\t1,200", "list.tsv:2: best must be"),
        ("model\tbest\nm.mzn\t1.200.000", "list.tsv:2: best must be"),
        ("model\tproved\nm.mzn\tmaybe", "list.tsv:2: proved must be"),
        ("model\nm.mzn\nm.mzn", "m.mzn 2 times"),
        ("", "holds no instance"),
    ],
)
def test_bad_lists(text, message):
    write({"m.mzn": "solve satisfy;", "list.tsv": text})
    with pytest.raises(BenchmarkError, match=message):
        find_instances(Path("list.tsv"), EVERY)


@pytest.mark.parametrize("best", ["1.2", "1.2000", "0.125", "8774.696", "1200"])
def test_numbers_with_one_reading(best):
    write({"m.mzn": "solve satisfy;", "list.tsv": f"model\tbest\nm.mzn\t{best}"})
    assert find_instances(Path("list.tsv"), EVERY)[0].known.best == float(best)


def test_a_folder_pairs_models_with_the_data_below_them():
    write({"f/a/m.mzn": "solve satisfy;", "f/a/1.dzn": "", "f/a/data/2.json": "{}"})
    write({"f/a/part.mzn": '% solve\nstring: s = "solve";', "f/b/m.mzn": "solve satisfy;"})
    names = [instance.name for instance in find_instances(Path("f"), EVERY)]
    assert names == ["a/m.mzn:1.dzn", "a/m.mzn:data/2.json", "b/m.mzn"]
    assert [one.name for one in find_instances(Path("f"), re.compile("^b"))] == ["b/m.mzn"]
    with pytest.raises(BenchmarkError, match="matches 'zebra'"):
        find_instances(Path("f"), re.compile("zebra"))


def test_the_digest_follows_includes():
    write({"f/m.mzn": 'include "part.mzn"; solve satisfy;', "f/part.mzn": 'include "m.mzn";'})
    (before,) = find_instances(Path("f"), EVERY)
    write({"f/part.mzn": "constraint false;"})
    assert find_instances(Path("f"), EVERY)[0].digest != before.digest


def test_the_bundled_list_is_complete():
    folder = Path(benchmarks.__file__).with_name("models")
    listed = {instance.files[1] for instance in find_instances(folder, EVERY) if instance.known}
    assert listed == set(folder.rglob("*.dzn"))
