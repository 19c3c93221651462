"""Lays out a labelled graph and draws it as SVG, the same way every time."""

import cmath
import math
from collections.abc import Sequence
from html import escape
from itertools import pairwise
from typing import NamedTuple

_FONT_SIZE = 13
_CHARACTER_WIDTH = 0.62 * _FONT_SIZE  # The font is monospaced, so text can be measured by counting.
_LINE_HEIGHT = 17
_PADDING = 8
_GAP = 24
# Springs take quadratic time a round, and would only make a tangle of a larger graph.
_MOST_SPRUNG = 60
_SPRING_ROUNDS = 100
# To keep an edge's label clear: where to try it along the edge, and how much to enlarge the graph.
_SHARES = (0.5, 0.4, 0.6, 0.3, 0.7)
_GROWTHS = (1.0, 1.2, 1.4, 1.7)


class Node(NamedTuple):
    """A box around `label`, which may have several lines. A browser shows `tooltip` on hover."""

    label: str
    rounded: bool = True
    fill: str = "#e8f0fe"
    tooltip: str = ""


class Edge(NamedTuple):
    """A line between two different nodes, given by their positions in the list of nodes."""

    first: int
    second: int
    label: str = ""


def draw_graph(nodes: Sequence[Node], edges: Sequence[Edge], title: str = "") -> str:
    """Return an SVG document in which no two nodes overlap."""
    if not nodes:
        return _document(nodes, [], [], [], title)
    places = [cmath.rect(len(nodes) / 6, math.tau * i / len(nodes)) for i in range(len(nodes))]
    if len(nodes) <= _MOST_SPRUNG:
        _relax(places, _distances(len(nodes), edges))
    scale = _scale(nodes, edges, places)
    for growth in _GROWTHS:
        scaled = [place * scale * growth for place in places]
        labels, all_clear = _place_labels(nodes, edges, scaled)
        if all_clear:
            break
    lines = [(scaled[edge.first], scaled[edge.second]) for edge in edges]
    return _document(nodes, scaled, lines, labels, title)


def draw_forest(nodes: Sequence[Node], edges: Sequence[Edge], title: str = "") -> str:
    """Like `draw_graph`, from the top down. Each edge goes from a parent to its child."""
    children: list[list[int]] = [[] for _ in nodes]
    for edge in edges:
        children[edge.first].append(edge.second)
    roots = sorted(set(range(len(nodes))) - {edge.second for edge in edges})
    order = list(roots)
    for parent in order:  # The list grows while it is read, so parents come before children.
        order += children[parent]
    sizes = [_size(node.label) for node in nodes]
    widths = [size.real + _GAP for size in sizes]
    for edge in edges:
        widths[edge.second] = max(widths[edge.second], _size(edge.label).real)
    for parent in reversed(order):
        widths[parent] = max(widths[parent], sum(widths[child] for child in children[parent]))
    row_height = max((size.imag for size in sizes), default=0) + _GAP
    drop = row_height + max((_size(edge.label).imag for edge in edges), default=0)
    places = [0j] * len(nodes)

    def spread(row: list[int], middle: complex) -> None:
        left = middle - sum(widths[node] for node in row) / 2
        for node in row:
            places[node] = left + widths[node] / 2
            left += widths[node]

    spread(roots, 0j)
    for parent in order:
        spread(children[parent], places[parent] + drop * 1j)
    # Only the column above a child is its own, so edges fork above the labels and come down there.
    lines: list[tuple[complex, complex]] = []
    labels = []
    for parent, child, label in edges:
        start, end = places[parent], places[child]
        fork = start + row_height / 2 * 1j
        lines += pairwise([start, fork, complex(end.real, fork.imag), end])
        if label:
            labels.append((label, end - (sizes[child] + _size(label)).imag / 2 * 1j))
    return _document(nodes, places, lines, labels, title)


def _distances(count: int, edges: Sequence[Edge]) -> list[list[int]]:
    """The lengths of the shortest paths. Separate parts count as just beyond the longest."""
    neighbours: list[set[int]] = [set() for _ in range(count)]
    for first, second, _ in edges:
        neighbours[first].add(second)
        neighbours[second].add(first)
    rows = []
    for start in range(count):
        reached, queue = {start: 0}, [start]
        for node in queue:
            for neighbour in neighbours[node] - reached.keys():
                reached[neighbour] = reached[node] + 1
                queue.append(neighbour)
        rows.append(reached)
    apart = max(max(row.values()) for row in rows) + 1
    return [[row.get(node, apart) for node in range(count)] for row in rows]


def _relax(places: list[complex], distances: list[list[int]]) -> None:
    """Join every pair by a spring as long as its path, and let each node settle in turn."""
    for _ in range(_SPRING_ROUNDS if len(places) > 1 else 0):
        for node, row in enumerate(distances):
            pull, stiffness = 0j, 0.0
            for other, length in zip(places, row, strict=True):
                if length:
                    at_rest = other + cmath.rect(length, cmath.phase(places[node] - other))
                    pull += at_rest / length**2
                    stiffness += 1 / length**2
            places[node] = pull / stiffness


def _scale(nodes: Sequence[Node], edges: Sequence[Edge], places: list[complex]) -> float:
    """The least magnification that parts the boxes, and leaves room for the edges' labels."""
    sizes = [_size(node.label) for node in nodes]
    if len(nodes) > _MOST_SPRUNG:  # They are on a circle, where neighbours are nearest.
        return (max(map(abs, sizes)) * math.sqrt(2) + _GAP) / abs(places[1] - places[0])
    gaps = [(edge.first, edge.second, _size(edge.label)) for edge in edges if edge.label]
    gaps += [(first, second, 0j) for first in range(len(nodes)) for second in range(first)]
    scale = 1.0
    for first, second, between in gaps:
        needed = (sizes[first] + sizes[second]) / 2 + between + _GAP * (1 + 1j)
        offset = places[first] - places[second]
        share = max(abs(offset.real) / needed.real, abs(offset.imag) / needed.imag)
        scale = max(scale, 1 / share) if share else scale
    return scale


def _place_labels(
    nodes: Sequence[Node], edges: Sequence[Edge], places: list[complex]
) -> tuple[list[tuple[str, complex]], bool]:
    """Each label of an edge with its place, and whether none had to overlap something."""
    is_small = max(len(nodes), len(edges)) <= _MOST_SPRUNG
    taken = [(place, _size(node.label)) for node, place in zip(nodes, places, strict=True)]
    labels, all_clear = [], True
    for first, second, label in edges:
        if not label:
            continue
        size = _size(label) - _PADDING * (1 + 1j)
        spots = [places[first] + share * (places[second] - places[first]) for share in _SHARES]
        clear = [spot for spot in spots if not is_small or _is_clear(spot, size, taken)]
        all_clear &= bool(clear)
        labels.append((label, (clear or spots)[0]))
        taken.append((labels[-1][1], size))
    return labels, all_clear


def _is_clear(place: complex, size: complex, boxes: list[tuple[complex, complex]]) -> bool:
    return all(
        2 * abs((place - other).real) >= (size + extent).real
        or 2 * abs((place - other).imag) >= (size + extent).imag
        for other, extent in boxes
    )


def _size(label: str) -> complex:
    """Width and height. Points and sizes are complex numbers throughout."""
    lines = label.split("\n")
    text = complex(max(map(len, lines)) * _CHARACTER_WIDTH, len(lines) * _LINE_HEIGHT)
    return text + 2 * _PADDING * (1 + 1j)


def _document(
    nodes: Sequence[Node],
    places: list[complex],
    lines: list[tuple[complex, complex]],
    labels: list[tuple[str, complex]],
    title: str,
) -> str:
    boxes = labels + [(node.label, place) for node, place in zip(nodes, places, strict=True)]
    corners = [place + side * _size(text) / 2 for text, place in boxes for side in (-1, 1)] or [0j]
    across, down = [corner.real for corner in corners], [corner.imag for corner in corners]
    left, top = min(across) - _GAP, min(down) - _GAP
    width, height = max(across) + _GAP - left, max(down) + _GAP - top
    parts = [
        (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height:.0f}" '
            f'viewBox="{left:.0f} {top:.0f} {width:.0f} {height:.0f}" '
            f'font-family="monospace" font-size="{_FONT_SIZE}" text-anchor="middle">'
        ),
        f"<title>{_escaped(title)}</title>",
        f'<rect x="{left:.0f}" y="{top:.0f}" width="100%" height="100%" fill="white"/>',
    ]
    for start, end in lines:
        parts.append(
            f'<line x1="{start.real:.0f}" y1="{start.imag:.0f}" '
            f'x2="{end.real:.0f}" y2="{end.imag:.0f}" stroke="#80868b"/>'
        )
    for label, place in labels:
        box = _rectangle(place, _size(label) - _PADDING * (1.5 + 2j), 'fill="white"')
        parts.append(f'<g class="edge">{box}{_text(label, place)}</g>')
    for node, place in zip(nodes, places, strict=True):
        style = f'rx="{14 * node.rounded}" fill="{node.fill}" stroke="#3c4043"'
        tooltip = f"<title>{_escaped(node.tooltip)}</title>" if node.tooltip else ""
        box = _rectangle(place, _size(node.label), style)
        parts.append(f'<g class="node">{tooltip}{box}{_text(node.label, place)}</g>')
    return "\n".join([*parts, "</svg>\n"])


def _rectangle(middle: complex, size: complex, style: str) -> str:
    corner = middle - size / 2
    return (
        f'<rect x="{corner.real:.0f}" y="{corner.imag:.0f}" '
        f'width="{size.real:.0f}" height="{size.imag:.0f}" {style}/>'
    )


def _text(label: str, middle: complex) -> str:
    lines = label.split("\n")
    baseline = middle.imag - (len(lines) - 1) * _LINE_HEIGHT / 2 + _FONT_SIZE / 3
    return "".join(
        f'<text x="{middle.real:.0f}" y="{baseline + row * _LINE_HEIGHT:.0f}">'
        f"{_escaped(line)}</text>"
        for row, line in enumerate(lines)
    )


def _escaped(text: str) -> str:
    """XML has no way to write most control characters."""
    return escape("".join(each if each.isprintable() else " " for each in text), quote=False)
