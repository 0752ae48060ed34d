"""Says what is wrong with a token that cannot stand where it does.

A remedy is named only where following it gives what must have been meant.
"""

import re
from collections.abc import Collection

from ..errors import nearest, quoted
from .tokens import CALLED, KEYWORDS, NAME, RELATIONS

_NO_INTEGERS = "integer variables are not supported; every variable is a real number"
_IS_FREE = "a variable is free unless it has a bound, so leave this out"
DECLARATIONS = {
    **dict.fromkeys(("integer", "integers", "int", "binary", "bin"), _NO_INTEGERS),
    **dict.fromkeys(("free", "urs", "unrestricted"), _IS_FREE),
}
"""Words with which other languages give a variable a type, and what to say to each."""


def unknown_name(name: str, known: Collection[str]) -> str:
    if name.partition("[")[0] in known:
        return f"{quoted(name)} is no name here; for a product, write * before the bracket"
    if name in CALLED:
        return f"{name} needs brackets, as in {name}(x)"
    if name == "e":
        return "unknown name 'e'; for Euler's number write exp(1), and for its powers exp(...)"
    if name == "x10":
        return "unknown name 'x10'; write a power of ten as in 1.5e3"
    near = (
        nearest(name, known) or "if it is a variable or a number, list it under variables or define"
    )
    return f"unknown name {quoted(name)}; {near}"


def unknown_function(name: str) -> str:
    if name in ("sum", "prod"):
        return f"{name}(... for i in SET) needs the key sets"
    return f"unknown function {quoted(name)}; " + (
        nearest(name, CALLED) or f"if it is a factor, write {name}*("
    )


def missing_value(token: str) -> str:
    """Returns what is wrong with a token that stands where a value belongs."""
    if token in (*"*/^)]", "**", "", *RELATIONS, *KEYWORDS):
        return "a number, a name or a bracket is missing"
    return unexpected("", token, "", ())


def unexpected(before: str, token: str, after: str, names: Collection[str]) -> str:
    """Returns what is wrong with a token that stands where an operator belongs."""
    is_number = bool(re.match(r"\.?[0-9]", token))
    if token == ",":
        return "a comma does not belong here; write decimals with a point, and no thousands marks"
    if token in ("<", ">", "!=", "≠"):
        return f"X must be closed, so {token} is not allowed; write <= or >="
    if token in (")", "]"):
        return "this bracket closes nothing"
    if token == "%":
        return "write a percentage as a plain number, such as 0.05 for 5%"
    if token == "for" and token not in names:
        return "for belongs in sum(...); to repeat a line, name it as in NAME[i in SET]:"
    if is_number and before.isdigit():
        if after == "/":
            return f"write a mixed number as a sum in brackets: ({before} + {token}/...)"
        if re.fullmatch(r"[0-9]{3}(?:\.[0-9]*)?", token):
            return f"write a number without blanks, as in {before}{token}"
    if is_number:
        return "an operator is missing before this number"
    if token == "(" or token in names or (token in CALLED and after == "("):
        pair = f"{before}*{token}"
        return f"an operator is missing; for a product write * between the factors, as in {pair}"
    if NAME.fullmatch(token):
        return f"{quoted(token)} is no name here; leave out units and remarks, and join words by _"
    return f"{quoted(token)} does not belong in an expression"
