import os
import subprocess
import sys
from pathlib import Path

import pytest

from fzn_backend.common.errors import InputError
from fzn_backend.indexicals.descriptions import Descriptions, load
from fzn_backend.indexicals.running.cache import Cache
from tests.support.running import solve

ROOT = Path(__file__).parents[2]
STEP = ROOT / "share/examples/step.idx"
MODEL = "var 0..2: x :: output_var; constraint step(x, 2, 1); solve satisfy;"
# Prepares the predicate as a solve would, and prints whether it is native and the costly imports.
PREPARE = """
import sys
from fzn_backend.indexicals.descriptions import load
unit = load(sys.argv[1:2]).files[0]._unit("step", "", "")
costly = ("ply", "subprocess", "fzn_backend.indexicals.language", "fzn_backend.indexicals.analysis")
print(unit.library is not None, [name for name in costly if name in sys.modules])
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PYFZN_CACHE", str(tmp_path))
    return tmp_path / "indexicals"


def start():
    command = [sys.executable, "-c", PREPARE, STEP]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def test_concurrent_first_runs_and_then_a_hit(folder):
    for process in [start() for _ in range(3)]:
        assert process.communicate()[0].startswith("True [")
    assert start().communicate()[0] == "True []\n"
    assert all(path.is_file() and path.suffix != ".draft" for path in folder.iterdir())
    assert all(path.stat().st_mode & 0o077 == 0 for path in (folder, *folder.iterdir()))


@pytest.mark.parametrize("pattern", ["*", "*.so"])
def test_damaged_entries_are_made_again(folder, pattern):
    start().communicate()
    for path in folder.glob(pattern):
        path.write_bytes(path.read_bytes()[:-40])
    assert start().communicate()[0].startswith("True ['")
    assert start().communicate()[0] == "True []\n"


def test_entries_follow_the_content(install, folder):
    source = STEP.read_text()
    for text, expected in ((source, [0, 1]), (source.replace("+ gap", "+ gap + 1"), [0])):
        install(text, native=False)
        assert sorted(solve(MODEL)[0]) == [(value,) for value in expected]


@pytest.mark.parametrize("mode", [0o777, 0o770, 0o702])
@pytest.mark.parametrize("part", [".", ".."])
def test_a_folder_that_others_can_use_is_left_alone(install, folder, capsys, part, mode):
    folder.mkdir(mode=0o700)
    os.chmod(folder / part, mode)
    install(STEP.read_text())
    assert len(solve(MODEL)[0]) == 2
    assert capsys.readouterr().err.endswith("is not private to you, so nothing is cached\n")
    assert not list(folder.iterdir())


@pytest.mark.parametrize("mode", [0o777, 0o1777])
def test_a_link_into_an_open_folder_is_not_followed(folder, tmp_path, capsys, mode):
    target = tmp_path / "open" / "mine"
    target.mkdir(mode=0o700, parents=True)
    target.parent.chmod(mode)
    folder.symlink_to(target)
    assert Cache(b"").folder is None
    assert f"{folder} is a link" in capsys.readouterr().err


def test_a_generous_umask_does_not_spoil_a_new_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("PYFZN_CACHE", str(tmp_path / "new" / "pyfzn"))
    previous = os.umask(0o002)
    try:
        assert Cache(b"").folder == str(tmp_path / "new" / "pyfzn" / "indexicals")
    finally:
        os.umask(previous)


@pytest.mark.parametrize(
    ("compiler", "cause"), [("absent", "no C++ compiler was found"), ("false", "false failed")]
)
def test_python_stands_in_for_the_compiler(install, folder, monkeypatch, capsys, compiler, cause):
    install(STEP.read_text())
    monkeypatch.setenv("CXX", compiler)
    assert sorted(solve(MODEL)[0]) == [(0,), (1,)]
    (warning,) = capsys.readouterr().err.splitlines()
    assert cause in warning
    assert "runs as Python" in warning


def test_files_that_cannot_be_used(folder):
    with pytest.raises(InputError, match="No such file"):
        load([str(folder / "absent.idx")])
    with pytest.raises(InputError, match="1:5: 'int_le' is one of pyfzn's own constraints"):
        Descriptions(b"def INT_LE(vint X){ propagator{} }", "test.idx")
