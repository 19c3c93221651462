"""The queues, the orders, their flags and annotations, and the profile."""

import random
import subprocess
from itertools import pairwise

import pytest

from fzn_backend.common.options import UsageError
from fzn_backend.minizinc.resources import solver_executable
from fzn_backend.revision.heaps import BinaryHeap, BinomialHeap, FibonacciHeap
from fzn_backend.revision.queues import BitVector, Fifos
from tests.support.models import assignment, flatzinc, pigeons
from tests.support.running import load


@pytest.mark.parametrize("kind", [BinaryHeap, BinomialHeap, FibonacciHeap, BitVector, Fifos])
def test_a_queue_gives_the_least_key_and_then_the_earliest(kind):
    draw, queue = random.Random(1), kind()
    for capacity in (1, 3, 70, 300):
        queue.resize(capacity)
        waiting = {}  # in order of arrival
        for step in range(40 * capacity):
            item, action = draw.randrange(capacity), draw.random()
            if action < 0.7:
                key = 16.0 ** draw.randrange(8) if kind is Fifos else draw.randrange(50) / 4
                if kind is Fifos and waiting.get(item) != key:
                    waiting.pop(item, None)  # It joins the end of another FIFO.
                waiting[item] = key
                queue.put(item, key)
            elif action < 0.8 and item in waiting:
                del waiting[item]
                queue.discard(item)
            else:
                least = min(waiting, key=waiting.get, default=-1)
                assert queue.take() == least, step
                waiting.pop(least, None)
        assert [queue.take() for _ in waiting] == sorted(waiting, key=waiting.get)
        assert queue.take() == -1


def chain(length, annotation=""):
    """The paper's bigleq. Its first decision sends a bound down the whole chain."""
    names = [f"x{index}" for index in range(length)]
    constraints = [f"int_le({first},{second})" for first, second in pairwise(names)]
    constraints.append(f"fzn_all_different_int([{','.join(names)}]) :: bounds")
    search = f":: int_search([{','.join(names)}],input_order,indomain_max,complete)"
    text = flatzinc(dict.fromkeys(names, f"1..{length}"), constraints)
    return text.replace("solve", f"solve {search} {annotation}")


def costly_calls(text, **options):
    run = load(text, method="mac", profile=True, **options)
    assert len(list(run.solutions())) == 1
    engine = run.problem.engine
    rows = engine.scheduler.profile(engine)[1]
    return sum(tally["calls"] for one, _, tally in rows if "Bounds" in type(one).__name__)


def test_priorities_let_the_cheap_propagators_finish_first():
    text = chain(40)
    few = costly_calls(text)
    for order in ("eval", "arity"):
        assert costly_calls(text, revision_order=order, queue="binary") < 1.2 * few
    for options in ({"revision_order": "fifo"}, {"propagation": "variable"}):
        assert costly_calls(text, **options) > 3 * few


@pytest.mark.parametrize("order", ["eval_w", "adaptive"])
def test_an_order_that_learns_departs_from_the_evaluators(order):
    def calls(order):
        options = {"method": "mac", "revision_order": order, "queue": "binary"}
        run = load(assignment(1)[0], var_heuristic="dom_ddeg", **options)
        assert list(run.solutions())
        return run.statistics()["propagations"]

    assert calls(order) != calls("eval")


def test_annotations_choose_and_flags_win():
    text = chain(5, ":: propagation(by_variable) :: revision_order(dom_wdeg) :: queue(fibonacci)")
    options = load(text, queue="binary").options
    assert (options.propagation, options.revision_order) == ("variable", "dom_wdeg")
    assert options.queue == "binary"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"revision_order": "dom"}, "dom ranks variables, so it needs --propagation variable"),
        ({"propagation": "variable", "revision_order": "eval"}, "needs --propagation constraint"),
        ({"revision_order": "fifo", "queue": "binary"}, "no priorities for the queue binary"),
    ],
)
def test_a_pair_that_makes_no_sense_is_refused(options, message):
    with pytest.raises(UsageError, match=message):
        load(chain(3), **options)


def command(text, *flags):
    arguments = [solver_executable(), *flags, "-"]
    return subprocess.run(arguments, input=text, capture_output=True, text=True, check=False)


def test_the_command_refuses_such_a_pair_before_it_prints():
    result = command(chain(3), "--revision-order", "dom")
    assert (result.returncode, result.stdout) == (2, "")
    assert "needs --propagation variable" in result.stderr


def test_the_profile_adds_up_to_the_statistics_of_the_same_search():
    flags = ("-s", "--method", "mac")
    plain, profiled = command(pigeons(6, 5), *flags), command(pigeons(6, 5), *flags, "--profile")

    def statistic(result, name):
        return int(result.stdout.partition(f" {name}=")[2].split()[0])

    table, _, slowest = profiled.stderr.partition("% The constraints whose")
    rows = {row[1]: row[3:6] for row in map(str.split, table.splitlines()[1:])}
    failures = sum(int(row[2]) for row in rows.values())
    del rows["Clauses"]
    assert sum(int(row[0]) for row in rows.values()) == statistic(plain, "propagations") > 100
    assert sum(int(row[1]) for row in rows.values()) > 100
    assert failures == statistic(plain, "failures") == statistic(profiled, "failures")
    assert "int_ne" in table
    assert "int_ne(" in slowest
