"""The rows of the element constraints and of tables."""

from fzn_backend.posting.call import Call
from fzn_backend.relaxation.rows import Rows

# A column of a table with up to this many values is tied to its rows value by value.
_FEW_VALUES = 16
_LONGEST_TABLE = 5000


def state_lookup(call: Call, rows: Rows) -> bool:
    """An element of constants."""
    cases = rows.cases(call.term(0))
    array = call.floats(1) if rows.reads_floats else call.integers(1)
    state_function(rows, list(cases.values()), [array[index - 1] for index in cases], call.term(2))
    return bool(cases)


def state_function(rows: Rows, choices: list[int], outputs: list[float], result: int) -> None:
    """Exactly one of the choices is true, and the result is the output that goes with it."""
    if not choices:
        return

    def tie_if_used() -> None:
        if rows.uses_values_of(result):
            _tie_values(rows, choices, outputs, result)

    rows.literals(outputs, choices).define(result)
    if not rows.reads_floats:
        rows.postponed.append(tie_if_used)


def state_element(call: Call, rows: Rows) -> bool:
    cases, result = rows.cases(call.term(0)), call.term(2)
    terms = [call.element(1, index - 1) for index in cases]
    choices = list(cases.values())
    for choice, term in zip(choices, terms, strict=True):
        rows.terms([1, -1], [result, term]).equal(0, choice)
    if len(choices) > 1:
        lowers, uppers = zip(*map(rows.bounds, terms), strict=True)
        rows.literals(lowers, choices).terms([-1], [result]).at_most(0, waits=True)
        rows.literals([-upper for upper in uppers], choices).terms([1], [result])
        rows.at_most(0, waits=True)
    return False


def state_table(call: Call, rows: Rows) -> bool:
    terms, cells = call.terms(0), call.integers(1)
    width = len(terms)
    if len(cells) > 8 * _LONGEST_TABLE * width:
        return False
    return _state_tuples(rows, terms, list(zip(*[iter(cells)] * width, strict=True)))


def state_matrix_element(call: Call, rows: Rows) -> bool:
    terms, cells = [call.term(0), call.term(1), call.term(6)], call.constant(5)
    first_row, first_column, width = call.integer(2), call.integer(3), call.integer(4)
    downs, acrosses = rows.cases(terms[0]), rows.cases(terms[1])
    if not 0 < len(downs) * len(acrosses) <= 8 * _LONGEST_TABLE:
        return False
    tuples: list[tuple[int, ...]] = [
        (down, across, cells[(down - first_row) * width + across - first_column])
        for down in downs
        for across in acrosses
    ]
    if not rows.reads_floats:
        return _state_tuples(rows, terms, tuples)
    if len(tuples) <= _LONGEST_TABLE and (choices := rows.hidden_literals(len(tuples))):
        state_function(rows, choices, [cell for _, _, cell in tuples], terms[2])
        for place, cases in enumerate((downs, acrosses)):
            for value, literal in cases.items():
                rows.count(
                    [one for one, each in zip(choices, tuples, strict=True) if each[place] == value]
                )
                rows.count([literal], -1).equal(0)
    return False


def _state_tuples(rows: Rows, terms: list[int], tuples: list[tuple[int, ...]]) -> bool:
    """Each tuple gets a literal: that of a column in which all differ, or else a hidden one."""
    cases = [rows.cases(term) for term in terms]
    if not all(cases):
        return False
    tuples = [one for one in dict.fromkeys(tuples) if all(map(dict.__contains__, cases, one))]
    columns = [list(values) for values in zip(*tuples, strict=True)]
    keys = [place for place, values in enumerate(columns) if len(set(values)) == len(tuples)]
    key = next((place for place in keys if len(cases[place]) == len(tuples)), None)
    if key is not None:
        choices = [cases[key][value] for value in columns[key]]
    elif len(tuples) <= _LONGEST_TABLE and (choices := rows.hidden_literals(len(tuples))):
        rows.count(choices).equal(1)
    else:
        _state_ranges(rows, terms, cases, columns)
        return False
    for place, term in enumerate(terms):
        if place == key or len(cases[place]) == 1:
            continue
        if key is None and (place < len(terms) - 1 or len(cases[place]) <= _FEW_VALUES):
            _tie_values(rows, choices, list(columns[place]), term)
        else:
            state_function(rows, choices, list(columns[place]), term)
    return True


def _tie_values(rows: Rows, choices: list[int], outputs: list[float], result: int) -> None:
    causes: dict[float, list[int]] = {}
    for choice, output in zip(choices, outputs, strict=True):
        causes.setdefault(output, []).append(choice)
    for value, literal in rows.cases(result).items():
        rows.count(causes.get(value, [])).count([literal], -1).equal(0)


def _state_ranges(
    rows: Rows, terms: list[int], cases: list[dict[int, int]], columns: list[list[int]]
) -> None:
    """The last term, which is often a cost, lies within what each other term's value allows."""
    for place in range(len(columns) - 1):
        allowed: dict[int, list[int]] = {}
        for value, last in zip(columns[place], columns[-1], strict=True):
            allowed.setdefault(value, []).append(last)
        if len(allowed) < len(cases[place]):
            continue
        choices = [cases[place][value] for value in allowed]
        for sign in (1, -1):
            least = [min(sign * last for last in lasts) for lasts in allowed.values()]
            rows.literals(least, choices).terms([-sign], terms[-1:]).at_most(0, waits=True)
