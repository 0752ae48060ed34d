"""The one error that bad input raises."""

import os
import sys
from collections.abc import Iterable
from itertools import islice


class InputError(ValueError):
    """Bad input: the cause and, as far as they are known, the file and the place in it.

    `key` names the part of the problem at fault, so that a reader can look up its place.

    >>> str(InputError("a number is missing", place="line 2", file="p.csv"))
    'p.csv: line 2: a number is missing'
    """

    def __init__(self, cause: str, key: str = "", place: str = "", file: str = "") -> None:
        super().__init__(cause, key, place, file)
        self.cause, self.key, self.place, self.file = cause, key, place, file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.place, self.cause) if part)

    def at(self, place: str = "", file: str = "") -> "InputError":
        """Returns the same error with what was not known of its location filled in."""
        return InputError(self.cause, self.key, self.place or place, self.file or file)


def quoted(text: object) -> str:
    """Returns a user's text, short and free of control characters, for a message."""
    text = str(text)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[object], most: int = 12) -> str:
    texts = [str(item) for item in items]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def nearest(name: str, known: Iterable[str]) -> str:
    """Suggests the known name that is most like a misspelt one; "" if none is near."""
    from difflib import get_close_matches

    by_folded = {other.lower(): other for other in islice(known, 20_000)}
    close = get_close_matches(name.lower()[:100], by_folded, n=1)
    return f"did you mean {quoted(by_folded[close[0]])}?" if close else ""


def needs_extra(what: str, package: str, extra: str) -> str:
    """Returns the advice for the installer that made this environment."""
    install = f'run pip install {package}, or pip install ".[{extra}]" in a clone'
    if os.path.exists(os.path.join(sys.prefix, "pipx_metadata.json")):
        install = f"run pipx inject stationary-cli {package}"
    elif os.path.exists(os.path.join(sys.prefix, "uv-receipt.toml")):
        install = f"run your uv tool install command again, with --with {package} added"
    return f"{what} needs {package}; {install}"
