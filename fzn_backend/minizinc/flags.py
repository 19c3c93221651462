"""Turns options back into flags, for a solver configuration that is made for one run."""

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
            flags.append(f"{option.flag}={'on' if value else 'off'}")
        else:
            flags += [
                f"{option.flag}={one}" for one in (value if isinstance(value, tuple) else [value])
            ]
    return flags
