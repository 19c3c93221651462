"""Turns options into the flags that make `minizinc` pass them on to the solver."""

from fzn_backend.common.options import OPTIONS, Options


def solver_flags(options: Options, *, without: tuple[str, ...] = ()) -> list[str]:
    flags: list[str] = []
    for name, option in OPTIONS.items():
        value = getattr(options, name)
        if value == option.default or name in without:
            continue
        if not option.kind.placeholder:
            flags.append(option.flag)
        elif isinstance(value, bool):
            flags += [option.flag, "on" if value else "off"]
        else:
            for one in value if isinstance(value, tuple) else [value]:
                flags += [option.flag, str(one)]
    return [word for flag in flags for word in ("--fzn-flag", flag)]
