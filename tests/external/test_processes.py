"""A black box that fails gives a clear error, and none outlives the solver."""

import json
import os
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import psutil
import pytest

from fzn_backend import InputError, Status, solve_text
from fzn_backend.external.lines import PATIENCE, Line
from fzn_backend.portfolio import racing
from tests.external.writing import program, variables
from tests.support.commands import SOLVER


@pytest.fixture(autouse=True)
def no_process_is_left():
    before = set(psutil.Process().children(recursive=True))
    yield
    assert set(psutil.Process().children(recursive=True)) <= before


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder, source = tmp_path_factory.mktemp("library"), Path(__file__).with_name("library.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", folder / "libadding.so", source], check=True)
    return str(folder / "adding")


def failing(source, domain="1..3"):
    call = f"fzn_blackbox([x], [], [1], []) :: {source}"
    return f"{variables(x=domain)}constraint {call};\nsolve satisfy;"


def loading(library, *words):
    return f"blackbox_dll({json.dumps(library)}, {json.dumps([*map(str, words)])})"


@pytest.mark.parametrize(
    ("way", "complaint"),
    [
        ("exit", "has ended with exit code 7 without answering; its last words were: the cause"),
        ("kill", r"has crashed \(Killed"),
        ("1", "has answered '1' in place of 1 integer"),
        ("1,1;", "has answered '1,1;' in place of 1 integer"),
        ("yes;", "has answered 'yes', which is no 64-bit integer"),
        (f"{2**63};", "which is no 64-bit integer"),
        ("1;\n1;", "more than one line"),
        ("1" * 5000, "too long a line"),
    ],
    ids=range(8),
)
def test_a_program_that_fails(way, complaint):
    with pytest.raises(InputError, match=f"<text>:2:12: error: the black box .*{complaint}.*'3;'"):
        solve_text(failing(program("fail", way)), all_solutions=True).finish()


def test_a_float_that_is_no_number():
    call = f"fzn_blackbox([3], [], [], [f]) :: {program('fail', ';nan')}"
    with pytest.raises(InputError, match="'nan', which is no finite number"):
        solve_text(f"var float: f; constraint {call}; solve satisfy;").finish()


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        ('blackbox_exec("./absent", [])', "./absent cannot be started: No such file"),
        ('blackbox_dll("./absent", [])', "last words were: .*absent"),
    ],
)
def test_a_box_that_is_not_there(source, complaint):
    with pytest.raises(InputError, match=complaint):
        solve_text(failing(source)).finish()


def test_a_hang_is_an_error(library, tmp_path, monkeypatch):
    monkeypatch.setenv(PATIENCE, "0.3")
    sources = {"3..3": program("fail", "hang"), "-2..-2": loading(library, 0, tmp_path / "diary")}
    for domain, source in sources.items():
        with pytest.raises(InputError, match=f"has not answered in 0.3 s .*{PATIENCE}"):
            solve_text(failing(source, domain)).finish()


def test_the_time_limit_ends_a_hang_with_a_warning(capsys):
    solving = solve_text(failing(program("fail", "hang"), "3..3"), time_limit=1500)
    assert (solving.finish(), solving.status) == (None, Status.UNKNOWN)
    assert "had not answered '3;'" in capsys.readouterr().err


def test_a_library_that_crashes_does_not_take_the_solver_along(library, tmp_path):
    with pytest.raises(InputError, match=r"adding has crashed \(Abort"):
        solve_text(failing(loading(library, 0, tmp_path / "diary"), "-1..0")).finish()


def pigeons(sources):
    """Workers start only if the search lasts a while, so the proof of the best is made hard."""
    names = [f"x{one}" for one in range(9)]
    text = variables(**dict.fromkeys(names, "1..9"), top="8..9", first="int", second="int")
    for place, name in enumerate(names):
        text += f"constraint int_le({name}, top);"
        text += "".join(f"constraint int_ne({name}, {other});" for other in names[:place])
    for name, source in zip(("first", "second"), sources, strict=True):
        text += f"constraint fzn_blackbox([x0], [], [{name}], []) :: {source};"
    return f"{text} solve minimize top;"


def test_each_constraint_has_an_instance_and_each_worker_a_clone(library, tmp_path, monkeypatch):
    monkeypatch.setattr(racing, "_SECONDS_ALONE", 0)
    diary = tmp_path / "diary"
    text = pigeons([loading(library, addend, diary) for addend in (10, 2**40)])
    best = solve_text(text, workers=2, presolve=False).finish()
    assert (best["top"], best["first"], best["second"]) == (9, best["x0"] + 10, best["x0"] + 2**40)
    events = Counter(diary.read_text().split())
    assert (events["init"], events["free"]) == (2, 2 + events["clone"])
    assert events["clone"] > 0


def test_workers_verify_with_programs_of_their_own():
    solving = solve_text(pigeons([program("even")] * 2), workers=2, presolve=False, verify=True)
    best = solving.finish()
    assert (best["first"], solving.status) == (1 - best["x0"] % 2, Status.OPTIMAL)


def test_a_failure_in_a_worker_is_the_same_error(monkeypatch):
    client, exchange = os.getpid(), Line.exchange
    monkeypatch.setattr(
        Line, "exchange", lambda *all_: exchange(*all_) if os.getpid() == client else "?"
    )
    with pytest.raises(InputError, match=r"^<text>.*the black box .* has answered '\?'"):
        solve_text(pigeons([program("even")] * 2), workers=2, presolve=False, verify=True).finish()


def test_a_library_takes_floats(library, tmp_path):
    call = f"fzn_blackbox([0], [0.1], [], [f]) :: {loading(library, 0, tmp_path / 'diary')}"
    assert (
        solve_text(f"{variables(f='float')}constraint {call}; solve satisfy;").finish()["f"] == 0.05
    )


def test_a_box_that_hangs_ends_when_the_solver_is_killed(tmp_path):
    (model := tmp_path / "model.fzn").write_text(failing(program("fail", "hang"), "3..3"))
    with subprocess.Popen([sys.executable, *SOLVER, model]) as solver:
        while len(children := psutil.Process(solver.pid).children()) < 2:
            assert solver.poll() is None
            time.sleep(0.02)
        solver.kill()
    psutil.wait_procs(children, timeout=2)
    assert [one for one in children if one.is_running() and one.status() != "zombie"] == []
