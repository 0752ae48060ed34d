"""From the text of a cell to a number, for every format."""

import re
from collections.abc import Iterable
from typing import Literal

from ..errors import InputError, quoted
from ..inputs.numbers import parse_number
from ..numerics.arithmetic import Scalar

Comma = Literal["decimal", "thousands", "unknown"]
"""What a file's other numbers show a comma to be."""

NO_BOUND = ("null", "none", "~")
SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NV|[A-Z/0]+[!?]|#+$)")

_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣－", "-")
    | dict.fromkeys("⁄∕", "/")
    | dict(zip("０１２３４５６７８９．＋", "0123456789.+", strict=True))
    | {"∞": "inf"}
)
_VULGAR = dict(zip("½⅓⅔¼¾⅛", ("1/2", "1/3", "2/3", "1/4", "3/4", "1/8"), strict=True))
# Most files need none of these patterns, so each is compiled at its first use.
_SIGN, _LEAD = r"[+-]?", r"[1-9][0-9]{0,2}"
_ONE_COMMA_GROUP = rf"{_SIGN}{_LEAD},[0-9]{{3}}"
_ONE_POINT_GROUP = rf"{_SIGN}{_LEAD}\.[0-9]{{3}}"
_COMMA_GROUPS = rf"{_SIGN}{_LEAD}(?:,[0-9]{{3}})+(?:\.[0-9]*)?"
_POINT_GROUPS = rf"{_SIGN}{_LEAD}(?:\.[0-9]{{3}})+,[0-9]+"
_DECIMAL_COMMA = rf"{_SIGN}[0-9]*,[0-9]+(?:[eEdD]{_SIGN}[0-9]+)?"
_FORTRAN = r"(?<=[0-9.])[dD](?=[+-]?[0-9]+$)"
_MONTH = (
    r"(?:jan|feb|f[eé]v|m[aä]r|mrz|a[pbv]r|ma[yig]|ju[nli]|a[uo]g|ago|sep|o[ck]t|nov|d[eéi][cz])"
)
_DATE = (
    rf"(?i)[0-9]{{1,4}}[-./ ]+{_MONTH}.*|{_MONTH}\w*[-./ ]+[0-9].*"
    r"|[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{1,4}(?:[ T].*)?|[0-9]+月[0-9]+日"
)
_PERIOD = r"[0-9]{4}[-/][0-9]{2}|[0-9]{1,4}-[0-9]{1,4}"  # Such as 2025-01, or the ages 18-25.
_OPERATORS = r"[-+*/^×÷·±]+"
_NUMBER_LIKE = r"(?i)[-+(.,$]* ?[0-9][-+0-9.,/eEdD%) ]*|[-+.]*(?:inf|infinity|nan|null)"
_HOLE = r"(?i)<?n/?a>?|nat|none|nil|missing|true|false|[-.?]"


def _tidied(text: str) -> str:
    text = text.strip()
    if not text.isascii():
        text = text.translate(_TYPOGRAPHY)
        if (bare := text.lstrip("+-")) in _VULGAR:
            text = text.removesuffix(bare) + _VULGAR[bare]
    if text.startswith(("'", '="')):  # How spreadsheets mark a cell as text.
        text = text.lstrip("=").strip("'\"")
    return text[0] + text[1:].lstrip() if text.startswith(("- ", "+ ")) else text


def looks_like_data(text: str) -> bool:
    """Whether a cell was meant as a number, even if it is no good as one."""
    text = _tidied(text)
    return bool(
        re.fullmatch(_NUMBER_LIKE, text)
        or re.fullmatch(_HOLE, text)
        or re.fullmatch(_DATE, text)
        or re.fullmatch(_OPERATORS, text)
        or SPREADSHEET_ERROR.match(text)
    )


def could_be_label(text: str) -> bool:
    """Whether a cell is a word, or else a date or a code such as NA, which is a fault where a
    number belongs but an ordinary label elsewhere."""
    is_code = text.isalpha() and not re.fullmatch(_NUMBER_LIKE, text)
    return bool(text) and bool(
        not looks_like_data(text) or is_code or re.fullmatch(rf"{_DATE}|{_PERIOD}", text)
    )


def has_inner_comma(text: str) -> bool:
    """Whether the text could be a single number with a comma in it."""
    text = _tidied(text)
    return bool(re.fullmatch(_DECIMAL_COMMA, text) or re.fullmatch(_POINT_GROUPS, text))


def commas_in(cells: Iterable[str]) -> set[Comma]:
    """Returns what a comma is used for in those of the cells that leave no doubt about it."""
    seen: set[Comma] = set()
    for text in (_tidied(cell) for cell in cells if "," in cell):
        if not re.fullmatch(_ONE_COMMA_GROUP, text):
            if has_inner_comma(text):
                seen.add("decimal")
            elif re.fullmatch(_COMMA_GROUPS, text):
                seen.add("thousands")
    return seen


def read_number(cell: str, comma: Comma = "unknown") -> Scalar:
    """Returns a cell's exact value, or raises an error that says what is wrong or ambiguous."""
    text = _tidied(cell)
    if re.fullmatch(_ONE_COMMA_GROUP, text):
        if comma == "unknown":
            raise ambiguous(text, text.replace(",", ""), text.replace(",", "."))
        text = text.replace(",", "." if comma == "decimal" else "")
    elif "," in text:
        if has_inner_comma(text):
            text = text.replace(".", "").replace(",", ".")
        elif re.fullmatch(_COMMA_GROUPS, text):
            text = text.replace(",", "")
    elif comma == "decimal" and re.fullmatch(_ONE_POINT_GROUP, text):
        raise ambiguous(text, text.replace(".", ""), text.replace(".", ","))
    try:
        return parse_number(re.sub(_FORTRAN, "e", text))
    except InputError as error:
        raise InputError(_diagnosis(text) or error.cause) from None


def ambiguous(text: str, one: str, other: str) -> InputError:
    return InputError(f"{quoted(text)} is ambiguous: write {one} or {other}, whichever you mean")


def _diagnosis(text: str) -> str:
    """Returns why a cell is no number, with the remedy, or "" if it is none of the usual faults."""
    if not text or text.lower() in NO_BOUND:
        return "a number is missing; write 0 where you mean zero"
    if text.strip("<>").upper() in ("NA", "N/A", "MISSING"):
        return f"{quoted(text)} marks a missing number; write 0 where you mean zero"
    if text == "-":
        return "a dash is not a number; write 0 where you mean zero"
    if text in ("...", "…"):
        return "the array was printed with entries left out; save it with numpy.save"
    if re.fullmatch(_DATE, text):
        return (
            f"{quoted(text)} looks like a date, which a spreadsheet may have made of a fraction; "
            "format the cell as text and type it again"
        )
    if text.lower().lstrip("+-.") == "nan":
        return f"{quoted(text)} (NaN) is not a number"
    if SPREADSHEET_ERROR.match(text) or text.startswith("="):
        return f"{quoted(text)} is a spreadsheet's formula or error, not a number"
    if re.fullmatch(_OPERATORS, text) or re.search(r"[0-9)] *[-+*^] *[0-9(]", text):
        return (
            f"{quoted(text)} is not a number; work the sum out, or write the problem in equations"
        )
    if text.endswith("%"):
        return f"{quoted(text)} is a percentage; write it as a plain number"
    if re.fullmatch(r"[-+0-9.,/]+(?: +[-+0-9.,/]+)+", text):
        return f"{quoted(text)} is not one number; give each number a cell, and no space within it"
    return ""
