"""Every option of the solver, defined once.

The command line parser, `--help` and MiniZinc's solver configuration are generated from
`OPTION_TABLE`. A new option is a row there and an attribute of `Options`.

This module is on the solve path, so it imports nothing as it loads.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_MOST_WORKERS = 4096
INDEXICALS_HINT = "if indexicals describe it, name their file with --indexicals"


class UsageError(ValueError):
    """An option or argument that the solver cannot accept."""


class Kind:
    """The values that an option takes. One with no placeholder is a bare flag.

    `parse` turns a word of the command line into a value, or leaves it for `accept` to refuse.
    `accept` returns the value in its normal form, or raises ValueError saying what is expected.
    The kinds are no subclasses, since making a class takes as long as reading a small model.
    """

    def __init__(
        self,
        placeholder: str,
        minizinc_type: str,
        accept: "Callable[[object], object]",
        parse: "Callable[[str], object]" = str,
    ) -> None:
        self.placeholder = placeholder
        self.minizinc_type = minizinc_type
        self.accept = accept
        self.parse = parse


def _accept_truth(value: object) -> bool:
    if not isinstance(value, bool):
        raise ValueError("True or False")
    return value


def _parse_switch(text: str) -> bool:
    if text not in ("on", "off"):
        raise ValueError("on or off")
    return text == "on"


def _accept_paths(value: object) -> tuple[str, ...]:
    """The value is a tuple, to which a repeated flag adds."""
    given = value if isinstance(value, list | tuple) else [value]
    paths = tuple(one.__fspath__() if hasattr(one, "__fspath__") else one for one in given)
    if not all(isinstance(path, str) for path in paths):
        raise ValueError("the path of a file, or a list of paths")
    return tuple(map(str, paths))


def _accept_address(value: object) -> str:
    if not isinstance(value, str) or not value:
        raise ValueError("an address, such as tcp://host:8786")
    return value


def _accept_path(value: object) -> str:
    path = value.__fspath__() if hasattr(value, "__fspath__") else value
    if not isinstance(path, str) or not path:
        raise ValueError("the path of a file")
    return path


def _choice(*words: str) -> Kind:
    def accept(value: object) -> object:
        if value not in words:
            raise ValueError("one of " + ", ".join(words))
        return value

    return Kind("|".join(words), ":".join(("opt", *words)), accept)


def _integer(
    placeholder: str,
    lowest: int,
    highest: int,
    normalise: "Callable[[int], int]" = int,
    expected: str = "",
) -> Kind:
    def accept(value: object) -> int:
        if type(value) is not int or not lowest <= value <= highest:
            raise ValueError(expected or f"an integer from {lowest} to {highest}")
        return normalise(value)

    return Kind(placeholder, f"int:{lowest}:{highest}", accept, lambda text: _number(int, text))


def _real(placeholder: str, lowest: float, highest: float) -> Kind:
    def accept(value: object) -> float:
        if isinstance(value, int | float) and not isinstance(value, bool):
            if lowest <= value <= highest:
                return float(value)
        raise ValueError(f"a number from {lowest:g} to {highest:g}")

    return Kind(placeholder, f"float:{lowest}:{highest}", accept, lambda text: _number(float, text))


def _number(convert: "Callable[[str], object]", text: str) -> object:
    try:
        return convert(text)
    except ValueError:
        return text


def _normal_seed(seed: int) -> int:
    """MiniZinc may pass -1 as 2^64 - 1, so both must give the same search."""
    return seed % 2**64 % (2**31 - 1)


def _normal_duration(milliseconds: int) -> int:
    """MiniZinc subtracts its own time without stopping at 0. The cap, about three years, is the
    most that every system's timers take."""
    return min(max(milliseconds, 0), 10**11)


def _normal_workers(count: int) -> int:
    return count or min(_core_count(), _MOST_WORKERS)


def _core_count() -> int:
    """Of the cores that this process may use, where the system says which they are."""
    import os

    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Option:
    """One row of the table.

    `standard` is the short flag of an option that MiniZinc knows; any other is declared
    to it as an extra flag. `default` is the attribute's value when the option is not given.
    Where that is None, `usual` is the word for what the solver then does.
    """

    def __init__(
        self,
        name: str,
        kind: Kind,
        summary: str,
        *,
        default: object = None,
        usual: str = "",
        standard: str = "",
        aliases: tuple[str, ...] = (),
    ) -> None:
        self.name = name
        self.kind = kind
        self.summary = summary
        self.default = default
        self.usual = usual
        self.standard = standard
        self.flag = "--" + name.replace("_", "-")
        self.spellings = tuple(flag for flag in (standard, self.flag, *aliases) if flag)

    def default_word(self) -> str:
        """Return the default as it would be typed, or "" if there is none to show."""
        if self.default is None or not self.kind.placeholder:
            return self.usual
        if isinstance(self.default, bool):
            return "on" if self.default else "off"
        return str(self.default)


_WEIGHTINGS = ("wdeg", "wdeg_unit", "wdeg_cacd", "wdeg_chs")
VARIABLE_HEURISTICS = (
    *_WEIGHTINGS,
    *("dom_" + name for name in _WEIGHTINGS),
    "dom_ddeg",
    "activity",
    "bandit",
)
STRUCTURAL_METHODS = ("fc", "fc-btd", "fc-cbj-btd", "dr", "dr-btd", "mac-btd")
# For each kind of propagation, with the usual order first.
REVISION_ORDERS = {
    "constraint": ("eval", "eval_w", "adaptive", "fifo", "arity", "prod_dom", "prod_dom_w"),
    "variable": ("dom", "dom_wdeg", "fifo"),
}
QUEUES = ("fifos", "binary", "binomial", "fibonacci", "bitvector")
_LARGEST = 2**63 - 1
_FLAG = Kind("", "bool", _accept_truth)
_SWITCH = Kind("on|off", "bool:on:off", _accept_truth, _parse_switch)
_DURATION = _integer(
    "MS",
    -_LARGEST - 1,
    2**64 - 1,
    _normal_duration,
    "a whole number of milliseconds, such as 5000 for five seconds",
)

# fmt: off
OPTION_TABLE: dict[str, tuple[Option, ...]] = {
    "Solutions": (
        Option("all_solutions", _FLAG,
               "Print all solutions; when optimising, every improving one.",
               default=False, standard="-a"),
        Option("intermediate", _FLAG,
               "When optimising, print each improving solution. While the reader of a pipe is far "
               "behind, only the best waits its turn.",
               default=False, standard="-i", aliases=("--intermediate-solutions",)),
        Option("solution_limit", _integer("N", 0, _LARGEST),
               "Stop after N solutions; 0 means all.",
               standard="-n", aliases=("--num-solutions",)),
        Option("float_digits", _integer("N", 0, 15),
               "Tell float solutions and optima apart to this many decimals.",
               default=6),
        Option("verify", _FLAG,
               "Check each solution with the independent checker before printing it.",
               default=False),
    ),
    "Optimising": (
        Option("all_optimal", _FLAG,
               "Print every best solution, and no other.",
               default=False, standard="-a-o"),
        Option("pareto", _FLAG,
               "Print the Pareto front of the model's goals, in place of ranking them.",
               default=False),
        Option("relative_gap", _real("G", 0.0, 1e6),
               "Stop once the bound is within this fraction of the objective; 0.01 is 1%.",
               default=0.0),
        Option("absolute_gap", _real("G", 0.0, 1e15),
               "Stop once the bound is within this distance of the objective.",
               default=0.0),
        Option("goal_time_limit", _integer("MS", 0, 2**31 - 1),
               "Give each ranked goal at most MS milliseconds; with 0 they share the time limit.",
               default=0),
        Option("diverse", _integer("K", 1, 1_000_000),
               "Print K solutions that lie far apart, and are optimal or within the gap."),
        Option("start", Kind("FILE", "string", _accept_path),
               "Try the values of an earlier solution first. It need not be whole, or feasible."),
    ),
    "Resources": (
        Option("time_limit", _DURATION,
               "Stop after MS milliseconds and print the best solution; 0 or less stops at once.",
               standard="-t"),
        Option("workers", _integer("N", 0, _MOST_WORKERS, _normal_workers),
               "Use at most N processes; 0 means one for every core.",
               default=1, standard="-p", aliases=("--parallel",)),
        Option("scheduler", Kind("ADDRESS", "string", _accept_address),
               "Run the workers of -p on the Dask cluster at ADDRESS."),
        Option("memory_limit", _integer("MB", 0, 2**31 - 1),
               "Stop at this many megabytes a process; 0 means no limit.",
               default=0),
    ),
    "Search": (
        Option("free_search", _FLAG,
               "Let the solver depart from the model's search annotation.",
               default=False, standard="-f"),
        Option("seed", _integer("N", -_LARGEST - 1, 2**64 - 1, _normal_seed),
               "Seed the random choices; the same seed gives the same search.",
               standard="-r", aliases=("--random-seed",)),
        Option("method", _choice("lcg", "mac", *STRUCTURAL_METHODS, "auto"),
               "Learn clauses (lcg), maintain consistency (mac), check forward (fc) or repair "
               "decisions (dr); btd follows a tree decomposition, and auto does where that pays.",
               usual="lcg"),
        Option("var_heuristic", _choice(*VARIABLE_HEURISTICS),
               "Choose variables this way, in place of the model's selectors."),
        Option("last_conflict", _integer("K", 0, 1_000_000),
               "Branch first on the variables of this many of the last conflicts.",
               usual="0"),
        Option("tie_break", _choice("lex", "deg", "random"),
               "Among variables of equal score take the first, the most constrained, or any.",
               usual="lex"),
        Option("restart", _choice("none", "constant", "linear", "luby", "geometric"),
               "Restart the model's search, or that of --var-heuristic, by this sequence."),
        Option("restart_scale", _integer("N", 1, 2**31 - 1),
               "With --restart, the number of conflicts before the first one.",
               default=250),
        Option("restart_base", _real("B", 1.0, 1000.0),
               "With --restart geometric, the factor by which the runs grow.",
               default=1.5),
        Option("presolve", _SWITCH,
               "Simplify the model before the search.",
               default=True),
        Option("local_search", _SWITCH,
               "Let free search also walk among assignments that may violate constraints.",
               default=True),
        Option("specialists", _SWITCH,
               "In free search, recognise routes, schedules and rosters, and search those as such.",
               default=True),
        Option("symmetry", _SWITCH,
               "In free search, detect symmetries of variables and values, and break them.",
               default=True),
        Option("lns", _SWITCH,
               "Allow large neighbourhood search when optimising.",
               default=True),
        Option("relaxation", _choice("auto", "on", "off"),
               "Use a linear relaxation: as far as it pays, from the start and in earnest, or not.",
               usual="auto"),
    ),
    "Propagation": (
        Option("propagation", _choice(*REVISION_ORDERS),
               "Queue the constraints that need revising, or the variables that have changed.",
               usual="constraint"),
        Option("revision_order",
               _choice(*dict.fromkeys(REVISION_ORDERS["constraint"] + REVISION_ORDERS["variable"])),
               "Order the queue by this. For variables: dom, which is usual, dom_wdeg or fifo.",
               usual="eval"),
        Option("queue", _choice(*QUEUES),
               "Keep the queue in eight FIFOs, in a kind of heap, or in a vector of bits.",
               usual="fifos"),
        Option("indexicals", Kind("FILE", "string", _accept_paths),
               "Add the constraints that FILE describes as indexicals. May be repeated."),
    ),
    "Reports": (
        Option("statistics", _FLAG,
               "Print statistics in MiniZinc's format.",
               default=False, standard="-s"),
        Option("verbose", _FLAG,
               "Report progress on standard error.",
               default=False, standard="-v"),
        Option("profile", _FLAG,
               "Report the work of each kind of propagator on standard error.",
               default=False),
        Option("explain_unsat", _FLAG,
               "If there is no solution, print constraints that conflict.",
               default=False),
    ),
}
# fmt: on

OPTIONS = {option.name: option for group in OPTION_TABLE.values() for option in group}


class Options:
    """The settings of one run. None means "not given", which leaves the choice to the model."""

    all_solutions: bool
    intermediate: bool
    solution_limit: int | None
    float_digits: int
    verify: bool
    all_optimal: bool
    pareto: bool
    relative_gap: float
    absolute_gap: float
    goal_time_limit: int  # milliseconds
    diverse: int | None
    start: str | None
    time_limit: int | None  # milliseconds, never negative
    workers: int  # never 0
    scheduler: str | None
    memory_limit: int  # megabytes
    free_search: bool
    seed: int | None  # below 2^31, never negative
    method: str | None
    var_heuristic: str | None
    last_conflict: int | None
    tie_break: str | None
    restart: str | None
    restart_scale: int
    restart_base: float
    presolve: bool
    local_search: bool
    specialists: bool
    symmetry: bool
    lns: bool
    relaxation: str | None
    propagation: str | None
    revision_order: str | None
    queue: str | None
    indexicals: tuple[str, ...] | None
    statistics: bool
    verbose: bool
    profile: bool
    explain_unsat: bool

    def __init__(self, **values: object) -> None:
        for name in values:
            if name not in OPTIONS:
                raise UsageError(f"unknown option '{name}'; the options are {', '.join(OPTIONS)}")
        for name, option in OPTIONS.items():
            value = values.get(name)
            try:
                setattr(self, name, option.default if value is None else option.kind.accept(value))
            except ValueError as expected:
                raise UsageError(f"{name} must be {expected}, not {value!r}") from None

    @property
    def wants_several(self) -> bool:
        return self.all_solutions or self.solution_limit not in (None, 1)

    def __repr__(self) -> str:
        given = (name for name in OPTIONS if getattr(self, name) != OPTIONS[name].default)
        return f"Options({', '.join(f'{name}={getattr(self, name)!r}' for name in given)})"
