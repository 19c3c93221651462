"""The PLY tokens of the indexical language."""

from typing import NoReturn

from ply.lex import TOKEN, LexToken

from fzn_backend.common.errors import InputError
from fzn_backend.indexicals.language.nodes import LARGEST

_WORDS = "def propagator checker in post fail once forall not and or union inter minus mod cstr"
_KEYWORDS = {
    **{word: word.upper() for word in _WORDS.split()},
    **dict.fromkeys(("int", "bool", "set", "vint"), "TYPE"),
    **dict.fromkeys(("memberOf", "subseteq"), "RELATION"),
    **dict.fromkeys(("true", "false", "inf", "sup", "univ", "emptyset"), "CONSTANT"),
}


class Lexicon:
    tokens = (*sorted(set(_KEYWORDS.values())), "NAME", "NUMBER", "DOTS", "DEFINE")
    literals = "()[]{},:;+-*/"
    t_ignore = " \t\n\f\v"

    @TOKEN(r"//[^\n]*|/\*[\s\S]*?\*/")
    def t_comment(self, token: LexToken) -> None:
        return None

    @TOKEN(r"/\*")
    def t_open_comment(self, token: LexToken) -> NoReturn:
        _refuse(token, "syntax error: the comment is not closed")

    @TOKEN(r"[A-Za-z][A-Za-z0-9_]*")
    def t_word(self, token: LexToken) -> LexToken:
        token.type = _KEYWORDS.get(token.value, "NAME")
        return token

    @TOKEN(r"[0-9]+")
    def t_number(self, token: LexToken) -> LexToken:
        digits = token.value.lstrip("0") or "0"
        if len(digits) > 19 or int(digits) > LARGEST:
            _refuse(token, "a number must be at most 2^60")
        token.type, token.value = "NUMBER", int(digits)
        return token

    @TOKEN(r"\.\.|:=|[<>!=]=|[<>=]")
    def t_symbol(self, token: LexToken) -> LexToken:
        token.type = {"..": "DOTS", ":=": "DEFINE"}.get(token.value, "RELATION")
        token.value = token.value.replace("==", "=")
        return token

    def t_error(self, token: LexToken) -> NoReturn:
        _refuse(token, f"syntax error: unexpected character {token.value[0]!r}")


def _refuse(token: LexToken, cause: str) -> NoReturn:
    raise InputError(f"{token.lexer.source.place(token.lexpos)}: {cause}")
