"""Divides the decisions of a roster into single people's rows, each in the order of its days."""

from __future__ import annotations

from collections import Counter
from itertools import chain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

# A rule on at most so many decisions is *short*.
SHORT = 8
# A row goes across people if less than this part of the rules that it meets share two decisions.
_LEAST_OVERLAP = 0.15
_MOST_RULES = 80  # on a typical decision
_LEAST_BLOCKS, _LEAST_LENGTH = 3, 5


def find_blocks(words: list[set[int]], supports: list[set[int]]) -> list[set[int]]:
    """`words` are the scopes of automata, and `supports` those of all other rules and prices."""
    rules = _within_people(list(dict.fromkeys(frozenset(one) for one in supports if len(one) > 1)))
    block_of: dict[int, set[int]] = {}
    for word in words:
        _join(block_of, word)
    # Where automata have given the rows, a short rule on two of them is one between people.
    seeds = {decision: id(block) for decision, block in block_of.items()}
    for rule in rules:
        if len(rule) <= SHORT and len({seeds[one] for one in rule if one in seeds}) < 2:
            _join(block_of, rule)
    for row in sorted((one for one in rules if len(one) > SHORT), key=len):
        blocks = {id(block): block for one in row if (block := block_of.get(one))}
        covered = sum(one in block_of for one in row)
        size = sum(map(len, blocks.values()))
        if max(len(row), size) <= 2 * covered and _LEAST_BLOCKS * size <= len(block_of):
            if len({seeds[one] for one in row if one in seeds}) < 2:
                _join(block_of, row)
    blocks = {id(block): block for block in block_of.values()}
    sizes = sorted(map(len, blocks.values()))
    is_even = len(sizes) >= _LEAST_BLOCKS and _LEAST_LENGTH <= sizes[-1] <= sum(sizes) / 2
    return sorted(blocks.values(), key=min) if is_even else []


def in_order(
    block: set[int], shared: set[int], rules: Iterable[set[int]], rank: Callable[[int], int]
) -> list[int]:
    """Those that other people's rows depend on come as they are declared. Any other comes just
    after the last of those that it shares its shortest rules with."""
    places = {one: rank(one) for one in block & shared or block}
    helpers: dict[int, tuple[int, int]] = {}
    for rule in rules:
        if known := [places[one] for one in rule if one in places]:
            for one in rule - places.keys():
                helpers[one] = min(helpers.get(one, (len(rule) + 1, 0)), (len(rule), -max(known)))
    return sorted(
        block,
        key=lambda one: (-helpers[one][1] if one in helpers else rank(one), one not in places, one),
    )


def _within_people(rules: list[frozenset[int]]) -> list[frozenset[int]]:
    """One person's rules overlap widely. A row across people meets each of those in one day."""
    rules_of: dict[int, list[int]] = {}
    for number, rule in enumerate(rules):
        for decision in rule:
            rules_of.setdefault(decision, []).append(number)
    counts_of = list(map(len, rules_of.values()))
    if sum(count**2 for count in counts_of) > _MOST_RULES * sum(counts_of):
        return []
    across: set[int] = set()
    for rule in rules:
        if len(rule) > 2:
            counts = Counter(chain.from_iterable(map(rules_of.__getitem__, rule)))
            wide = [number for number, count in counts.items() if count > 1]
            if len(wide) - 1 < _LEAST_OVERLAP * (len(counts) - 1):
                across.update(number for number in wide if counts[number] == len(rules[number]))
    return [rule for number, rule in enumerate(rules) if number not in across]


def _join(block_of: dict[int, set[int]], decisions: Iterable[int]) -> None:
    blocks = [block_of.setdefault(one, {one}) for one in decisions]
    largest = max(blocks, key=len, default=set())
    for block in blocks:
        if block is not largest and block_of[next(iter(block))] is not largest:
            largest |= block
            block_of.update(dict.fromkeys(block, largest))
