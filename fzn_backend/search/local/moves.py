"""Which variable to change, and what else must change so that its permutation or circuit holds."""

import cython
from cython.cimports.fzn_backend.engine.numbers import Word
from cython.cimports.fzn_backend.engine.randomness import random_fraction
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.search.local.moves import Group, Proposal, Shape
from cython.cimports.fzn_backend.search.local.network import (
    Input,
    Network,
    Node,
    Operation,
    index_within,
)
from cython.cimports.libc.math import NAN, ceil, exp, fabs, floor, isnan, log
from cython.cimports.libcpp.algorithm import binary_search

# With more values than this, near ones are proposed more often than far ones.
MANY_VALUES = cython.declare(cython.double, 32)
RANDOM_LOOKS = cython.declare(cython.int, 8)


class Moves:
    def __init__(self, network: Network, variables: list[int], seed: int) -> None:
        self.network = network
        self.variables = variables
        self.group_of.assign(network.nodes.size(), NONE)
        self.place_of.resize(network.nodes.size())
        self.random_state = seed

    def keep(self, shape: cython.int, operands: list[tuple[int, int, int]]) -> None:
        """Make a group of these, if they are constants and free variables that are in no other."""
        node: cython.int
        nodes = [node for node, _, _ in operands if node]
        for node in nodes:
            is_free = self.network.nodes[node].operation == Operation.VARIABLE
            if not is_free or self.group_of[node] != NONE:
                return
            if shape == Shape.CHOICE and self.size(node) > 2:
                return
        if len(set(nodes)) < max(len(nodes), 2):
            return
        self.groups.push_back(Group(shape, self.members.size(), len(operands)))
        for place, (node, factor, offset) in enumerate(operands):
            self.members.push_back(Input(factor, offset, node, False))
            if node:
                self.group_of[node], self.place_of[node] = self.groups.size() - 1, place

    def scatter(self) -> cython.int:
        """Start afresh: Booleans and wide variables as near 0 as they can be, others at random."""
        for variable in self.variables:
            node = cython.address(self.network.nodes[variable])
            size = self.size(variable)
            value = min(max(0.0, node.least), node.most)
            if 2 < size <= 1000 or not self.allows(variable, value):
                value = self.value_at(variable, self.pick(cython.cast(cython.int, min(size, 1000))))
            self.network.assign(variable, value)
        for index in range(self.groups.size()):
            if self.groups[index].shape != Shape.CHOICE:
                self.arrange(cython.address(self.groups[index]))
        self.network.settle()
        return self.network.commit()

    def arrange(self, group: cython.pointer[Group]) -> cython.int:
        """Greedily give the members different values, which for a circuit make one tour."""
        is_circuit: cython.bint = group.shape == Shape.CIRCUIT
        taken = set()
        for place in range(group.count):
            if not self.members[group.first + place].node:
                taken.add(self.member_value(group, place))
        place = 0
        for step in range(group.count):
            member = self.members[group.first + place]
            size = cython.cast(cython.int, min(self.size(member.node), 1e6)) if member.node else 0
            start = self.pick(size)
            for rank in range(size):
                value = self.value_at(member.node, (start + rank) % size)
                shown = member.factor * value + member.offset
                closes_early: cython.bint = is_circuit and shown == 0 and step < group.count - 1
                if shown not in taken and not closes_early:
                    taken.add(shown)
                    self.network.assign(member.node, value)
                    break
            following = index_within(self.member_value(group, place), group.count)
            place = following if is_circuit else place + 1
        return 0

    def make(self, proposal: Proposal, style: Word) -> cython.bint:
        """Assign and settle, or return False. The style picks among the ways to keep the group."""
        variable, value = proposal.variable, proposal.value
        if value == self.network.nodes[variable].value or not self.allows(variable, value):
            return False
        self.plan.clear()
        is_planned: cython.bint = False
        if self.group_of[variable] != NONE:
            group = cython.address(self.groups[self.group_of[variable]])
            place = self.place_of[variable]
            member = self.members[group.first + place]
            shown = member.factor * value + member.offset
            self.network.effort += group.count // 2
            if group.shape == Shape.CIRCUIT:
                is_planned = self.plan_tour(group, place, shown, style)
                if not is_planned and not self.tour.empty():
                    return False
            if not is_planned:
                is_planned = self.plan_exchange(group, place, shown, style)
        if not is_planned:
            self.plan.assign(1, proposal)
        for change in self.plan:
            self.network.assign(change.variable, change.value)
        self.network.settle()
        return True

    def plan_exchange(
        self, group: cython.pointer[Group], place: cython.int, value: cython.double, style: Word
    ) -> cython.bint:
        """A member that has the value takes the one that is given up."""
        # A choice is not right from the start, so its members must sometimes move alone.
        if group.shape == Shape.CHOICE and style & 7 == 0:
            return False
        other: cython.int = (style >> 8) % group.count
        for _ in range(group.count):
            if self.member_value(group, other) == value:
                if self.plan_member(group, other, self.member_value(group, place)):
                    return self.plan_member(group, place, value)
            other = other + 1 if other + 1 < group.count else 0
        return False

    def plan_tour(
        self, group: cython.pointer[Group], place: cython.int, value: cython.double, style: Word
    ) -> cython.bint:
        """Reverse the stretch up to the new successor, or bring forward one that it begins.

        Leaves `tour` empty if the members do not make one.
        """
        count = group.count
        self.tour.clear()
        self.network.effort += count
        node, target = place, 0
        for step in range(count):
            self.tour.push_back(node)
            target = step if node == value else target
            node = index_within(self.member_value(group, node), count)
            if (node == place) != (step == count - 1):
                self.tour.clear()
                return False
        self.tour.push_back(place)
        if target < 2:
            return False
        tour: cython.pointer[cython.int] = self.tour.data()
        last = target
        if style & 3 == 0:
            for step in range(2, target + 1):
                if not self.plan_member(group, tour[step], tour[step - 1]):
                    return False
        else:
            longest = count - target if style & 12 == 0 else min(count - target, 1 + (style & 2))
            last += (style >> 8) % longest
            if not self.plan_member(group, tour[target - 1], tour[last + 1]):
                return False
            if not self.plan_member(group, tour[last], tour[1]):
                return False
            return self.plan_member(group, place, value)
        is_joined = self.plan_member(group, tour[1], tour[last + 1])
        return is_joined and self.plan_member(group, place, value)

    def plan_member(
        self, group: cython.pointer[Group], place: cython.int, value: cython.double
    ) -> cython.bint:
        member = self.members[group.first + place]
        if not member.node:
            return member.offset == value
        own = (value - member.offset) / member.factor
        if not self.allows(member.node, own):
            return False
        self.plan.push_back(Proposal(own, member.node))
        return True

    def blame(self, index: cython.int, wanted: cython.double) -> Proposal:
        """Walk back from a node to a variable whose jump would bring it toward the wanted value.

        That is NAN where any other value would do.
        """
        network = self.network
        while index:
            node = cython.address(network.nodes[index])
            network.effort += 6
            if node.operation == Operation.VARIABLE:
                if isnan(wanted) or wanted == node.value or not self.allows(index, wanted):
                    wanted = self.other_value(index)
                return Proposal(wanted, index)
            if node.input_count == 0:
                break
            if node.operation <= Operation.TEST:
                gap = wanted - node.value
                if node.operation == Operation.TEST:
                    gap = gap_to_flip(node, self.pick(2))
                index = self.pick_summand(node, gap, cython.address(wanted))
                continue
            place = self.pick(node.input_count)
            if node.operation == Operation.ELEMENT:
                place = self.pick(2) * (
                    1 + index_within(network.read(node, 0), node.input_count - 1)
                )
            elif node.operation == Operation.MAXIMUM and wanted < node.value:
                while network.read(node, place) < node.value:
                    place = (place + 1) % node.input_count
            else:
                for _ in range(RANDOM_LOOKS):
                    if not network.inputs[node.first_input + place].node:
                        place = self.pick(node.input_count)
            source = network.inputs[node.first_input + place]
            is_passed_on: cython.bint = node.operation == Operation.MAXIMUM or (
                node.operation == Operation.ELEMENT and place > 0
            )
            wanted = (wanted - source.offset) / source.factor if is_passed_on else NAN
            index = source.node
        return Proposal(0, NONE)

    def pick_summand(
        self, node: cython.pointer[Node], gap: cython.double, wanted: cython.pointer[cython.double]
    ) -> cython.int:
        """The node of one that can help to change the sum by the gap, with its value; or 0."""
        place = 0
        for look in range(RANDOM_LOOKS + node.input_count):
            place = self.pick(node.input_count) if look < RANDOM_LOOKS else place + 1
            place = 0 if place == node.input_count else place
            summand = cython.address(self.network.inputs[node.first_input + place])
            source = cython.address(self.network.nodes[summand.node])
            self.network.effort += 1
            if not summand.node or not summand.factor:
                continue
            step = gap / summand.factor
            if summand.is_case:
                is_on: cython.bint = source.value == summand.offset
                wanted[0] = NAN if is_on else summand.offset
                if isnan(step) or is_on == (step < 0):
                    return summand.node
                continue
            wanted[0] = source.value + (ceil(step) if step > 0 else floor(step))
            if isnan(step):
                return summand.node
            wanted[0] = min(max(wanted[0], source.lower), source.upper)
            if (wanted[0] - source.value) * step > 0:
                return summand.node
        return 0

    def size(self, variable: cython.int) -> cython.double:
        node = cython.address(self.network.nodes[variable])
        return node.data_count if node.data_count else node.most - node.least + 1

    def value_at(self, variable: cython.int, rank: cython.double) -> cython.double:
        node = cython.address(self.network.nodes[variable])
        if node.data_count:
            return self.network.data[node.first_datum + cython.cast(cython.int, rank)]
        return node.least + rank

    def other_value(self, variable: cython.int) -> cython.double:
        node = cython.address(self.network.nodes[variable])
        size = self.size(variable)
        fraction = random_fraction(cython.address(self.random_state))
        is_number: cython.bint = not node.data_count and self.group_of[variable] == NONE
        if size > MANY_VALUES and is_number and self.pick(4):
            step = floor(exp(fraction * fraction * log(size / 2))) * (2 * self.pick(2) - 1)
            return node.value + (step if self.allows(variable, node.value + step) else -step)
        value = self.value_at(variable, floor(fraction * (size - 1)))
        return node.most if value == node.value else value

    def allows(self, variable: cython.int, value: cython.double) -> cython.bint:
        node = cython.address(self.network.nodes[variable])
        if not node.data_count:
            return node.least <= value <= node.most and value == floor(value)
        values: cython.p_double = cython.address(self.network.data[node.first_datum])
        return binary_search(values, values + node.data_count, value)


@cython.cfunc
@cython.exceptval(check=False)
def gap_to_flip(node: cython.pointer[Node], prefers_up: cython.bint) -> cython.double:
    """The least change of a test's sum that changes its outcome."""
    if not node.value:
        return min(max(node.total, node.least), node.most) - node.total
    up, down = node.most + 1 - node.total, node.least - 1 - node.total
    return up if up < fabs(down) or (up == fabs(down) and prefers_up) else down
