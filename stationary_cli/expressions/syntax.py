"""The syntax tree of an expression, which is parsed once and evaluated for each index."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ..errors import InputError

Label = int | str
"""A member of a set. A whole number is an `int`, however it was typed."""

_SHOWN = 25  # Characters on each side of a fault.


class Tree(NamedTuple):
    """A part of an expression, with the place of its own token in the text.

    kind         value                       parts
    number       the number
    label        the label
    name         the name
    entry        the name before [           the indices
    + and *      the sign before each part   the terms or the factors
    call         the function, or ^          the operands
    sum, prod    the `Loop`s                 the expression
    compare      the relation                the two sides
    in           the set's name              the member
    and, or, not                             the conditions
    """

    kind: str
    place: tuple[int, int]
    value: Any = None
    parts: tuple["Tree", ...] = ()

    def names(self) -> Iterator[str]:
        """Yields the names without indices that stand in it."""
        if self.kind == "name":
            yield self.value
        for loop in self.value if self.kind in ("sum", "prod") else ():
            for condition in loop.conditions:
                yield from condition.names()
        for part in self.parts:
            yield from part.names()


class Loop(NamedTuple):
    """`name in members if` all the conditions hold."""

    name: str
    members: str
    place: tuple[int, int]
    conditions: tuple[Tree, ...] = ()


class Statement(NamedTuple):
    """An expression, or the sides of a relation with the signs between them: "<=", ">=" or "="."""

    text: str
    sides: list[Tree]
    signs: list[str]
    texts: list[str]
    """Each side as it was typed."""


class Key(NamedTuple):
    """A name with its indices, such as `supply[i in mill]`. Each loop has its index among them."""

    text: str
    name: str
    indices: tuple[Tree, ...] = ()
    loops: tuple[Loop, ...] = ()


class Located(InputError):
    """An error that shows its place in the text already."""


def located(cause: str, text: str, place: tuple[int, int]) -> Located:
    start, end = place
    before, after = text[max(0, start - _SHOWN) : start], text[end : end + _SHOWN]
    shown = f"{'...' * (start > _SHOWN)}{before}>>>{text[start:end][:40]}<<<{after}"
    shown += "..." * (len(text) > end + _SHOWN)
    return Located(f"{cause} (character {start + 1}: {' '.join(shown.split())})")
