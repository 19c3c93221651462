"""From a flat model to a constraint network, with the names and the constraints of its author."""

import itertools
import re
from collections.abc import Iterator
from typing import Any

from fzn_backend.check.model import Constraint, Model, Variable, variables_in
from fzn_backend.check.values import IntegerSet
from fzn_backend.consistency.domains import UNBOUNDED
from fzn_backend.consistency.inferences import without_inferences
from fzn_backend.consistency.notation import Notation
from fzn_backend.consistency.relations import Definition, Relation, defines
from fzn_backend.minizinc.compiling import Enums, Labels
from fzn_backend.minizinc.paths import labels_in, place_of, subscript

_INTRODUCED = "X_INTRODUCED_"
_OBJECTIVE = re.compile(r"\b(?:min|max)imize\s+(\w+)\s*;")
_BOOLEAN_LABELS = {0: "false", 1: "true"}
_NO_ENUMS = Enums({}, ())
# Every relation has a copy of the definitions that it uses, so a long chain must be cut.
_MOST_DEFINITIONS = 500


class Network:
    """Integer and Boolean variables, and the relations between them.

    `names` may give a variable several names, since MiniZinc merges the two sides of `x = y`.
    `foreign` are the constraints on sets and floats, which no algorithm here can test.
    """

    def __init__(self, model: Model, enums: dict[str, Enums]) -> None:
        self.domains = {each: _declared(each) for each in model.variables if _is_discrete(each)}
        self.labels = {each: _BOOLEAN_LABELS for each in self.domains if each.kind is bool}
        self.names: dict[str, Variable] = {}
        self.relations: list[Relation] = []
        self.foreign: list[Relation] = []
        self._text = model.source.text
        self._notation = Notation(self.labels)
        self._definitions: dict[Variable, Definition] = {}
        self._needs: dict[Variable, set[Variable]] = {}

        self._name_variables(model, enums)
        constraints = []
        for constraint in itertools.chain(self._fold_domains(model), model.constraints):
            scope = tuple(dict.fromkeys(variables_in(constraint.arguments)))
            if all(map(_is_discrete, scope)):
                constraints.append(constraint)
            else:
                self.foreign.append(Relation(self._notation.formula(constraint), scope, ()))
        constraints = without_inferences(model, constraints, self.domains)
        self._find_definitions(constraints)
        self._make_relations(constraints)
        for variable in self._definitions:
            del self.domains[variable]
        named = set(self.names.values())
        self.names |= {each.name: each for each in self.domains if each not in named}

    def source_lines(self) -> list[str]:
        """The lines of the model that the relations come from, if MiniZinc has said so."""
        tests = (part for one in self.relations + self.foreign for part in one.parts[-1:])
        items = (self._text[test.offset : self._text.find("\n", test.offset)] for test in tests)
        places = {place[:2]: place for item in items if (place := place_of(labels_in(item)))}
        return [
            f"{file}:{line}: {one.source_line()}" for (file, line), one in sorted(places.items())
        ]

    def relation_for(self, test: Constraint) -> Relation:
        """The flat constraint, together with the expressions that it uses."""
        return self._relation(self._notation.formula(test), [test], self._needed_by(test))

    def _name_variables(self, model: Model, enums: dict[str, Enums]) -> None:
        spare_indices = itertools.count(len(model.variables))
        for name, term, labels in _named_terms(model, enums):
            if isinstance(term, int):  # It was a variable, until MiniZinc found its value.
                constant = Variable(name, type(term), None, next(spare_indices), False)
                self.domains[constant] = IntegerSet.of([int(term)])
                term = constant
            if not isinstance(term, Variable):
                continue
            if term.name.startswith(_INTRODUCED):
                term.name = name
            if _is_discrete(term):
                self.names[name] = term
                self.labels[term] = _BOOLEAN_LABELS if term.kind is bool else labels

    def _fold_domains(self, model: Model) -> Iterator[Constraint]:
        """Apply the domains that aliases and arrays declare. Yield those that a constant breaks."""
        for declaration in model.domains:
            term, allowed = declaration.arguments
            if not isinstance(term, Variable):
                if not declaration.holds([]):
                    yield declaration
            elif term in self.domains:
                self.domains[term] &= allowed

    def _find_definitions(self, constraints: list[Constraint]) -> None:
        """Find the variables that only stand for expressions, such as `x - y` in `abs(x - y)`."""
        found: dict[Variable, Constraint] = {}
        # An equation could give any of its terms, so it chooses after the functions.
        for constraint in sorted(constraints, key=lambda each: each.name == "int_lin_eq"):
            unnamed = [each for each in variables_in(constraint.arguments) if _is_unnamed(each)]
            # Only the newest can be defined, which rules out cycles.
            newest = max(unnamed, key=lambda each: each.index, default=None)
            if newest and self.domains[newest] and defines(constraint, newest):
                found.setdefault(newest, constraint)
        for variable in sorted(found, key=lambda each: each.index):
            needs = self._needed_by(found[variable]) | {variable}
            if len(needs) <= _MOST_DEFINITIONS:
                self._needs[variable] = needs
                definition = Definition(variable, self.domains[variable], found[variable])
                self._definitions[variable] = definition
                self._notation.define(definition)

    def _needed_by(self, constraint: Constraint) -> set[Variable]:
        return set().union(*(self._needs.get(v, ()) for v in variables_in(constraint.arguments)))

    def _make_relations(self, constraints: list[Constraint]) -> None:
        defining = {definition.constraint for definition in self._definitions.values()}
        made = {test: self.relation_for(test) for test in constraints if test not in defining}
        used = {each.variable for relation in made.values() for each in relation.definitions}
        for variable, domain, constraint in reversed(self._definitions.values()):
            # MiniZinc leaves nothing of `abs(x - y) != 1` but a hole in the domain of `abs`.
            says_nothing = variable.kind is bool and constraint.meaning.compute is None
            if variable not in used and not says_nothing:
                text = self._notation.membership(variable, domain)
                made[constraint] = self._relation(text, [], self._needs[variable])
                used |= self._needs[variable]
        self.relations = [made[constraint] for constraint in constraints if constraint in made]

    def _relation(self, text: str, tests: list[Constraint], needs: set[Variable]) -> Relation:
        definitions = [self._definitions[each] for each in sorted(needs, key=lambda v: v.index)]
        parts = [*(definition.constraint for definition in definitions), *tests]
        variables = (each for part in parts for each in variables_in(part.arguments))
        scope = tuple(dict.fromkeys(each for each in variables if each not in needs))
        return Relation(text, scope, tests, definitions)


def _is_discrete(variable: Variable) -> bool:
    return variable.kind in (int, bool)


def _is_unnamed(variable: Variable) -> bool:
    return variable.introduced and variable.name.startswith(_INTRODUCED)


def _declared(variable: Variable) -> IntegerSet:
    if isinstance(variable.domain, IntegerSet):
        return variable.domain
    return IntegerSet.between(0, 1) if variable.kind is bool else UNBOUNDED


def _named_terms(model: Model, enums: dict[str, Enums]) -> Iterator[tuple[str, Any, Labels]]:
    """Yield the variables under the names that the model gave them, and the output constants."""
    for name, named in model.names.items():
        labels, index_labels = enums.get(name, _NO_ENUMS)
        output = model.outputs.get(name)
        if output is not None and output.index_sets is not None:
            places = itertools.product(*output.index_sets) if output.terms else ()
            for place, term in zip(places, output.terms, strict=True):
                yield name + subscript(place, index_labels), term, labels
        elif (output or isinstance(named, Variable)) and not name.startswith(_INTRODUCED):
            yield name, named, labels
    goal = _OBJECTIVE.search(model.source.text, max(0, model.source.text.rfind("imize") - 3))
    objective = model.names.get(goal[1]) if goal else None
    if isinstance(objective, Variable) and objective.name.startswith(_INTRODUCED):
        yield "_objective", objective, {}
