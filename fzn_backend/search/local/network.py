"""A model as functions of its free variables, which are kept up to date as those change.

Every node has bounds, and is violated while its value is outside them. A trial assigns variables
and settles, perhaps several times, and is then committed or undone.
"""

import cython
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.search.local.measures import measure
from cython.cimports.fzn_backend.search.local.network import (
    IDLE,
    Edge,
    Input,
    Node,
    Operation,
    index_within,
)
from cython.cimports.libc.math import INFINITY, fabs, fmod, trunc
from cython.cimports.libc.math import pow as raised
from cython.cimports.libc.string import memset
from cython.cimports.libcpp.algorithm import stable_sort

# A larger term would leave a lasting error in the sums that it has passed through.
LARGEST = cython.declare(cython.double, 1e15)


class Network:
    """A node is added after its inputs. Node 0 is the constant 0."""

    def __init__(self) -> None:
        self.trial = 1
        self.highest_due = 0
        self.add(Operation.SUM, [])

    def add(
        self,
        operation: cython.int,
        operands: list[tuple[int, int, int]],
        cases: object = (),
        constant: cython.double = 0,
    ) -> int:
        """An operand is a node, a factor and an offset. A case has a value for the offset."""
        node = cython.declare(Node)
        memset(cython.address(node), 0, cython.sizeof(Node))
        node.operation, node.first_input = operation, self.inputs.size()
        node.lower, node.upper, node.total = -INFINITY, INFINITY, constant
        node.next_due, node.place = IDLE, NONE
        for source, factor, offset in operands:
            self.inputs.push_back(Input(factor, offset, source, False))
        for source, factor, value in cases:
            self.inputs.push_back(Input(factor, value, source, True))
        node.input_count = self.inputs.size() - node.first_input
        factors = 0.0
        for index in range(node.first_input, node.first_input + node.input_count):
            each = self.inputs[index]
            node.level = max(node.level, self.nodes[each.node].level + 1)
            factors += fabs(each.factor)
            if each.node and each.factor:
                edge = Edge(each.factor, each.offset, each.node, self.nodes.size())
                if each.is_case:
                    self.cases.push_back(edge)
                else:
                    self.edges.push_back(edge)
            if each.is_case:
                node.total += each.factor * (self.nodes[each.node].value == each.offset)
            else:
                node.total += each.factor * self.nodes[each.node].value + each.offset
        # So that a typical step in any sum counts for about the same.
        node.weight = node.input_count / factors if operation == Operation.SUM and factors else 1.0
        self.nodes.push_back(node)
        return self.nodes.size() - 1

    def store(self, numbers: list[int]) -> int:
        first = self.data.size()
        for number in numbers:
            self.data.push_back(number)
        return first

    def give_data(self, node: cython.int, first: cython.int, count: cython.int) -> None:
        self.nodes[node].first_datum, self.nodes[node].data_count = first, count

    def give_range(self, node: cython.int, least: cython.double, most: cython.double) -> None:
        self.nodes[node].least, self.nodes[node].most = least, most

    def bound(self, node: cython.int, lower: cython.double, upper: cython.double) -> None:
        self.nodes[node].lower = max(self.nodes[node].lower, lower)
        self.nodes[node].upper = min(self.nodes[node].upper, upper)

    def bounds(self, node: cython.int) -> tuple[float, float]:
        return self.nodes[node].lower, self.nodes[node].upper

    def size(self) -> int:
        return self.inputs.size() + 8 * self.nodes.size()

    def violation_count(self) -> int:
        return self.violated.size()

    def finish(self) -> None:
        """No more is added. Compute every node, with each variable at 0."""
        stable_sort(self.edges.begin(), self.edges.end(), has_earlier_source)
        stable_sort(self.cases.begin(), self.cases.end(), has_earlier_case)
        edge: cython.size_t = 0
        case: cython.size_t = 0
        for index in range(cython.cast(cython.int, self.nodes.size())):
            node = cython.address(self.nodes[index])
            node.first_edge, node.first_case = edge, case
            while edge < self.edges.size() and self.edges[edge].source == index:
                edge += 1
            while case < self.cases.size() and self.cases[case].source == index:
                case += 1
            node.end_edge, node.end_case = edge, case
            if node.level >= cython.cast(cython.int, self.due.size()):
                self.due.resize(node.level + 1, NONE)
            self.push(index, 0)
        self.settle()
        self.commit()

    def assign(self, variable: cython.int, value: cython.double) -> cython.int:
        self.save(variable)
        return self.update(variable, value)

    def settle(self) -> cython.int:
        """Each node is computed once, after all its inputs."""
        level = 0
        while level <= self.highest_due:
            while self.due[level] != NONE:
                index = self.due[level]
                node = cython.address(self.nodes[index])
                self.due[level], node.next_due = node.next_due, IDLE
                self.update(
                    index, node.total if node.operation == Operation.SUM else self.compute(node)
                )
            level += 1
        self.effort += 8 + level // 2
        self.highest_due = 0
        return 0

    def commit(self) -> cython.int:
        for former in self.journal:
            node = cython.address(self.nodes[former.node])
            if node.violation and node.place == NONE:
                node.place = self.violated.size()
                self.violated.push_back(former.node)
            elif not node.violation and node.place != NONE:
                self.violated[node.place] = self.violated.back()
                self.nodes[self.violated.back()].place = node.place
                self.violated.pop_back()
                node.place = NONE
        self.journal.clear()
        self.undo()
        return 0

    def undo(self) -> None:
        for former in self.journal:
            node = cython.address(self.nodes[former.node])
            node.value, node.total, node.violation = former.value, former.total, former.violation
        self.journal.clear()
        self.trial += 1
        self.penalty_change = 0

    def update(self, index: cython.int, value: cython.double) -> cython.int:
        node = cython.address(self.nodes[index])
        violation = max(node.lower - value, value - node.upper, 0.0)
        self.penalty_change += node.weight * (violation - node.violation)
        former, node.value, node.violation = node.value, value, violation
        self.effort += 4
        if value != former:
            self.effort += node.end_edge - node.first_edge
            for edge in range(node.first_edge, node.end_edge):
                self.push(self.edges[edge].target, self.edges[edge].factor * (value - former))
            if node.first_case != node.end_case:
                self.push_cases(node, former, -1)
                self.push_cases(node, value, 1)
        return 0

    def push_cases(
        self, node: cython.pointer[Node], value: cython.double, sign: cython.double
    ) -> cython.int:
        first, count = node.first_case, node.end_case - node.first_case
        while count > 1:
            half: cython.int = count >> 1
            first += half if self.cases[first + half - 1].value < value else 0
            count -= half
        self.effort += 3
        while first < node.end_case and self.cases[first].value == value:
            self.push(self.cases[first].target, sign * self.cases[first].factor)
            first += 1
        return 0

    def push(self, target: cython.int, change: cython.double) -> cython.int:
        node = cython.address(self.nodes[target])
        if node.next_due == IDLE:
            self.save(target)
            node.next_due, self.due[node.level] = self.due[node.level], target
            self.highest_due = max(self.highest_due, node.level)
        node.total += change
        return 0

    def compute(self, node: cython.pointer[Node]) -> cython.double:
        operation = node.operation
        if operation == Operation.TEST:
            return node.least <= node.total <= node.most
        if operation == Operation.VARIABLE:
            return node.value
        if operation > Operation.REMAINDER:
            return measure(self, node)
        first = self.read(node, 0)
        if operation == Operation.LOOKUP:
            return self.data[node.first_datum + index_within(first, node.data_count)]
        if operation == Operation.ELEMENT:
            return self.read(node, 1 + index_within(first, node.input_count - 1))
        if operation == Operation.MAXIMUM:
            self.effort += node.input_count // 2
            for index in range(1, node.input_count):
                first = max(first, self.read(node, index))
            return first
        second = self.read(node, 1)
        if operation == Operation.PRODUCT:
            return min(max(first * second, -LARGEST), LARGEST)
        if operation == Operation.POWER:
            power = first * first if second == 2 else trunc(raised(first, second))
            return min(max(power, -LARGEST), LARGEST)
        if second == 0:
            return 0
        return trunc(first / second) if operation == Operation.QUOTIENT else fmod(first, second)


@cython.cfunc
@cython.exceptval(check=False)
def has_earlier_source(one: Edge, other: Edge) -> cython.bint:
    return one.source < other.source


@cython.cfunc
@cython.exceptval(check=False)
def has_earlier_case(one: Edge, other: Edge) -> cython.bint:
    return one.source < other.source or (one.source == other.source and one.value < other.value)
