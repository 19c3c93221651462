"""Reads a file of descriptions, with the library in scope."""

from functools import cache
from pathlib import Path

from fzn_backend.indexicals.analysis.monotonicity import with_guards
from fzn_backend.indexicals.language.expansion import Closure, Expansion, Scope, Value, formal_scope
from fzn_backend.indexicals.language.grammar import Syntax, parse
from fzn_backend.indexicals.language.rules import Constraint, Rule

LIBRARY = Path(__file__).parent.parent / "library.idx"


def read_constraints(content: bytes, path: str) -> list[Constraint]:
    """Raises InputError with the place and cause. The rules come with their guards."""
    definitions = parse(content, path)
    scope = _scope_of(definitions, _library())
    return [_constraint(definition, scope) for definition in definitions]


@cache
def _library() -> Scope:
    return _scope_of(parse(LIBRARY.read_bytes(), str(LIBRARY)), {})


def _scope_of(definitions: list[Syntax], outer: Scope) -> Scope:
    scope = dict(outer)
    predicates: dict[str, str] = {}
    for definition in definitions:
        name, parameters, *_ = definition.parts
        if not name[0].isupper():
            raise definition.error(f"the constraint '{name}' must begin with an upper-case letter")
        for predicate in (name.lower() + suffix for suffix in ("", "_reif", "_imp")):
            if predicate in predicates:
                earlier = predicates[predicate]
                raise definition.error(f"the predicate '{predicate}' already belongs to {earlier}")
            predicates[predicate] = name
        scope[name] = Value("cstr", Closure(parameters, definition, scope))
    return scope


def _constraint(definition: Syntax, outer: Scope) -> Constraint:
    name, declarations, bodies, _ = definition.parts
    scope = formal_scope(outer, declarations)
    expansion = Expansion()
    propagators: dict[str, list[Rule]] = {}
    for body in bodies:
        label, instructions = body.parts
        if label in propagators:
            raise body.error(f"the propagators of {name} need different names")
        propagators[label] = with_guards(expansion.rules(instructions, scope))
    parameters = tuple(declaration.parts[0] for declaration in declarations)
    checker = expansion.checker(definition, scope)
    return Constraint(name, definition.place, parameters, propagators, checker)
