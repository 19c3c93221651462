"""The option table and the command line generated from it."""

import subprocess
import sys
from pathlib import Path

import pytest

from fzn_backend import __version__
from fzn_backend.cli.arguments import parse_arguments
from fzn_backend.common.options import OPTIONS, Options, UsageError


def parse(line):
    return parse_arguments([*line.split(), "model.fzn"])[0]


def test_the_table_and_the_attributes_agree():
    assert set(Options.__annotations__) == set(OPTIONS)
    spellings = [flag for option in OPTIONS.values() for flag in option.spellings]
    assert len(spellings) == len(set(spellings))


def test_what_an_annotation_may_set_is_none_until_given():
    options = Options()
    assert [options.method, options.var_heuristic, options.tie_break] == [None] * 3
    assert options.last_conflict is None
    assert (options.workers, options.presolve, options.lns, options.verify) == (
        1,
        True,
        True,
        False,
    )


@pytest.mark.parametrize(
    ("line", "values"),
    [
        ("-a -i", {"all_solutions": True, "intermediate": True}),
        ("-f -s -v", {"free_search": True, "statistics": True, "verbose": True}),
        ("-n 0 -p4", {"solution_limit": 0, "workers": 4}),
        ("--num-solutions=3 --random-seed 7", {"solution_limit": 3, "seed": 7}),
        ("-t -25", {"time_limit": 0}),
        ("--method lcg --method=mac", {"method": "mac"}),
        ("--var-heuristic dom_wdeg_chs", {"var_heuristic": "dom_wdeg_chs"}),
        ("--last-conflict 2 --tie-break deg", {"last_conflict": 2, "tie_break": "deg"}),
        ("--presolve off --lns on --verify", {"presolve": False, "verify": True}),
    ],
)
def test_flags_set_their_attributes_and_no_others(line, values):
    assert vars(parse(line)) == vars(Options()) | values


def test_no_workers_means_every_core_that_may_be_used(monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: {0, 2, 5}, raising=False)
    assert parse("-p 0").workers == Options(workers=0).workers == 3


def test_seeds_are_reduced_as_minizinc_wraps_them():
    assert 0 <= parse("-r -1").seed == parse(f"-r {2**64 - 1}").seed < 2**31


@pytest.mark.parametrize(("argv", "file"), [(["-", "-a"], "-"), (["--", "-a.fzn"], "-a.fzn")])
def test_file_names_that_start_with_a_dash(argv, file):
    assert parse_arguments(argv)[1] == file


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("-a", "no FlatZinc file"),
        ("a b", "got 2: a, b"),
        ("a --metod mac", "did you mean --method"),
        ("a -n", "-n needs a value"),
        ("a -n many", "-n must be an integer from 0"),
        ("a -p -1", "-p must be an integer from 0"),
        ("a -t 10s", "-t must be a whole number of milliseconds"),
        ("a --time-limit 1.5", "--time-limit must be a whole number of milliseconds"),
        ("a --method fast", "one of lcg, mac, fc, .*, auto, not 'fast'"),
        ("a --lns yes", "on or off"),
        ("a --verify=1", "takes no value"),
    ],
)
def test_bad_command_lines(line, message):
    with pytest.raises(UsageError, match=message):
        parse_arguments(line.split())


@pytest.mark.parametrize("values", [{"colour": 1}, {"workers": True}, {"lns": "off"}, {"seed": ""}])
def test_bad_keyword_arguments_are_named(values):
    with pytest.raises(UsageError, match=next(iter(values))):
        Options(**values)


@pytest.mark.parametrize(
    ("flag", "expected"),
    [
        ("--help", [flag for option in OPTIONS.values() for flag in option.spellings]),
        ("--version", [__version__]),
    ],
)
def test_help_and_version(flag, expected, capsys):
    with pytest.raises(SystemExit) as stop:
        parse_arguments([flag])
    assert stop.value.code == 0
    assert set(expected) <= set(capsys.readouterr().out.replace(",", " ").split())


def test_parsing_imports_nothing_from_the_standard_library():
    program = (
        "import sys; before = set(sys.modules)\n"
        "from fzn_backend.cli.arguments import parse_arguments\n"
        "parse_arguments(['-a', '-t', '5', 'model.fzn']); print(*set(sys.modules) - before)"
    )
    root = Path(__file__).parents[2]
    imported = subprocess.check_output([sys.executable, "-S", "-c", program], cwd=root, text=True)
    assert {name.partition(".")[0] for name in imported.split()} == {"fzn_backend"}
