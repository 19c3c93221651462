"""Writes the code that runs the rules to their fixpoint, and then the checker."""

from contextlib import ExitStack

from fzn_backend.indexicals.analysis.entailment import entailed
from fzn_backend.indexicals.analysis.programs import Program, events, punched
from fzn_backend.indexicals.generation.sharing import Factor, SharingEvaluation
from fzn_backend.indexicals.generation.writer import Writer
from fzn_backend.indexicals.language import nodes
from fzn_backend.indexicals.language.nodes import TRUE, Node, make
from fzn_backend.indexicals.language.rules import FAIL, Rule
from fzn_backend.indexicals.running.protocol import LOWER, RULE_BITS, UPPER

# After this many rounds the solver gets control back, so that it can watch the clock.
_ROUNDS = 16


def bit_of(number: int) -> int:
    """The bit that wakes this rule."""
    return 1 << min(number, RULE_BITS - 1)


def write_propagation(code: Writer, program: Program) -> list[tuple[Factor, ...]]:
    """Return the nests of loops, which say what a run costs."""
    with code.function("propagate", "int", "Present& s", "int pending"):
        propagation = _Propagation(code, program)
        propagation.fixpoint()
        nests = list(propagation.loop_nests)
        propagation.conclusion()
    return nests


class _Propagation(SharingEvaluation):
    def __init__(self, code: Writer, program: Program) -> None:
        super().__init__(code, program)
        self._program = program
        # Filled in last, when all the shared values are known.
        self._aftermaths: list[tuple[Writer, int]] = []

    def fixpoint(self) -> None:
        code, rules = self.code, self._program.rules
        groups: dict[int, list[int]] = {}
        for number in range(len(rules)):
            groups.setdefault(bit_of(number), []).append(number)
        code.do(f"pending &= {sum(groups)}")
        with code.count("1", str(_ROUNDS)):
            for bit, numbers in groups.items():
                with code.when(f"pending & {bit}"):
                    code.do(f"pending ^= {bit}")
                    for number in numbers:
                        self._rule(number, rules[number])
                        if rules[number].action != FAIL and self._program.is_monotone:
                            with code.when("s.events"):
                                target = rules[number].action[1][1]
                                self._aftermaths.append((code.bookmark(), target))
                                code.do("s.events = 0")
            with code.when("not pending"):
                code.do("break")

    def conclusion(self) -> None:
        code, program = self.code, self._program
        is_entailed = entailed(program.checker)
        # A test with a loop in it would cost about as much as the runs that it saves.
        if not any(node[0] in ("over", "inter") for node in nodes.walk(is_entailed)):
            with code.when(self.value(is_entailed)):
                code.do("return ENTAILED")
        for position in sorted(events((program.checker,)), key=self._is_array):
            test = f"s.is_fixed(p{position})"
            if self._is_array(position):
                test = f"all_fixed(s, p{position}, n{position})"
            with code.when(f"not {test}"):
                code.do("return choose(pending, UNFINISHED, FIXPOINT)")
        with code.when(self.value(program.checker)):
            code.do("return ENTAILED")
        code.do(f"s.fail({len(program.rules)})")
        code.do("return CONFLICT")
        for later, target in self._aftermaths:
            self._aftermath(later, target)

    def _is_array(self, position: int) -> bool:
        return self._program.parameters[position].is_array

    def _aftermath(self, code: Writer, target: int) -> None:
        """Wake the rules, and void the shared values, that read what has just changed."""
        woken: dict[int, int] = {}
        for number, rule in enumerate(self._program.rules):
            read = self._program.events_of(rule).get(target, 0)
            read |= (LOWER | UPPER) * (punched(rule) == target)
            woken[read] = woken.get(read, 0) | bit_of(number)
        for read, bits in woken.items():
            if read:
                with code.when(f"s.events & {read}"):
                    code.do(f"pending |= {bits}")
        for stamp, reads in self.lasting:
            if target in reads:
                with code.when(f"s.events & {reads[target]}"):
                    code.do(f"{stamp} = -1")

    def _rule(self, number: int, rule: Rule) -> None:
        steps, names = list(rule.steps), [str(number)]
        with ExitStack() as stack:
            while steps:
                step = steps.pop(0)
                if step[0] == "once":
                    stack.enter_context(self.code.when(self.value(step[1])))
                    continue
                _, loop, source = step
                test = steps.pop(0)[1] if steps and steps[0][0] == "once" else TRUE
                test = make("and", _still_there(loop, rule.action), test)
                for chance in self.chances(loop, source, test, rule.action):
                    stack.enter_context(self.code.when(chance))
                names.append(stack.enter_context(self.loop(loop, source, test)))
            self._act(rule.action, ", ".join(names))

    def _act(self, action: Node, context: str) -> None:
        code = self.code
        if action == FAIL:
            code.do(f"s.fail({context})")
            code.do("return CONFLICT")
            return
        verb, place, operand = action
        variable = self.place(place)
        if operand[0] == "dom":
            verb, value = "within_domain", self.place(operand[1])
        elif (verb, *operand[:2]) in (("above", "over", "min"), ("below", "over", "max")):
            bound = f"s.{'lower' if verb == 'above' else 'upper'}({variable})"
            value = self.aggregate(operand, code.declare("Int", bound))
        else:
            value = self.value(operand)
        with code.when(f"not {verb}(s, {variable}, {value}, {context})"):
            code.do("return CONFLICT")
        if not self._program.is_monotone:
            # Such a rule is only known to be right on a store whose holes and bounds agree.
            with code.when("s.events"):
                code.do("return UNFINISHED")


def _still_there(loop: int, action: Node) -> Node:
    """A loop that only removes its own value can skip the values that are gone."""
    match action:
        case ("differs", ("scalar", _) as place, ("loop", own)) if own == loop:
            return ("in", ("loop", loop), ("dom", place))
    return TRUE
