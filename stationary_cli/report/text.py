"""Numbers and users' names as text."""

import math
import re
from collections.abc import Iterable
from decimal import Context, Decimal
from fractions import Fraction

from ..numerics.arithmetic import Scalar

DIGITS = 4
"""Significant digits by default, as in the paper's Figure 3."""

_WHOLE_BELOW = 7  # A number with at most this many digits before the point shows them all.
_NEEDS_QUOTES = re.compile('[,";]')
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Returns a text with its control characters spelt out, so that a name cannot steer the
    terminal.
    """
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def shortened(name: str) -> str:
    """Returns a long label with its middle left out, since labels often differ only at their
    ends."""
    return name if len(name) <= 32 else f"{name[:20]}…{name[-11:]}"


def csv_text(text: str) -> str:
    """Returns a text as a CSV cell. A spreadsheet would run one that starts like a formula, so that
    gets an apostrophe in front.
    """
    text = printable(text)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def number_text(value: Scalar, digits: int = DIGITS, fractions: bool = False) -> str:
    """Returns a number with this many significant digits, or with `fractions` an exact one as
    p/q."""
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if not value:
        return "0"
    if isinstance(value, float):
        value, fractions = Fraction(repr(float(value))), False
    if fractions:
        return str(value)
    top, bottom = Decimal(int(value.numerator)), Decimal(int(value.denominator))
    context = Context(prec=digits)
    rounded = context.normalize(context.divide(top, bottom))
    if digits <= rounded.adjusted() < _WHOLE_BELOW:
        return str(round(value))
    return f"{rounded:f}" if -5 < rounded.adjusted() < max(digits, _WHOLE_BELOW) else f"{rounded:e}"


def csv_line(cells: Iterable[str]) -> str:
    return ",".join(
        '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell
        for cell in cells
    )
