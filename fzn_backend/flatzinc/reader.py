"""Reads the items of a FlatZinc file into a model, in one pass."""

from math import prod

import cython
from cython.cimports.fzn_backend.engine.clock import Clock
from cython.cimports.fzn_backend.engine.numbers import Value
from cython.cimports.fzn_backend.flatzinc.expressions import Expressions
from cython.cimports.fzn_backend.flatzinc.scanner import (
    COLONS,
    DOTS,
    END,
    NAME,
    QUOTED,
    WHOLE_NUMBER,
    Scanner,
)
from cython.cimports.fzn_backend.flatzinc.symbols import Symbols
from cython.cimports.fzn_backend.model.model import (
    ANY_VARIABLE,
    ARRAY,
    BOOLEAN,
    BOOLEAN_VARIABLE,
    BOUNDS_CONSISTENCY,
    DEFAULT_CONSISTENCY,
    DOMAIN_CONSISTENCY,
    FLOAT,
    FLOAT_SET,
    FLOAT_VARIABLE,
    INTEGER,
    INTEGER_VARIABLE,
    SET,
    SET_VARIABLE,
    VALUE_CONSISTENCY,
    Constraint,
    Item,
    Model,
    Range,
    make_item,
)
from cython.cimports.libcpp.vector import vector

from fzn_backend.model.values import Output


def read_model(source: bytes, path: str, clock: Clock) -> Model:
    return Reader(Model(source, path)).read(clock)


@cython.final
@cython.cclass
class Reader:
    model: Model
    scanner: Scanner
    expressions: Expressions
    predicates: Symbols
    arguments: vector[Item]
    # What is known so far of the declaration being read.
    has_domain: cython.bint
    domain: vector[Range]
    introduced: cython.bint
    printed: cython.bint
    index_sets: list[tuple[int, int]] | None

    def __init__(self, model: Model) -> None:
        self.model = model
        self.scanner = Scanner(model)
        self.expressions = Expressions(model, self.scanner)
        self.predicates = Symbols()

    def read(self, clock: Clock) -> Model:
        scanner = self.scanner
        while not scanner.accept_word(b"solve"):
            if scanner.accept_word(b"constraint"):
                self.read_constraint()
            elif scanner.accept_word(b"predicate"):
                scanner.expect(NAME)
                self.expressions.skip_arguments()
            elif scanner.token == END:
                raise scanner.unexpected("a solve item")
            else:
                self.read_declaration()
            scanner.expect(ord(";"))
            clock.tick(4)
        self.read_goal()
        scanner.expect(ord(";"))
        if scanner.token != END:
            raise scanner.unexpected("nothing after the solve item")
        return self.model

    @cython.cfunc
    def read_constraint(self) -> None:
        scanner = self.scanner
        constraint = Constraint(scanner.start, 0, 0, 0, DEFAULT_CONSISTENCY, False)
        constraint.predicate = self.read_predicate()
        scanner.expect(ord("("))
        self.arguments.clear()
        while scanner.token != ord(")"):
            self.arguments.push_back(self.expressions.expression())
            if not scanner.accept(ord(",")):
                break
        scanner.expect(ord(")"))
        constraint.first = self.model.items.size()
        constraint.count = self.arguments.size()
        for argument in self.arguments:
            self.model.items.push_back(argument)
        while scanner.accept(COLONS):
            if scanner.at_word(b"domain") or scanner.at_word(b"domain_propagation"):
                constraint.consistency = DOMAIN_CONSISTENCY
            elif scanner.at_word(b"bounds") or scanner.at_word(b"bounds_propagation"):
                constraint.consistency = BOUNDS_CONSISTENCY
            elif scanner.at_word(b"value_propagation"):
                constraint.consistency = VALUE_CONSISTENCY
            self.skip_annotation()
        self.model.constraints.push_back(constraint)

    @cython.cfunc
    def read_predicate(self) -> cython.int:
        scanner = self.scanner
        if scanner.token != NAME:
            raise scanner.unexpected("the name of a constraint")
        name = scanner.text + scanner.start
        known = self.predicates.find(name, scanner.end - scanner.start, scanner.hash)
        index: cython.int = known.value if known else len(self.model.predicates)
        if not known:
            item = make_item(INTEGER, index)
            self.predicates.add(name, scanner.end - scanner.start, scanner.hash, item)
            self.model.predicates.append(scanner.spelling())
        scanner.advance()
        return index

    @cython.cfunc
    def read_declaration(self) -> None:
        scanner = self.scanner
        length = self.read_array_length() if scanner.accept_word(b"array") else -1
        kinds = self.read_type()
        scanner.expect(ord(":"))
        place, end, digest = scanner.start, scanner.end, scanner.hash
        if scanner.token == NAME and self.expressions.symbol():
            raise self.model.error(place, f"'{scanner.spelling()}' is declared twice")
        scanner.expect(NAME)
        self.read_declaration_annotations()

        if scanner.accept(ord("=")):
            value_place = scanner.start
            item = self.expressions.expression()
            self.check_value(item, kinds, length, value_place)
        elif length < 0 and kinds & ANY_VARIABLE:
            item = self.model.add_variable(kinds & ANY_VARIABLE, place)
            self.model.variables.back().introduced = self.introduced
        else:
            raise scanner.unexpected("'=' and a value")
        if self.has_domain and kinds & INTEGER:
            if length < 0:
                self.model.restrict(item, cython.address(self.domain))
            for index in range(length):
                self.model.restrict(self.model.element(item, index), cython.address(self.domain))
        self.expressions.symbols.add(scanner.text + place, end - place, digest, item)
        if self.printed:
            self.add_output(self.model.source[place:end].decode(), item, place)

    @cython.cfunc
    def read_array_length(self) -> Value:
        scanner = self.scanner
        scanner.expect(ord("["))
        if scanner.token != WHOLE_NUMBER or scanner.number != 1:
            raise scanner.unexpected("an index set that starts at 1")
        scanner.advance()
        scanner.expect(DOTS)
        length = scanner.number
        scanner.expect(WHOLE_NUMBER)
        scanner.expect(ord("]"))
        scanner.expect_word(b"of")
        return max(length, 0)

    @cython.cfunc
    def read_type(self) -> cython.short:
        """Return the kinds of item that the type admits, and keep its domain."""
        scanner = self.scanner
        is_variable = scanner.accept_word(b"var")
        is_set = scanner.accept_word(b"set")
        if is_set:
            scanner.expect_word(b"of")
        self.has_domain = scanner.token != NAME
        kinds: cython.short
        if self.has_domain:
            if scanner.token == ord("{"):
                kind = self.expressions.read_braces()
            else:
                kind = self.expressions.read_ranges(self.expressions.number())
            self.domain = self.expressions.ranges
            kinds = INTEGER | INTEGER_VARIABLE if kind == SET else FLOAT | FLOAT_VARIABLE
        elif scanner.accept_word(b"bool"):
            kinds = BOOLEAN | BOOLEAN_VARIABLE
        elif scanner.accept_word(b"int"):
            kinds = INTEGER | INTEGER_VARIABLE
        elif scanner.accept_word(b"float"):
            kinds = FLOAT | FLOAT_VARIABLE
        else:
            raise scanner.unexpected("a type, 'constraint' or 'solve'")
        if is_set:
            kinds = FLOAT_SET | SET if kinds & FLOAT else SET | SET_VARIABLE
        return kinds if is_variable else kinds & ~ANY_VARIABLE

    @cython.cfunc
    def read_declaration_annotations(self) -> None:
        scanner = self.scanner
        self.introduced = self.printed = False
        self.index_sets = None
        while scanner.accept(COLONS):
            if scanner.accept_word(b"output_array"):
                self.printed = True
                self.index_sets = self.read_index_sets()
                continue
            self.printed |= scanner.at_word(b"output_var")
            self.introduced |= scanner.at_word(b"var_is_introduced")
            self.skip_annotation()

    @cython.cfunc
    def read_index_sets(self) -> list[tuple[int, int]]:
        """Read `([1..2, 0..3])`. An empty range keeps its ends, since they are printed."""
        scanner = self.scanner
        scanner.expect(ord("("))
        scanner.expect(ord("["))
        index_sets: list[tuple[int, int]] = []
        while not index_sets or scanner.accept(ord(",")):
            if scanner.accept(ord("{")):
                scanner.expect(ord("}"))
                index_sets.append((1, 0))
                continue
            first = scanner.number
            scanner.expect(WHOLE_NUMBER)
            scanner.expect(DOTS)
            index_sets.append((first, scanner.number))
            scanner.expect(WHOLE_NUMBER)
        scanner.expect(ord("]"))
        scanner.expect(ord(")"))
        return index_sets

    @cython.cfunc
    def skip_annotation(self) -> None:
        if not self.scanner.accept(QUOTED):
            self.scanner.expect(NAME)
            self.expressions.skip_arguments()

    @cython.cfunc
    def check_value(self, item: Item, kinds: cython.short, length: Value, place: Value) -> None:
        if length >= 0 and item.kind == ARRAY and item.size != length:
            raise self.model.error(place, f"the array has {item.size} items, not {length}")
        found = item.contents if item.kind == ARRAY else item.kind
        if (length >= 0) != (item.kind == ARRAY) or found & ~kinds:
            raise self.model.error(place, "the value does not have the declared type")

    @cython.cfunc
    def add_output(self, name: str, item: Item, place: Value) -> None:
        if item.kind != ARRAY:
            self.observe(item)
            self.model.outputs.append(Output(name, None, [self.model.as_object(item)]))
            return
        index_sets = self.index_sets or [(1, item.size)]
        if prod([max(last - first + 1, 0) for first, last in index_sets]) != item.size:
            raise self.model.error(place, f"the index sets do not fit the items of '{name}'")
        for index in range(item.size):
            self.observe(self.model.element(item, index))
        self.model.outputs.append(Output(name, index_sets, self.model.as_object(item)))

    @cython.cfunc
    def observe(self, item: Item) -> None:
        if item.kind & ANY_VARIABLE:
            self.model.variables[item.value].observed = True

    @cython.cfunc
    def read_goal(self) -> None:
        scanner = self.scanner
        while scanner.accept(COLONS):
            self.model.annotations.append(self.expressions.annotation(0))
        if scanner.accept_word(b"satisfy"):
            return
        if not scanner.at_word(b"minimize") and not scanner.at_word(b"maximize"):
            raise scanner.unexpected("'satisfy', 'minimize' or 'maximize'")
        self.model.direction = 1 if scanner.at_word(b"minimize") else -1
        scanner.advance()
        place = scanner.start
        self.model.objective = self.expressions.scalar()
        numbers = INTEGER | BOOLEAN | FLOAT | INTEGER_VARIABLE | BOOLEAN_VARIABLE | FLOAT_VARIABLE
        if not self.model.objective.kind & numbers:
            raise self.model.error(place, "the objective must be a number")
        self.observe(self.model.objective)
