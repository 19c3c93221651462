"""The constraints of `on_restart`. They instruct the search, and any solution satisfies them."""

from collections.abc import Callable

from fzn_backend.check.meanings._table import relation


@relation()
def fzn_on_restart_status(status: int) -> bool:
    return 1 <= status <= 5


@relation()
def fzn_on_restart_complete(marker: bool) -> bool:
    return True


@relation()
def fzn_on_restart_uniform_int(lowest: int, highest: int, value: int) -> bool:
    return lowest <= value <= highest


@relation()
def fzn_on_restart_uniform_float(lowest: float, highest: float, value: float) -> bool:
    return lowest <= value <= highest


def _recollection(kind: type) -> Callable[..., bool]:
    def holds(variable: object, earlier_value: object) -> bool:
        return True

    holds.__name__ = f"fzn_on_restart_sol_{kind.__name__}"
    holds.__annotations__ |= {"variable": kind, "earlier_value": kind}
    return holds


for _kind in (int, bool, float):
    relation(f"fzn_on_restart_last_val_{_kind.__name__}")(_recollection(_kind))
