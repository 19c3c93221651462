"""The PLY grammar of FlatZinc and of solver output. The docstrings of `p_` functions are rules."""

import math
import sys
from collections.abc import Callable
from functools import cache
from typing import Any, NoReturn

from ply import lex, yacc
from ply.yacc import YaccProduction

from fzn_backend.check import tokens as token_rules
from fzn_backend.check.syntax import (
    Assignment,
    Call,
    ConstraintItem,
    Declaration,
    Name,
    SolveItem,
    Type,
)
from fzn_backend.check.text import Source, shorten
from fzn_backend.check.values import (
    LARGEST_INTEGER,
    SMALLEST_INTEGER,
    FloatSet,
    IntegerSet,
    show,
)

tokens = token_rules.tokens


def parse_model(source: Source, take: Callable[[Declaration | ConstraintItem], None]) -> SolveItem:
    """Hand over each item as soon as it is read, so that no tree of the whole file is kept."""
    return _parse("model", source, take)


def parse_output(source: Source) -> list[list[Assignment]]:
    """Return the assignments of each solution. The last may lack its line of dashes."""
    return _parse("output", source, None)


class _SyntaxError(Exception):
    def __init__(self, token: lex.LexToken | None) -> None:
        self.token = token


def _parse(start: str, source: Source, take: object) -> Any:
    lexer = lex.lex(module=token_rules)
    lexer.source, lexer.take = source, take
    lexer.input(source.text)
    try:
        return _parser(start).parse(lexer=lexer)
    except _SyntaxError as error:
        if error.token is None:
            wanted = "a complete solve item" if start == "model" else "the assignment is complete"
            cause = f"syntax error: the file ends before {wanted}"
            raise source.error(len(source.text.rstrip()), cause) from None
        cause = f"syntax error: unexpected '{shorten(show(error.token.value), 40)}'"
        raise source.error(error.token.lexpos, cause) from None


@cache
def _parser(start: str) -> yacc.LRParser:
    # Each start symbol leaves the other's rules unreachable, which PLY would warn about.
    quiet = yacc.NullLogger()
    rules = sys.modules[__name__]
    return yacc.yacc(module=rules, start=start, write_tables=False, debug=False, errorlog=quiet)


def p_error(token: lex.LexToken | None) -> NoReturn:
    raise _SyntaxError(token)


def p_model(p: YaccProduction) -> None:
    """model : items SOLVE annotations SATISFY ';'
    | items SOLVE annotations MINIMIZE expression ';'
    | items SOLVE annotations MAXIMIZE expression ';'"""
    p[0] = SolveItem(p[4], p[5] if len(p) == 7 else None, p.lexpos(2))


def p_no_meaning(p: YaccProduction) -> None:
    """items :
    | items PREDICATE NAME '(' ')' ';'
    | items PREDICATE NAME '(' parameters ')' ';'
    parameters : type ':' NAME annotations
    | parameters ',' type ':' NAME annotations"""


def p_declaration(p: YaccProduction) -> None:
    """items : items type ':' NAME annotations ';'
    | items type ':' NAME annotations '=' expression ';'"""
    value = p[7] if len(p) == 9 else None
    p.lexer.take(Declaration(p[2], Name(p[4], p.lexpos(4)), p[5], value))


def p_constraint(p: YaccProduction) -> None:
    """items : items CONSTRAINT NAME '(' expressions ')' annotations ';'"""
    p.lexer.take(ConstraintItem(Call(p[3], p[5], p.lexpos(3)), p[7], p.lexpos(6) + 1))


def p_same(p: YaccProduction) -> None:
    """type : scalar_type
    scalar_type : base_type
    set : simple_set
    number : INTEGER
    | REAL
    expression : TRUTH
    | STRING
    | number
    | set
    expressions : some_expressions
    | some_expressions ','"""
    p[0] = p[1]


def p_empty_list(p: YaccProduction) -> None:
    """annotations :
    expressions :
    assignments :
    solutions :"""
    p[0] = []


def p_list_start(p: YaccProduction) -> None:
    """some_expressions : expression
    numbers : number
    index_sets : base_type"""
    p[0] = [p[1]]


def p_list_growth(p: YaccProduction) -> None:
    """some_expressions : some_expressions ',' expression
    numbers : numbers ',' number
    index_sets : index_sets ',' base_type
    annotations : annotations COLONS expression"""
    p[0] = p[1]
    p[0].append(p[3])


def p_array_type(p: YaccProduction) -> None:
    """type : ARRAY '[' index_sets ']' OF scalar_type"""
    p[0] = p[6]._replace(index_sets=p[3])


def p_variable_type(p: YaccProduction) -> None:
    """scalar_type : VAR base_type"""
    p[0] = Type(p[2].kind, p[2].domain, variable=True)


def p_named_type(p: YaccProduction) -> None:
    """base_type : BOOL
    | INT
    | FLOAT
    | NAME"""
    p[0] = Type({"bool": bool, "int": int, "float": float}.get(p[1]))


def p_domain_type(p: YaccProduction) -> None:
    """base_type : set"""
    p[0] = Type(int if isinstance(p[1], IntegerSet) else float, p[1])


def p_set_type(p: YaccProduction) -> None:
    """base_type : SET OF base_type"""
    p[0] = Type({int: IntegerSet, float: FloatSet}.get(p[3].kind), p[3].domain)


def p_name(p: YaccProduction) -> None:
    """expression : NAME
    | NAME '[' INTEGER ']'"""
    p[0] = Name(p[1], p.lexpos(1), p[3] if len(p) == 5 else None)


def p_call(p: YaccProduction) -> None:
    """expression : NAME '(' expressions ')'"""
    p[0] = Call(p[1], p[3], p.lexpos(1))


def p_array(p: YaccProduction) -> None:
    """expression : '[' expressions ']'"""
    p[0] = p[2]


def p_range(p: YaccProduction) -> None:
    """simple_set : number DOTS number"""
    finite = [end for end in (p[1], p[3]) if not math.isinf(end)]
    if finite and all(isinstance(end, int) for end in finite):
        p[0] = IntegerSet.between(max(p[1], SMALLEST_INTEGER), min(p[3], LARGEST_INTEGER))
    else:
        p[0] = FloatSet(((p[1], p[3]),))


def p_listed_set(p: YaccProduction) -> None:
    """simple_set : '{' '}'
    | '{' numbers '}'
    | '{' numbers ',' '}'"""
    members = p[2] if len(p) > 3 else []
    if all(isinstance(member, int) for member in members):
        p[0] = IntegerSet.of(members)
    else:
        p[0] = FloatSet(tuple((member, member) for member in members))


def p_union(p: YaccProduction) -> None:
    """set : set UNION simple_set"""
    if isinstance(p[1], IntegerSet) and isinstance(p[3], IntegerSet):
        p[0] = p[1] | p[3]
    else:
        p[0] = FloatSet((*p[1].spans(), *p[3].spans()))


def p_output(p: YaccProduction) -> None:
    """output : solutions assignments"""
    p[0] = [*p[1], p[2]] if p[2] else p[1]


def p_solution(p: YaccProduction) -> None:
    """solutions : solutions assignments SEPARATOR"""
    p[0] = p[1]
    p[0].append(p[2])


def p_assignment(p: YaccProduction) -> None:
    """assignments : assignments NAME '=' expression ';'"""
    p[0] = p[1]
    p[0].append(Assignment(Name(p[2], p.lexpos(2)), p[4]))
