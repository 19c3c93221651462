"""The PLY grammar, after figure 3 of Monette, Flener and Pearson, "Towards Solver-Independent
Propagators". Integers, Booleans and sets share one rule here; `expansion` tells them apart."""

import sys
from functools import cache
from typing import Any, NamedTuple, NoReturn

from ply import lex, yacc
from ply.yacc import YaccProduction

from fzn_backend.check.text import Source, shorten
from fzn_backend.common.errors import InputError
from fzn_backend.indexicals.language.rules import Parameter
from fzn_backend.indexicals.language.tokens import Lexicon


class Syntax(NamedTuple):
    form: str
    parts: tuple[Any, ...]
    source: Source
    offset: int

    @property
    def pattern(self) -> tuple[Any, ...]:
        return (self.form, *self.parts)

    @property
    def place(self) -> str:
        return self.source.place(self.offset)

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")


def parse(content: bytes, path: str) -> list[Syntax]:
    """Return the definitions in a file."""
    source = Source(content, path)
    lexer, parser = _machines()
    lexer = lexer.clone()
    lexer.source = source
    try:
        return parser.parse(source.text, lexer=lexer)
    except EOFError:
        place = source.place(len(source.text))
        raise InputError(f"{place}: syntax error: unexpected end of file") from None


@cache
def _machines() -> tuple[Any, Any]:
    module = sys.modules[__name__]
    return lex.lex(object=Lexicon()), yacc.yacc(module=module, write_tables=False, debug=False)


def _syntax(p: YaccProduction, token: int, form: str, *parts: Any) -> None:
    p[0] = Syntax(form, parts, p.lexer.source, p.lexpos(token))


tokens = Lexicon.tokens
start = "definitions"
precedence = (
    ("left", "OR"),
    ("left", "AND"),
    ("right", "NOT"),
    ("nonassoc", "RELATION"),
    ("left", "UNION", "MINUS"),
    ("left", "INTER"),
    ("nonassoc", "DOTS"),
    ("left", "+", "-"),
    ("left", "*", "/", "MOD"),
    ("right", "SIGN"),
)


def p_error(token: Any) -> NoReturn:
    if token is None:
        raise EOFError
    place = token.lexer.source.place(token.lexpos)
    raise InputError(f"{place}: syntax error: unexpected '{shorten(str(token.value), 40)}'")


def p_nothing(p: YaccProduction) -> None:
    """definitions :
    instructions :
    signature : '(' ')'"""
    p[0] = []


def p_first(p: YaccProduction) -> None:
    """propagators : propagator
    parameters : parameter
    expressions : expression"""
    p[0] = [p[1]]


def p_next(p: YaccProduction) -> None:
    """definitions : definitions definition
    propagators : propagators propagator
    instructions : instructions instruction
    parameters : parameters ',' parameter
    expressions : expressions ',' expression"""
    p[0] = p[1]
    p[0].append(p[len(p) - 1])


def p_enclosed(p: YaccProduction) -> None:
    """signature : '(' parameters ')'
    block : '{' instructions '}'
    expression : '(' expression ')'"""
    p[0] = p[2]


def p_same(p: YaccProduction) -> None:
    """expression : place
    | call
    invocation : call
    | name
    place : name
    body : block
    kind : TYPE
    | CSTR"""
    p[0] = p[1]


def p_definition(p: YaccProduction) -> None:
    """definition : DEF NAME signature '{' propagators '}'
    | DEF NAME signature '{' propagators CHECKER '{' expression '}' '}'"""
    _syntax(p, 2, "def", p[2], p[3], p[5], p[8] if len(p) > 7 else None)


def p_parameter(p: YaccProduction) -> None:
    """parameter : kind NAME
    | kind '[' ']' NAME"""
    last = len(p) - 1
    _syntax(p, last, "parameter", Parameter(p[last], p[1], last > 2))


def p_propagator(p: YaccProduction) -> None:
    """propagator : PROPAGATOR block
    | PROPAGATOR '(' ')' block
    | PROPAGATOR '(' NAME ')' block"""
    _syntax(p, 1, "propagator", p[3] if len(p) == 6 else "", p[len(p) - 1])


def p_lone_body(p: YaccProduction) -> None:
    """body : instruction"""
    p[0] = [p[1]]


def p_restriction(p: YaccProduction) -> None:
    """instruction : place IN expression ';'"""
    _syntax(p, 2, "in", p[1], p[3])


def p_post(p: YaccProduction) -> None:
    """instruction : POST '(' invocation ')' ';'
    | POST '(' invocation ',' NAME ')' ';'"""
    _syntax(p, 1, "post", p[3], p[5] if len(p) > 6 else None)


def p_fail(p: YaccProduction) -> None:
    """instruction : FAIL ';'"""
    _syntax(p, 1, "fail")


def p_once(p: YaccProduction) -> None:
    """instruction : ONCE '(' expression ')' body"""
    _syntax(p, 1, "once", p[3], p[5])


def p_forall(p: YaccProduction) -> None:
    """instruction : FORALL '(' generator ')' body"""
    _syntax(p, 1, "forall", p[3], p[5])


def p_local_value(p: YaccProduction) -> None:
    """instruction : TYPE NAME DEFINE expression ';'"""
    _syntax(p, 2, "value", Parameter(p[2], p[1]), p[4])


def p_local_constraint(p: YaccProduction) -> None:
    """instruction : CSTR NAME signature DEFINE invocation ';'
    | CSTR NAME DEFINE invocation ';'"""
    _syntax(p, 2, "cstr", p[2], p[3] if len(p) == 7 else [], p[len(p) - 2])


def p_generator(p: YaccProduction) -> None:
    """generator : NAME IN expression
    | NAME IN expression ':' expression"""
    _syntax(p, 1, "generator", p[1], p[3], p[5] if len(p) > 4 else None)


def p_name(p: YaccProduction) -> None:
    """name : NAME"""
    _syntax(p, 1, "name", p[1])


def p_element(p: YaccProduction) -> None:
    """place : NAME '[' expression ']'"""
    _syntax(p, 1, "element", p[1], p[3])


def p_call(p: YaccProduction) -> None:
    """call : NAME '(' expressions ')'
    | NAME '(' ')'"""
    _syntax(p, 1, "call", p[1], p[3] if len(p) == 5 else [])


def p_literal(p: YaccProduction) -> None:
    """expression : NUMBER
    | CONSTANT"""
    _syntax(p, 1, "literal", p[1])


def p_unary(p: YaccProduction) -> None:
    """expression : '-' expression %prec SIGN
    | NOT expression"""
    _syntax(p, 1, "unary", p[1], p[2])


def p_binary(p: YaccProduction) -> None:
    """expression : expression OR expression
    | expression AND expression
    | expression RELATION expression
    | expression UNION expression
    | expression MINUS expression
    | expression INTER expression
    | expression DOTS expression
    | expression '+' expression
    | expression '-' expression
    | expression '*' expression
    | expression '/' expression
    | expression MOD expression"""
    _syntax(p, 2, "binary", p[2], p[1], p[3])


def p_loop(p: YaccProduction) -> None:
    """expression : NAME '(' generator ')' '(' expression ')'
    | AND '(' generator ')' '(' expression ')'
    | OR '(' generator ')' '(' expression ')'
    | UNION '(' generator ')' '(' expression ')'
    | INTER '(' generator ')' '(' expression ')'"""
    _syntax(p, 1, "loop", p[1], p[3], p[6])


def p_listed_set(p: YaccProduction) -> None:
    """expression : '{' expressions '}'"""
    _syntax(p, 1, "listed", p[2])


def p_filtered_set(p: YaccProduction) -> None:
    """expression : '{' generator '}'"""
    _syntax(p, 1, "filtered", p[2])
