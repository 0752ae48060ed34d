"""Cuts the text of an expression into numbers, names and signs."""

import re

from .operators import FUNCTIONS

CALLED = {name: name for name in FUNCTIONS} | {"ln": "log"}
"""The operator for each name that may stand before brackets."""
RELATIONS = {
    "<=": "<=",
    "≤": "<=",
    "=<": "<=",
    ">=": ">=",
    "≥": ">=",
    "=>": ">=",
    "=": "=",
    "==": "=",
}
RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"

_LETTER = rf"[^\W{RAISED}½¼¾]"
# Accents that stand apart, and the vowel signs of Hebrew, Arabic, Indic scripts, Thai and kana.
_MARK = r"[\u0300-\u036f\u0591-\u05bd\u064b-\u065f\u0900-\u0eff\u3099\u309a]"
WORD = re.compile(rf"{_LETTER}++(?:{_MARK}++{_LETTER}*+)*+")
INDEXED = re.compile(rf"(?!\d|(?:{'|'.join(CALLED)})\[){WORD.pattern}\[ *\w+(?: *, *\w+)* *\]")
"""A name such as x[1] or ship[hill, east]. After a number or a function, a bracket is a bracket."""
NAME = re.compile(rf"{INDEXED.pattern}|{WORD.pattern}")

KEYWORDS = ("for", "in", "if", "and", "or", "not")
"""They mean something only in a file with sets."""

_NUMBER = r"(?:[0-9]+(?:_[0-9]{3}(?![0-9]))*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_SIGNS = rf"⁻?[{RAISED}]+|\*\*|[<>=!]=|=[<>]|\S"
_TOKEN = re.compile(rf"{_NUMBER}|{NAME.pattern}|{_SIGNS}")
_WITH_SETS = rf"""{_NUMBER}|{WORD.pattern}|"(?:[^"]|"")*"|'[^']*'|{_SIGNS}"""
_TYPESET = str.maketrans("−–—‐‑×·⋅∙∗÷⁄∕{}⩽⩾≦≧", "-----*****///()≤≥≤≥")
_BRACKETS = {"[": "(", "]": ")"}


def tokenised(text: str, has_sets: bool = False) -> tuple[list[re.Match[str]], list[str]]:
    """Returns the places of a text's tokens, and the tokens in their plain spelling. With sets,
    indices are tokens of their own, and so is a label in quotation marks."""
    if has_sets:
        found = list(re.finditer(_WITH_SETS, text.translate(_TYPESET)))
        return found, [match[0] for match in found]
    found = list(_TOKEN.finditer(text.translate(_TYPESET)))
    if "[" in text or "]" in text:
        return found, [_BRACKETS.get(match[0]) or plain_name(match[0]) for match in found]
    return found, [match[0] for match in found]


def plain_name(name: str) -> str:
    """Returns an indexed name without blanks, which mean nothing in it, and any other as it is."""
    return name.replace(" ", "") if name.endswith("]") and INDEXED.fullmatch(name) else name
