"""Decides whether a system of equations can be solved in integers, whatever the bounds.

Bounds alone take a step for each value to refute `x = 10 p + 3` with `x = 8 q + 6`.
"""

# An equation's coefficient for each variable, and under the key 0 its constant. Its sum is 0.
Equation = dict[int, int]

_STEP_LIMIT = 20_000


def have_no_integer_solution(equations: list[Equation]) -> bool:
    """False may also mean that the limit on steps was met."""
    holders: dict[int, dict[int, Equation]] = {}
    for number, equation in enumerate(equations):
        for variable in equation:
            holders.setdefault(variable, {})[number] = equation
    steps = 0
    for equation in sorted(equations, key=len):
        # Euclid's algorithm, by changes of variable, until one coefficient divides all the others.
        while variables := [variable for variable in equation if variable]:
            pivot = min(variables, key=lambda one: (abs(equation[one]), len(holders[one])))
            divisor = equation[pivot]
            is_last = all(equation[variable] % divisor == 0 for variable in variables)
            if is_last and equation.get(0, 0) % divisor:
                return True
            # Put `pivot - sum(quotients)` for the pivot, which is then 0 if this is the last step.
            quotients = {one: own // divisor for one, own in equation.items() if one != pivot}
            for other_number, other in list(holders[pivot].items()):
                steps += len(quotients)
                for variable, quotient in quotients.items():
                    other[variable] = other.get(variable, 0) - quotient * other[pivot]
                    holders[variable][other_number] = other
                    if not other[variable]:
                        del other[variable], holders[variable][other_number]
                if is_last:
                    del other[pivot], holders[pivot][other_number]
            if steps > _STEP_LIMIT:
                return False
        if equation.get(0):
            return True
    return False
