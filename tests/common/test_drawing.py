"""Drawings are well-formed, and their boxes lie apart and on the page."""

import itertools
import random
from xml.etree import ElementTree as ET

import pytest

from fzn_backend.common.drawing import Edge, Node, draw_forest, draw_graph


def boxes(svg, kind="node"):
    root = ET.fromstring(svg)
    left, top, width, height = map(float, root.get("viewBox").split())
    found = []
    for box in root.findall(f"{{*}}g[@class='{kind}']/{{*}}rect"):
        x, y, across, down = (float(box.get(key)) for key in ("x", "y", "width", "height"))
        assert left <= x <= x + across <= left + width
        assert top <= y <= y + down <= top + height
        found.append((x, y, x + across, y + down))
    return found


def are_apart(one, other):
    return one[2] < other[0] or other[2] < one[0] or one[3] < other[1] or other[3] < one[1]


@pytest.mark.parametrize("count", [0, 1, 2, 7, 25, 90])
@pytest.mark.parametrize("draw", [draw_graph, draw_forest])
def test_nodes_do_not_overlap(draw, count):
    chance = random.Random(count)
    nodes = [Node("x" * chance.randint(1, 20) + "\ny" * chance.randint(0, 2)) for _ in range(count)]
    edges = [Edge(chance.randrange(child), child, "a") for child in range(1, count) if child % 5]
    found = boxes(draw(nodes, edges))
    assert len(found) == count
    for one, other in itertools.combinations(found, 2):
        assert are_apart(one, other)


@pytest.mark.parametrize("count", [3, 12, 90])
def test_long_labels_of_sibling_edges_do_not_overlap(count):
    chance = random.Random(count)
    edges = [
        Edge(child // 5, child, "x" * chance.randint(20, 60) + "\ny" * chance.randint(0, 2))
        for child in range(1, count)
    ]
    svg = draw_forest([Node("n")] * count, edges)
    found = boxes(svg) + boxes(svg, "edge")
    assert len(found) == 2 * count - 1
    assert all(are_apart(*pair) for pair in itertools.combinations(found, 2))


def test_children_are_below_their_parents_in_a_deep_tree():
    found = boxes(draw_forest([Node("n")] * 2000, [Edge(i + 1, i) for i in range(1999)]))
    assert all(child[1] > parent[3] for child, parent in itertools.pairwise(found))


def test_any_text_can_be_a_label():
    svg = draw_graph([Node("a < b & c"), Node("\0é", tooltip="<")], [Edge(0, 1, "]]>")], "&")
    texts = [each.text for each in ET.fromstring(svg).findall(".//{*}text")]
    assert texts == ["]]>", "a < b & c", " é"]
