"""Two ways to walk among assignments.

Jumping takes the best of a few moves, and raises the weights of the violated constraints where none
helps (Luteberget and Sartor, "Feasibility Jump: an LP-free Lagrangian MIP heuristic"). Annealing
takes moves at random, and accepts a worse one the less often the colder it has become.
"""

import cython
from cython.cimports.fzn_backend.engine.clock import Clock
from cython.cimports.fzn_backend.engine.numbers import Value, Word
from cython.cimports.fzn_backend.engine.randomness import random_fraction, random_word
from cython.cimports.fzn_backend.engine.store import NONE
from cython.cimports.fzn_backend.search.local.moves import Moves, Proposal
from cython.cimports.fzn_backend.search.local.network import Input, Network, Operation
from cython.cimports.libc.math import INFINITY, exp, log
from cython.cimports.libcpp.vector import vector

SAMPLED_VARIABLES = cython.declare(cython.int, 4)
SAMPLED_VALUES = cython.declare(cython.int, 20)
# Annealing reviews its temperature and its weights after this many moves.
ROUND = cython.declare(cython.int, 100)
COLDEST = cython.declare(cython.double, 0.15)
STERNNESS_STEP = cython.declare(cython.double, 1.02)
TINY = cython.declare(cython.double, 1e-9)


@cython.final
@cython.cclass
class Walk:
    """Keeps the best assignment that violates nothing, if that costs less than `record`."""

    network: Network
    moves: Moves
    clock: Clock
    cost_node: cython.int
    ceiling: Input  # the objective, if it is a free variable; otherwise its node is NONE
    first_weights: vector[cython.double]
    raised: vector[cython.int]  # the nodes that weigh more than at first
    best: vector[cython.double]
    record = cython.declare(cython.double, visibility="public")
    lowest = cython.declare(cython.double, visibility="readonly")  # since the last scattering
    fewest_violations = cython.declare(cython.size_t, visibility="readonly")
    typical_rise: cython.double
    least_rise: cython.double
    sternness: cython.double  # what annealing counts for a unit of penalty

    def __init__(self, moves: Moves, cost_node: cython.int, clock: Clock) -> None:
        self.network = moves.network
        self.moves = moves
        self.clock = clock
        self.cost_node = cost_node
        self.ceiling = self.network.inputs[self.network.nodes[cost_node].first_input]
        if self.network.nodes[self.ceiling.node].operation != Operation.VARIABLE:
            self.ceiling.node = NONE
        self.record = self.lowest = INFINITY
        self.typical_rise, self.least_rise = 1, INFINITY
        self.sternness = 0
        for index in range(self.network.nodes.size()):
            self.first_weights.push_back(self.network.nodes[index].weight)
        self.fewest_violations = self.network.nodes.size()

    def effort(self) -> int:
        return self.network.effort

    def cost(self) -> float:
        return self.network.nodes[self.cost_node].value

    def scatter(self) -> None:
        self.relax(0)
        self.moves.scatter()
        self.lowest = INFINITY

    def start_from(self, values: vector[cython.double]) -> None:
        for index in range(values.size()):
            self.network.assign(self.moves.variables[index], values[index])
        self.network.settle()
        self.network.commit()

    def values(self) -> list[int]:
        return [int(self.network.nodes[variable].value) for variable in self.moves.variables]

    def take_best(self) -> list[int] | None:
        values = [int(value) for value in self.best]
        self.best.clear()
        return values or None

    def jump(self, effort: Value, memory: cython.double) -> None:
        """Stops at the first solution of all. Each rise leaves `memory` of the earlier ones."""
        network = self.network
        end = network.effort + effort
        self.limit_cost(self.record - 1)
        while network.effort < end:
            self.clock.tick(1000)
            self.fewest_violations = min(self.fewest_violations, network.violated.size())
            if network.violated.empty():
                is_first = self.record == INFINITY
                self.note_solution()
                if is_first:
                    return
                self.limit_cost(self.record - 1)
                network.effort += 100
            else:
                self.jump_once(memory)

    def anneal(
        self, effort: Value, heat: cython.double, start: cython.double, stop: cython.double
    ) -> None:
        """Go through this part of a cooling, which begins at `heat` times a typical rise."""
        network = self.network
        first = network.effort
        self.limit_cost(INFINITY)
        if start == 0:
            self.measure_rises()
            self.relax(0)
            self.sternness = 3 * self.typical_rise
        hottest = heat * self.typical_rise
        coldest = min(hottest / 3, max(COLDEST * self.least_rise, hottest / 300))
        while network.effort < first + effort:
            self.clock.tick(10_000)
            progress = start + (stop - start) * (network.effort - first) / effort
            temperature = hottest * exp(progress * log(coldest / hottest))
            feasible = 0
            for _ in range(ROUND):
                self.anneal_once(temperature)
                feasible += network.violated.empty()
            if feasible:
                self.sternness = max(self.sternness / STERNNESS_STEP, temperature)
                self.relax(0.98)
            else:
                self.sternness = min(self.sternness * STERNNESS_STEP, 1e6 * self.typical_rise)
                self.raise_weights(0.02)

    @cython.cfunc
    def jump_once(self, memory: cython.double) -> cython.int:
        network, moves = self.network, self.moves
        best, best_change = Proposal(0, NONE), INFINITY
        best_style: Word = 0
        for _ in range(SAMPLED_VARIABLES):
            proposal = self.remedy(network.violated[moves.pick(network.violated.size())])
            if proposal.variable == NONE:
                continue
            size = moves.size(proposal.variable)
            count = cython.cast(cython.int, size) if size <= SAMPLED_VALUES else 4
            for rank in range(count):
                if size <= SAMPLED_VALUES:
                    proposal.value = moves.value_at(proposal.variable, rank)
                elif rank:
                    proposal.value = moves.other_value(proposal.variable)
                if proposal.variable == self.ceiling.node and self.is_too_high(proposal.value):
                    continue
                style = random_word(cython.address(moves.random_state))
                if moves.make(proposal, style):
                    change = network.penalty_change + TINY * (style >> 54) / 1024
                    network.undo()
                    if change < best_change:
                        best, best_change, best_style = proposal, change, style
            if best_change < -TINY and network.violated.size() > 20:
                break
        if best_change < 2 * TINY or (best.variable != NONE and moves.pick(1000) == 0):
            moves.make(best, best_style)
            network.commit()
        if best_change > -TINY:
            self.relax(memory)
            self.raise_weights(1)
        return 0

    @cython.cfunc
    def anneal_once(self, temperature: cython.double) -> cython.int:
        """A move that breaks a constraint is given a chance to mend it with another."""
        network, moves = self.network, self.moves
        cost = network.nodes[self.cost_node].value
        proposal = self.any_move()
        if proposal.variable == NONE:
            return 0
        given_up = network.nodes[proposal.variable].value
        if not moves.make(proposal, random_word(cython.address(moves.random_state))):
            return 0
        allowed = -temperature * log(1 - random_fraction(cython.address(moves.random_state)))
        if self.worsening(cost) > allowed:
            if not self.repair(given_up) or self.worsening(cost) > allowed:
                network.undo()
                return 0
        network.commit()
        reached = network.nodes[self.cost_node].value
        if reached != cost:
            self.least_rise = min(self.least_rise, abs(reached - cost))
        if network.violated.empty():
            self.lowest = min(self.lowest, reached)
            if reached < self.record:
                self.note_solution()
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def worsening(self, cost: cython.double) -> cython.double:
        rise = self.network.nodes[self.cost_node].value - cost
        return rise + self.sternness * self.network.penalty_change

    @cython.cfunc
    def any_move(self) -> Proposal:
        network, moves = self.network, self.moves
        network.effort += 15
        if not network.violated.empty() and moves.pick(4) == 0:
            return self.remedy(network.violated[moves.pick(network.violated.size())])
        if moves.pick(4) == 0:
            return moves.blame(self.cost_node, network.nodes[self.cost_node].value - 1)
        variable = moves.variables[moves.pick(moves.variables.size())]
        return Proposal(moves.other_value(variable), variable)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def repair(self, given_up: cython.double) -> cython.bint:
        """Move a second variable: for a node that is violated more, or else out of a bin that the
        first has entered."""
        network, moves = self.network, self.moves
        is_broken: cython.bint = network.penalty_change > 0
        chosen, count = NONE, 0
        network.effort += network.journal.size() // 2
        for former in network.journal:
            node = cython.address(network.nodes[former.node])
            if is_broken:
                is_eligible: cython.bint = node.violation > former.violation
            else:
                is_eligible = node.input_count > 1 and node.value > former.value
                is_eligible = is_eligible and network.inputs[node.first_input].is_case
            if is_eligible:
                count += 1
                chosen = former.node if moves.pick(count) == 0 else chosen
        for _ in range(3 if count else 0):
            if is_broken:
                proposal = self.remedy(chosen)
            else:
                proposal = moves.blame(chosen, network.nodes[chosen].value - 1)
            if proposal.variable == NONE or network.nodes[proposal.variable].stamp == network.trial:
                continue
            if moves.size(proposal.variable) > 2 and moves.pick(4):
                proposal.value = given_up
            if moves.make(proposal, random_word(cython.address(moves.random_state))):
                return True
        return False

    @cython.cfunc
    def remedy(self, index: cython.int) -> Proposal:
        node = cython.address(self.network.nodes[index])
        return self.moves.blame(index, min(max(node.value, node.lower), node.upper))

    @cython.cfunc
    def measure_rises(self) -> cython.int:
        """The geometric mean and the least of what moves change in the cost."""
        network, moves = self.network, self.moves
        cost = network.nodes[self.cost_node].value
        least: cython.double = INFINITY
        logarithms, count = 0.0, 0
        for _ in range(ROUND):
            proposal = self.any_move()
            style = random_word(cython.address(moves.random_state))
            if proposal.variable != NONE and moves.make(proposal, style):
                change = abs(network.nodes[self.cost_node].value - cost)
                network.undo()
                if change:
                    logarithms += log(change)
                    least = min(least, change)
                    count += 1
        if count:
            self.least_rise = min(self.least_rise, least)
            self.typical_rise = exp(logarithms / count)
        return 0

    @cython.cfunc
    def raise_weights(self, amount: cython.double) -> cython.int:
        self.network.effort += 5 + self.network.violated.size()
        for index in self.network.violated:
            node = cython.address(self.network.nodes[index])
            if node.weight == self.first_weights[index]:
                self.raised.push_back(index)
            node.weight += amount * self.first_weights[index]
        return 0

    @cython.cfunc
    def relax(self, kept_share: cython.double) -> cython.int:
        """Let the raised weights fall back, so that old trouble is forgotten."""
        count: cython.size_t = 0
        self.network.effort += self.raised.size()
        for index in self.raised:
            node = cython.address(self.network.nodes[index])
            first = self.first_weights[index]
            node.weight = first + (node.weight - first) * kept_share
            if node.weight < 1.01 * first:
                node.weight = first
            else:
                self.raised[count] = index
                count += 1
        self.raised.resize(count)
        return 0

    @cython.cfunc
    def limit_cost(self, limit: cython.double) -> cython.int:
        self.network.nodes[self.cost_node].upper = limit
        self.network.push(self.cost_node, 0)
        ceiling = self.ceiling
        if ceiling.node != NONE and self.is_too_high(self.network.nodes[ceiling.node].value):
            self.network.assign(ceiling.node, (limit - ceiling.offset) / ceiling.factor)
        self.network.settle()
        return self.network.commit()

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_too_high(self, value: cython.double) -> cython.bint:
        """To raise the ceiling would mend many constraints at once, and lead nowhere."""
        cost = self.ceiling.factor * value + self.ceiling.offset
        return cost > self.network.nodes[self.cost_node].upper

    @cython.cfunc
    def note_solution(self) -> cython.int:
        self.record = self.network.nodes[self.cost_node].value
        self.best.clear()
        for variable in self.moves.variables:
            self.best.push_back(self.network.nodes[variable].value)
        self.network.effort += self.best.size()
        return 0
