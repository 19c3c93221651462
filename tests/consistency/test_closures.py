"""Every algorithm reaches the closure that brute force finds from the definition."""

import itertools
import random
import re

import pytest

from fzn_backend.check.loading import load_model
from fzn_backend.check.model import variables_in
from fzn_backend.check.text import Source
from fzn_backend.consistency import general
from tests.support.models import array, flatzinc
from tests.support.random_models import EVERY_SHAPE, random_model


def by_brute_force(text, algorithm):
    """The domains at the fixpoint by name, or None for a wipe-out."""
    model = load_model(Source(text.encode(), "model.fzn"))
    domains = {each: {0, 1} if each.kind is bool else set(each.domain) for each in model.variables}
    groups = {}
    for declaration in model.domains:
        term, allowed = declaration.arguments
        if term in domains:
            domains[term] &= set(allowed)
        elif term not in allowed:
            return None
    for constraint in model.constraints:
        scope = frozenset(variables_in(constraint.arguments))
        key = scope if len(scope) == 2 and algorithm != "bounds" else constraint
        if algorithm != "nc" or len(scope) < 2:
            groups.setdefault(key, (list(scope), []))[1].append(constraint)
    before = None
    while domains != before:
        before = dict(domains)
        for scope, constraints in groups.values():
            if not all(domains.values()) or not prune(domains, scope, constraints, algorithm):
                return None
    return {each.name: domains[each] for each in domains} if all(domains.values()) else None


def prune(domains, scope, constraints, algorithm):
    choices = [domains[each] for each in scope]
    if algorithm == "bounds":
        choices = [range(min(values), max(values) + 1) for values in choices]
    indices = [each.index for each in scope]
    tuples = [
        row
        for row in itertools.product(*choices)
        if all(one.holds(dict(zip(indices, row, strict=True))) for one in constraints)
    ]
    for column, variable in enumerate(scope):
        kept = domains[variable] & {row[column] for row in tuples}
        if kept and algorithm == "bounds":
            kept = {value for value in domains[variable] if min(kept) <= value <= max(kept)}
        domains[variable] = kept
    return bool(tuples)


def assert_closure(closure, expected, text):
    assert closure.status == ("wipe-out" if expected is None else "consistent"), text
    assert {name: set(closure.after[name]) for name in expected or ()} == (expected or {}), text


def binary_network(seed):
    """Pairs may repeat, in either order, and a variable may meet itself."""
    chance = random.Random(seed)
    names = [f"x{number}" for number in range(chance.randint(2, 7))]
    pairs = list(itertools.product(range(6), repeat=2))
    constraints = []
    for _ in range(chance.randint(1, 9)):
        scope = chance.choices(names, k=2) if chance.random() < 0.2 else chance.sample(names, 2)
        cells = itertools.chain(*chance.sample(pairs, chance.randint(10, 24)))
        table = f"pyfzn_table_int({array(scope)},{array(cells)})"
        constraints.append(table if chance.random() < 0.7 else f"int_lt({scope[0]},{scope[1]})")
    return flatzinc(dict.fromkeys(names, "0..5"), constraints)


def test_the_arc_algorithms_reach_the_same_closure(enforce):
    statuses = []
    for seed in range(50):
        text = binary_network(seed)
        expected = by_brute_force(text, "gac")
        closures = {name: enforce(text, name) for name in ("ac1", "ac3", "ac4", "ac6", "gac")}
        for closure in closures.values():
            assert_closure(closure, expected, text)
        if expected:
            assert closures["ac6"].checks <= closures["ac4"].checks
        statuses.append(closure.status)
    assert min(statuses.count("wipe-out"), statuses.count("consistent")) > 9


@pytest.mark.parametrize("algorithm", ["nc", "gac", "bounds"])
def test_random_models_of_every_constraint(enforce, algorithm):
    compare_random_models(enforce, algorithm, range(100))


def compare_random_models(enforce, algorithm, seeds):
    for seed in seeds:
        text = random_model(seed, EVERY_SHAPE, annotate=False).text
        if algorithm == "bounds" and re.search(r"^var [^:]*\d\d", text, re.MULTILINE):
            continue  # Too wide for brute force between the bounds.
        assert_closure(enforce(text, algorithm), by_brute_force(text, algorithm), text)


@pytest.mark.parametrize("algorithm", ["gac", "bounds"])
def test_a_search_that_keeps_giving_up_gets_there_too(enforce, algorithm, monkeypatch):
    monkeypatch.setattr(general, "_MOST_LISTED_TUPLES", 0)
    monkeypatch.setattr(general, "_FIRST_EFFORT", 1)
    compare_random_models(enforce, algorithm, range(100, 170))


@pytest.mark.parametrize("name", ["int_times", "int_div", "int_mod", "int_pow", "int_abs"])
def test_arithmetic_on_domains_too_wide_to_list(enforce, name):
    for seed in range(12):
        chance = random.Random(seed)
        starts = [chance.randint(-30, 15), chance.randint(-8, 3), chance.randint(-40, 20)]
        domains = {
            variable: f"{start}..{start + chance.randint(8, 24)}"
            for variable, start in zip("abc", starts, strict=True)
        }
        arguments = (
            "a,c" if name == "int_abs" else chance.choice(["a,b,c"] * 3 + ["a,a,c", "a,b,a"])
        )
        text = flatzinc(domains, [f"{name}({arguments})"])
        for algorithm in ("gac", "bounds"):
            assert_closure(enforce(text, algorithm), by_brute_force(text, algorithm), text)
