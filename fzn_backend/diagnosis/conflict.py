"""Finds flat constraints and domains that leave no solution, and assumptions that cannot hold."""

from collections.abc import Iterator

from fzn_backend.common.errors import Interrupt
from fzn_backend.diagnosis.shrinking import Shrinking, Trials
from fzn_backend.engine.clock import Clock
from fzn_backend.flatzinc.reader import read_model
from fzn_backend.minizinc.names import variable_names
from fzn_backend.minizinc.origins import Origin, origins_of
from fzn_backend.minizinc.paths import shortened
from fzn_backend.model.editing import Editor
from fzn_backend.model.model import Model, number_for
from fzn_backend.model.values import Reference

_DOMAINS_SHOWN = 30
_ENDLESS = 2**63 - 2
# Without its bounds a model may propagate for ever, so the domains get a time of their own.
_LEAST_SECONDS_FOR_DOMAINS = 2.0


class Conflict:
    """It speaks of the FlatZinc alone, into which a compiler may have folded other constraints."""

    def __init__(
        self,
        source: bytes,
        path: str,
        clock: Clock,
        conflicts_of_proof: int,
        indexicals: tuple[str, ...] | None = None,
    ) -> None:
        self._model = model = read_model(source, path, clock)
        self._trials = trials = Trials(clock, indexicals)
        trials.expect(conflicts_of_proof)
        origins = origins_of(model)
        self.total = len(origins)
        self.constraints = Shrinking(origins, lambda rest: self._is_satisfiable(rest, []), trials)
        self._domains: Shrinking[int] | None = None

    def shrink(self) -> None:
        clock = self._trials.clock
        start = clock.elapsed()
        self.constraints.shrink()
        bounded = self._bounded_variables()
        self._domains = Shrinking(
            bounded,
            lambda rest: self._is_satisfiable(self.constraints.members, {*bounded} - {*rest}),
            self._trials,
        )
        seconds = max(clock.elapsed() - start, _LEAST_SECONDS_FOR_DOMAINS)
        self._trials.clock = Clock(seconds)
        try:
            self._domains.shrink(insists=False)
        except Interrupt:
            pass

    def domains(self) -> list[str]:
        """Those that the conflict may rest on."""
        variables = self._domains.members if self._domains else self._bounded_variables()
        editor, names = Editor(self._model), variable_names(self._model)
        return [f"{names[one]} {_domain_text(editor, one)}" for one in variables]

    def lines(self) -> list[str]:
        count = len(self.constraints.members)
        if not count:
            return ["In the FlatZinc, the domains alone leave no solution.", *_CAVEAT]
        subject = "this constraint" if count == 1 else f"these {count} constraints"
        domains = self.domains()
        within = " within the domains below" if domains else ""
        lines = [f"In the FlatZinc, {subject} of {self.total} cannot be satisfied{within}:"]
        lines += [
            f"  {'compiled from ' * bool(origin.label)}{origin}"
            for origin in self.constraints.members
        ]
        if domains:
            lines.append("The conflict rests on these domains:")
            lines += [f"  {domain}" for domain in domains[:_DOMAINS_SHOWN]]
            lines += [f"  and {len(domains) - _DOMAINS_SHOWN} more"] * (
                len(domains) > _DOMAINS_SHOWN
            )
        if self.constraints.is_minimal:
            lines.append("Without any one of those flat constraints, the others can be satisfied.")
        else:
            lines.append("The set may not be minimal: the search for a smaller one did not finish.")
        return [*lines, *_CAVEAT]

    def report(self) -> str:
        """As comments, which MiniZinc passes on."""
        return "".join(f"% {line}\n" for line in self.lines())

    def _bounded_variables(self) -> list[int]:
        editor = Editor(self._model)
        indices = [index for origin in self.constraints.members for index in origin.constraints]
        used = {one for index in indices for one in _variables_in(editor.arguments(index))}
        return [one for one in sorted(used) if _domain_text(editor, one)]

    def _is_satisfiable(self, origins: list[Origin], freed: set[int] | list[int]) -> bool | None:
        def edit(model: Model) -> None:
            editor = Editor(model)
            editor.keep_only(sorted(one for origin in origins for one in origin.constraints))
            for variable in freed:
                editor.free(variable)

        # A set cannot do without its possible members.
        if "set" in map(Editor(self._model).type_of, freed):
            return None
        return self._trials.is_satisfiable(self._model.source, self._model.path, edit)


_CAVEAT = (
    "A compiler folds other constraints of a model into these constraints and domains.",
    "For a conflict in the model itself, run: pyfzn explain model.mzn",
)


class Core:
    """The Booleans of `assume` that cannot all hold, in a model that has no solution."""

    def __init__(self, source: bytes, path: str, trials: Trials) -> None:
        self._model = model = read_model(source, path, Clock())
        self._trials = trials
        assumed = [one for _, (listed,), _ in Editor(model).take({"fzn_assume"}) for one in listed]
        variables = dict.fromkeys(_variables_in(assumed))
        self._is_false = any(one is False for one in assumed)
        self.shrinking = Shrinking([] if self._is_false else [*variables], self._can_hold, trials)

    def report(self) -> str:
        """MiniZinc turns the names back into the expressions of the model."""
        names = ["false"] if self._is_false else map(self._model.name_of, self.shrinking.members)
        return f"%%%mzn-core: [{', '.join(names)}]\n"

    def _can_hold(self, variables: list[int]) -> bool | None:
        def edit(model: Model) -> None:
            editor = Editor(model)
            editor.take({"fzn_assume"})
            editor.add("fzn_assume", list(map(Reference, variables)))

        return self._trials.is_satisfiable(self._model.source, self._model.path, edit)


def _variables_in(argument: object) -> Iterator[int]:
    if isinstance(argument, Reference):
        yield argument.index
    elif isinstance(argument, list):
        for part in argument:
            yield from _variables_in(part)


def _domain_text(editor: Editor, variable: int) -> str:
    """Nothing for a Boolean, or a number without bounds."""
    kind, ranges = editor.type_of(variable), editor.domain(variable)
    if kind == "bool" or (len(ranges) == 1 and min(-ranges[0][0], ranges[0][1]) >= _ENDLESS):
        return ""
    shown = number_for if kind == "float" else int
    spans = " union ".join(f"{shown(lower)}..{shown(upper)}" for lower, upper in ranges[:20])
    return shortened(f"{'subset' if kind == 'set' else 'in'} {spans or '{}'}")
