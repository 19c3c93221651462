from pathlib import Path

import pytest

from fzn_backend.cli.tool import main
from fzn_backend.indexicals.language.reading import LIBRARY
from tests.indexicals.library import EVERY_CONSTRAINT, SOURCE
from tests.indexicals.test_running import IRREGULAR

pytest.importorskip("z3")

EXAMPLES = Path(__file__).parents[2] / "share/examples"


@pytest.fixture
def check(tmp_path, capsys):
    def check(source, *flags):
        path = tmp_path / "test.idx"
        path.write_text(source)
        code = main(["indexical", "check", str(path), *flags])
        lines = capsys.readouterr().out.splitlines()
        return code, dict(line.strip().split(": ", 1) for line in lines if line.startswith("  "))

    return check


def test_the_library_is_proved(capsys):
    assert main(["indexical", "check", str(LIBRARY)]) == 0
    output = capsys.readouterr().out
    propagators = sum(len(each.propagators) for each in EVERY_CONSTRAINT)
    metas = sum(each.is_meta for each in EVERY_CONSTRAINT)
    for claim in ("monotone", "correct", "checking"):
        assert output.count(f"  {claim}: proved") == propagators - metas >= 0.9 * propagators


def test_a_verdict_says_how_far_it_holds(check):
    proved = dict.fromkeys(("monotone", "correct", "checking"), "proved")
    assert check((EXAMPLES / "step.idx").read_text()) == (0, proved)
    code, verdicts = check((EXAMPLES / "shifts.idx").read_text(), "--only", "rest", "--length", "4")
    assert (code, verdicts["correct"]) == (0, "proved for arrays up to length 4")


def test_z3_proves_what_the_form_does_not_show(check):
    """Figure 5 of the paper."""
    source = "\n".join(line for line in IRREGULAR.splitlines() if "min(X)" not in line)
    assert check(source) == (0, dict.fromkeys(("monotone", "correct", "checking"), "proved"))


def test_what_cannot_be_decided_is_unknown(check):
    source = (
        "def C(vint X, set s){ propagator{ X in {card(s)}; } checker{ val(X) = sum(i in s)(1) } }"
    )
    code, verdicts = check(source)
    assert (code, verdicts["correct"]) == (0, "unknown: it counts or adds over a set of any size")


@pytest.mark.parametrize(
    ("name", "right", "wrong", "claim"),
    [
        ("LEQ_OFFSET", "max(Y) - offset;", "max(Y) - offset - 1;", "correct"),
        ("LEQ_OFFSET", "val(X) + offset <= val(Y)", "val(X) + offset < val(Y)", "checking"),
        ("LEQ_OFFSET", "inf .. max(Y) - offset", "inf .. min(Y) - offset", "correct"),
        ("MAX2", "once(max(X) < min(Z))", "once(max(X) = min(Z) - 1)", "monotone"),
        ("MAXIMUM", "(max(X[j])) < min(N)", "(max(X[j])) <= min(N)", "correct"),
        ("LINEAR_LEQ", "-(room / -a[i])", "-(room / -a[i]) + 1", "correct"),
        (
            "AT_MOST",
            "once(max(N) <= sum(j in rng(X): j != i)(b2i(entailed(EQ",
            "once(max(N) <= sum(j in rng(X))(b2i(entailed(EQ",
            "correct",
        ),
    ],
)
def test_planted_faults_are_refuted(check, name, right, wrong, claim):
    assert SOURCE.count(right) == 1
    code, verdicts = check(SOURCE.replace(right, wrong), "--only", name)
    assert code == 1
    assert verdicts[claim].startswith("refuted")


def test_a_refutation_has_its_counter_example(check):
    source = """def C(vint X){
        propagator{ X in 1000 .. 1001;  once(max(X) = 1001) X in inf .. 1000; }
        checker{ val(X) memberOf 1000 .. 1001 } }"""
    code, verdicts = check(source)
    assert code == 1
    assert verdicts["correct"] == "refuted, as it rejects a solution: assignment X = 1001"
