"""Turns a binary .nl file into the text form, which is then read as any other."""

import struct
from collections.abc import Iterator
from typing import Any

from ...errors import InputError
from .nl_expressions import LISTS

_HEADER_LINES = 10
_FIELDS = {
    **{"C": "i", "L": "i", "O": "ii", "V": "iii", "J": "ii", "G": "ii", "x": "i", "d": "i"},
    **{"k": "i", "S": "ii", "r": "", "b": "", "o": "i", "v": "i", "n": "d", "s": "h", "l": "i"},
}
"""What follows each key, in the codes of `struct`."""
_BOUNDS = {"0": "dd", "1": "d", "2": "d", "3": "", "4": "d", "5": "ii"}
_REAL_SUFFIX = 4


def as_text(data: bytes) -> str:
    """Returns a binary .nl file as the text file that says the same."""
    *lines, body = data.split(b"\n", _HEADER_LINES)
    header = [line.decode("latin-1") for line in lines]
    words = [line.partition("#")[0].split() for line in header]
    if (
        len(header) < _HEADER_LINES
        or len(words[1]) < 2
        or not all(w.isdecimal() and len(w) < 16 for w in words[1][:2])
    ):
        raise InputError("the header of this binary .nl file is damaged or cut short")
    stream = _Stream(body, ">" if words[5][2:3] == ["2"] else "<", len(data) - len(body))
    return "\n".join(["g" + header[0][1:], *header[1:], *stream.lines(*map(int, words[1][:2]))])


class _Stream:
    """Reads the numbers of a binary file's body, one after another."""

    def __init__(self, data: bytes, order: str, offset: int) -> None:
        self._data, self._order, self._offset, self._position = data, order, offset, 0

    def _fail(self, cause: str) -> InputError:
        return InputError(
            f"this binary .nl file is {cause}", place=f"byte {self._offset + self._position}"
        )

    def _take(self, codes: str) -> tuple[Any, ...]:
        try:
            values = struct.unpack_from(self._order + codes, self._data, self._position)
        except (struct.error, OverflowError):
            raise self._fail("damaged or cut short") from None
        self._position += struct.calcsize(self._order + codes)
        return values

    def _key(self, known: dict[str, str]) -> tuple[str, tuple[Any, ...]]:
        if (key := self._take("c")[0].decode("latin-1")) not in known:
            raise self._fail("damaged, or uses imported functions")
        return key, self._take(known[key])

    def lines(self, variables: int, rows: int) -> Iterator[str]:
        """Yields the lines of text for the segments of a model of this size."""
        while self._position < len(self._data):
            key, values = self._key(_FIELDS)
            name = ""
            if key == "S":
                name = "".join(self._take(f"{self._take('i')[0]}s")[0].decode("latin-1").split())
            yield f"{key}{_words(values)} {name}"
            if key in "rb":
                for _ in range(rows if key == "r" else variables):
                    kind, sides = self._key(_BOUNDS)
                    yield f"{kind} {_words(sides)}"
            elif key == "o" and values[0] in LISTS:
                yield _words(self._take("i"))
            elif key in "VJGSxdk":
                is_whole = key == "S" and not values[0] & _REAL_SUFFIX
                codes = "i" if key == "k" else "ii" if is_whole else "id"
                yield from (_words(self._take(codes)) for _ in range(values[key in "VJGS"]))


def _words(values: tuple[Any, ...]) -> str:
    return " ".join(map(repr, values))
