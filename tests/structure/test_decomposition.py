"""Definition 1 of Blet, Ndiaye and Solnon on random hypergraphs, and `pyfzn decompose`."""

import itertools
import random
from xml.etree.ElementTree import parse

import pytest

from benchmarks.structure.classes import CLASSES
from benchmarks.structure.generator import Instance
from fzn_backend.cli.tool import main
from fzn_backend.engine.clock import Clock
from fzn_backend.structure.decomposition import decompose, decompose_for_search
from fzn_backend.structure.graph import Budget, Graph
from tests.support.models import array, flatzinc


def decomposed(size, scopes, steps=10**8):
    return decompose(Graph(size, scopes), Budget(Clock(20), steps))


def check_definition(size, scopes, bags, edges):
    bags = list(map(set, bags))
    assert set().union(*bags) == set(range(size))
    assert all(any(bag.issuperset(scope) for bag in bags) for scope in scopes)
    reached = {0}
    for _ in bags:
        reached |= {end for edge in edges if reached.intersection(edge) for end in edge}
    assert len(reached) == len(bags) == len(edges) + 1
    for vertex in range(size):  # In a tree, a part is connected if it has one edge too few.
        holders = {index for index, bag in enumerate(bags) if vertex in bag}
        assert sum(holders.issuperset(edge) for edge in edges) == len(holders) - 1


def check_rooted(size, scopes, decomposition, root):
    clusters = decomposition.rooted(root)
    bags = [cluster.own + cluster.separator for cluster in clusters]
    edges = [(index, child) for index, one in enumerate(clusters) for child in one.children]
    check_definition(size, scopes, bags, edges)
    assert sorted(bags[0]) == decomposition.bags[root]
    for parent, child in edges:
        assert set(clusters[child].separator) == set(bags[parent]) & set(bags[child])
        assert clusters[child].own
    for cluster in clusters:
        sizes = [len(clusters[child].separator) for child in cluster.children]
        assert sizes == sorted(sizes)


@pytest.mark.parametrize("steps", [0, 300, 1500, 10**8])
def test_the_three_conditions_hold_whatever_the_budget(steps):
    for seed in range(150):
        generator = random.Random(seed)
        size = generator.randint(1, 30)
        arities = generator.choices((2, 2, 2, 3, 7), k=generator.randint(0, 2 * size))
        scopes = [generator.choices(range(size), k=arity) for arity in arities]
        scopes += [[0, generator.randrange(size)] for _ in range(generator.choice((0, 0, 200)))]
        found = decomposed(size, scopes, steps)
        check_rooted(size, scopes, found, found.largest())
        limit = generator.randint(0, 4)
        merged = found.merged(lambda link, limit=limit: len(link[2]) > limit)
        assert all(len(separator) <= limit for _, _, separator in merged.links)
        check_rooted(size, scopes, merged, generator.randrange(len(merged.bags)))
        coarse = decompose_for_search(Graph(size, scopes), Budget(Clock(20), steps), [200] * size)
        assert all(len(separator) <= 3 for _, _, separator in coarse.links)
        check_rooted(size, scopes, coarse, 0)


@pytest.mark.parametrize(("size", "width"), [(40, 1), (60, 4), (500, 9), (5000, 1)])
def test_the_width_of_a_k_tree_is_found(size, width):
    """The largest is beyond min-fill, and gets the order by degree."""
    generator = random.Random(size)
    cliques = [list(range(width + 1))]
    for vertex in range(width + 1, size):
        cliques.append([vertex, *generator.sample(generator.choice(cliques), width)])
    pairs = {pair for clique in cliques for pair in itertools.combinations(sorted(clique), 2)}
    found = decomposed(size, list(map(list, sorted(pairs))))
    assert (found.width, len(found.bags)) == (width, size - width)


def test_min_fill_is_not_misled_by_a_low_degree():
    scopes = [[0, 1, 2, 3], [5, 6, 7, 8], [3, 4], [4, 5]]
    assert sorted(decomposed(9, scopes).bags) == sorted(scopes)


def test_the_second_order_keeps_apart_the_cliques_that_min_fill_joins():
    instance = Instance(CLASSES["1"]._replace(values=2, forbidden=1), 102)
    scopes, sizes = list(map(list, instance.scopes)), [25] * 150
    assert decomposed(150, scopes).for_search(sizes).width > 14
    assert decompose_for_search(Graph(150, scopes), Budget(Clock(20), 10**8), sizes).width == 14


def test_large_scopes_and_hubs_take_few_steps():
    halves = [list(range(10_000)), list(range(9_999, 20_000))]
    chain = [[vertex, vertex + 1] for vertex in range(19_999)]
    assert sorted(decomposed(20_000, halves + chain, steps=3 * 10**6).bags) == halves
    star = [[0, leaf] for leaf in range(1, 20_000)]
    assert decomposed(20_000, star, steps=2 * 10**7).width == 1


@pytest.fixture
def model(tmp_path):
    """A square with a tail. The Boolean is only a value of `a`, and `one` is fixed."""
    variables = {**dict.fromkeys("abcde", "1..5"), "one": "1..1"}
    constraints = [f"int_ne({one},{other})" for one, other in ("ab", "bc", "cd", "da")]
    constraints += [f"int_lin_le([1,1,1],{array(['d', 'e', 'one'])},8)", "int_eq_reif(a,2,two)"]
    path = tmp_path / "model.fzn"
    path.write_text("var bool: two;\n" + flatzinc(variables, constraints))
    return str(path)


def test_the_command_prints_width_clusters_and_separators(model, capsys):
    assert main(["decompose", model]) == 0
    printed = capsys.readouterr().out
    assert "variables: 5\ncomponents: 1\nwidth: 2\nclusters: 3\n" in printed
    assert "separators: 1 of size 1, 1 of size 2\n" in printed
    assert "[d] e\n" in printed
    main(["decompose", model, "--separator-limit", "1"])
    assert "width: 3\nclusters: 2\n" in capsys.readouterr().out
    main(["decompose", model, "--time-limit", "0"])
    assert "width: 4\nclusters: 1\n" in capsys.readouterr().out


def test_the_command_writes_the_pace_format_and_a_picture(model, tmp_path, capsys):
    assert main(["decompose", model, "--td", "-", "--svg", str(tmp_path / "tree.svg")]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    vertex = {line[4]: int(line[2]) - 1 for line in lines if line[0] == "c"}
    assert [line for line in lines if line[0] == "s"] == [["s", "td", "3", "3", "5"]]
    bags = [[int(word) - 1 for word in line[2:]] for line in lines if line[0] == "b"]
    edges = [[int(word) - 1 for word in line] for line in lines if line[0].isdigit()]
    scopes = [[vertex[one], vertex[other]] for one, other in ("ab", "bc", "cd", "da", "de")]
    check_definition(5, scopes, bags, edges)
    picture = parse(tmp_path / "tree.svg")
    assert len(picture.findall(".//*[@class='node']")) == 3


def test_the_command_explains_what_it_cannot_do(tmp_path, capsys):
    path = tmp_path / "model.fzn"
    assert main(["decompose", str(path)]) == 2
    path.write_text(flatzinc({"x": "1..2"}, ["int_lt(x,x)"]))
    assert main(["decompose", str(path)]) == 1
    assert "refutes" in capsys.readouterr().err
    path.write_text("solve satisfy;")
    assert main(["decompose", str(path), "--svg", str(tmp_path / "empty.svg")]) == 0
    assert "variables: 0\n" in capsys.readouterr().out
