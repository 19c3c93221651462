"""A description's checker, in the form that the solution checker takes."""

from typing import Any

from fzn_backend.check.errors import InputError
from fzn_backend.check.meanings import Meaning, Parameter
from fzn_backend.check.values import IntegerSet
from fzn_backend.common.errors import Refusal
from fzn_backend.indexicals.running.exact import Assignment
from fzn_backend.indexicals.running.runtime import functions_of

_KINDS = {"I": int, "i": int, "b": bool, "s": IntegerSet}


def meaning_of(signature: list[str], source: str, suffix: str) -> Meaning:
    checker = functions_of(source)["holds"]
    parameters = [Parameter(_KINDS[code[0]], code.endswith("[]")) for code in signature]

    def holds(*arguments: Any) -> bool:
        try:
            result = bool(checker(Assignment(list(map(_elements, parameters, arguments)))))
        except Refusal as refusal:
            raise InputError(str(refusal)) from None
        if not suffix:
            return result
        return result if arguments[-1] else suffix == "_imp" or not result

    form = (*parameters, *[Parameter(bool)] * bool(suffix))
    return Meaning({len(form): form}, holds, lambda *arguments: not holds(*arguments))


def _elements(parameter: Parameter, argument: Any) -> list[Any]:
    elements = argument if parameter.array else [argument]
    if parameter.kind is IntegerSet:
        return [[], *(list(IntegerSet.of(members).spans()) for members in elements)]
    return [0, *elements]
