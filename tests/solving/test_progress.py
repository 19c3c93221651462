"""What `-v` prints."""

import re

from tests.support.models import flatzinc, knapsack
from tests.support.running import solve


def test_it_opens_with_the_model_and_closes_with_the_result(capsys):
    text, best = knapsack(1)
    solve(text.replace("solve ", "constraint int_le(x0,1); solve "), verbose=True, relaxation="on")
    model, presolve, _, heading, *_, done, result, time = capsys.readouterr().err.splitlines()
    assert model.startswith("% Model: maximise, with 17 variables and 3 constraints (1 int_lin_le")
    assert presolve == "% Presolve: 1 aliases and bounds"
    row = dict(zip(heading.split()[2:8], done.split()[3:], strict=False))
    assert (row["gap"], row["bound"]) == ("0.0%", row["objective"])
    assert 0 < int(row["objective"]) <= best
    assert int(row["pivots"]) > 0
    assert result.startswith(f"% Result: optimal (objective {row['objective']}, bound ")
    assert re.fullmatch(r"% Time: .* s loading, .* s searching \(.*% relaxation.*\)", time)


def test_a_flood_of_solutions_gets_a_row_in_each_tenth_of_a_second(capsys):
    search = "solve :: int_search([x],input_order,indomain_min,complete) maximize x"
    solutions, _ = solve(flatzinc({"x": "1..200"}, [], search), verbose=True)
    times = re.findall(r"^% +([\d.]+) s ", capsys.readouterr().err, re.M)
    assert len(solutions) == 200
    assert len(times) <= 3 + 10 * float(times[-1])
