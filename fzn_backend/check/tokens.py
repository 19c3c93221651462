"""The PLY tokens of FlatZinc and of solver output."""

import math
from typing import NoReturn

from ply.lex import TOKEN, LexToken

from fzn_backend.check.text import shorten
from fzn_backend.check.values import LARGEST_INTEGER, SMALLEST_INTEGER

_WORDS = (
    "array bool constraint float int maximize minimize of predicate satisfy set solve union var"
)
_KEYWORDS = {word: word.upper() for word in _WORDS.split()}

tokens = (
    *_KEYWORDS.values(),
    *("NAME", "TRUTH", "INTEGER", "REAL", "STRING", "DOTS", "COLONS", "SEPARATOR"),
)
literals = "()[]{},:;="

t_ignore = " \t\n\f\v"
t_DOTS = r"\.\."
t_COLONS = "::"
t_STRING = r'"(?:[^"\\\n]|\\.)*+"'


@TOKEN(r"[A-Za-z_][A-Za-z0-9_]*|'[^'\n]*'")
def t_NAME(token: LexToken) -> LexToken:
    if token.value in ("true", "false"):
        token.type, token.value = "TRUTH", token.value == "true"
    elif token.value == "infinity":
        token.type, token.value = "REAL", math.inf
    else:
        token.type = _KEYWORDS.get(token.value, "NAME")
    return token


@TOKEN(r"[-+]?[0-9]++(?:\.[0-9]+(?:[eE][-+]?[0-9]+)?|[eE][-+]?[0-9]+)|[-+]infinity\b")
def t_REAL(token: LexToken) -> LexToken:
    text, token.value = token.value, float(token.value)
    if math.isinf(token.value) and not text.endswith("infinity"):
        _refuse(token, f"the float {shorten(text, 40)} does not fit in 64 bits")
    return token


@TOKEN(r"[-+]?(?:0x[0-9A-Fa-f]+|0o[0-7]+|[0-9]+)")
def t_INTEGER(token: LexToken) -> LexToken:
    text = token.value
    try:
        token.value = int(text, 16 if "x" in text else 8 if "o" in text else 10)
    except ValueError:  # Python refuses thousands of digits.
        token.value = math.inf
    if not SMALLEST_INTEGER <= token.value <= LARGEST_INTEGER:
        _refuse(token, f"the integer {shorten(text, 40)} does not fit in 64 bits")
    return token


@TOKEN("-{10}")
def t_SEPARATOR(token: LexToken) -> LexToken:
    return token


@TOKEN(r"%[^\n]*|={10}|={5}[A-Za-z]+={5}")
def t_comment_or_status(token: LexToken) -> None:
    return None


def t_error(token: LexToken) -> NoReturn:
    if token.value[0] == '"':
        _refuse(token, "syntax error: the string is not closed")
    _refuse(token, f"syntax error: unexpected character {token.value[0]!r}")


def _refuse(token: LexToken, cause: str) -> NoReturn:
    raise token.lexer.source.error(token.lexpos, cause)
