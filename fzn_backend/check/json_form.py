"""Rewrites JSON FlatZinc as text, one item a line, for the grammar to read."""

import json
from collections.abc import Iterator
from typing import Any

from fzn_backend.check.errors import InputError
from fzn_backend.check.text import Source


def as_text(source: Source) -> Source:
    """Return the source itself unless it is JSON."""
    if not source.text.lstrip().startswith("{"):
        return source
    try:
        text = "\n".join(_items(json.loads(source.text, strict=False)))
    except json.JSONDecodeError as error:
        raise source.error(error.pos, f"syntax error: {error.msg}") from None
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError):
        raise InputError(f"{source.path}: the JSON does not have the form of FlatZinc") from None
    return Source(text.encode(errors="replace"), f"{source.path} (as text)")


def _items(model: dict[str, Any]) -> Iterator[str]:
    printed = set(model.get("output", ()))
    variables = model.get("variables", {})
    for name, variable in sorted(variables.items(), key=lambda entry: "rhs" in entry[1]):
        kind = variable["type"]
        if "domain" in variable and kind != "bool":
            kind = "set of " * (kind == "set of int") + _set(variable["domain"], kind == "float")
        marks = " :: output_var" * (name in printed)
        marks += " :: var_is_introduced" * bool(variable.get("introduced"))
        marks += " :: is_defined_var" * bool(variable.get("defined"))
        value = f" = {_expression(variable['rhs'])}" if "rhs" in variable else ""
        yield f"var {kind}: {name}{marks}{value};"
    for name, array in model.get("arrays", {}).items():
        indices = f"[1..{len(array['a'])}]"
        kinds = {_kind(item, variables) for item in array["a"]} or {"int"}
        kind = "float" if "float" in kinds else kinds.pop()
        mark = f" :: output_array({indices})" * (name in printed)
        yield f"array {indices} of var {kind}: {name}{mark} = {_expression(array['a'])};"
    for name, variable in variables.items():
        if variable["type"] == "bool" and variable.get("domain"):
            lowest, highest = map(_expression, variable["domain"][0])
            yield f"constraint bool_le({lowest}, {name}); constraint bool_le({name}, {highest});"
    for constraint in model.get("constraints", ()):
        marks = "".join(f" :: {_expression(one)}" for one in constraint.get("ann", ()))
        yield f"constraint {_expression(constraint)}{marks};"
    goal = model["solve"]
    objective = "" if goal["method"] == "satisfy" else _expression(goal["objective"])
    yield f"solve {goal['method']} {objective};"


def _kind(item: Any, variables: dict[str, Any]) -> str:
    if isinstance(item, str):
        return variables[item]["type"]
    return "set of int" if isinstance(item, dict) else type(item).__name__


def _expression(value: Any) -> str:
    if isinstance(value, list):
        return f"[{','.join(map(_expression, value))}]"
    if not isinstance(value, dict):
        return value if isinstance(value, str) else json.dumps(value)
    if "set" in value:
        return _set(value["set"], any(type(end) is float for ends in value["set"] for end in ends))
    if "string" in value:
        return json.dumps(value["string"], ensure_ascii=False)
    return f"{value['id']}({','.join(map(_expression, value['args']))})"


def _set(ranges: list[list[float]], of_floats: bool) -> str:
    number = float if of_floats else int
    return " union ".join(f"{number(low)}..{number(high)}" for low, high in ranges) or "{}"
