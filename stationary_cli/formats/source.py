"""Where a problem came from, so that any later error can say where to look."""

import os
import re
from collections.abc import Container, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePath

from ..errors import InputError, listed, nearest, quoted


def split_part(path: str) -> tuple[str, str]:
    """Parts book.xlsx#Sheet into the file and its part, which is "" if none is named."""
    match = (
        re.fullmatch(r"(?is)(.*?\.(?:xlsx|npz|mat)(?:\.(?:gz|bz2|xz))?)#(.+)", path)
        if "#" in path
        else None
    )
    return (match[1], match[2]) if match and not os.path.exists(path) else (path, "")


def beside(problem: str, name: str) -> Path:
    """Returns the path of a file that a problem names."""
    return Path(problem).parent / name.strip().replace("\\", "/")


def extension(path: str) -> str:
    """Returns a path's extension in lower case, without the dot and without a final .gz, .bz2 or
    .xz.
    """
    file = split_part(path)[0].lower()
    return PurePath(re.sub(r"\.(?:gz|bz2|xz)$", "", file)).suffix.lstrip(".")


def part_named(wanted: str, names: list[str], noun: str) -> str:
    """Finds a sheet or an array, in any letter case if that leaves no doubt."""
    near = [name for name in names if name.casefold() == wanted.casefold()]
    if wanted not in names and len(near) != 1:
        raise InputError(
            f"there is no {noun} {quoted(wanted)}; there are {listed(map(quoted, names))}"
        )
    return wanted if wanted in names else near[0]


@dataclass
class Source:
    """A file that is being read, with what its reader has to say about it."""

    path: str
    places: dict[str, str] = field(default_factory=dict)
    """Where each key stands."""
    warnings: list[str] = field(default_factory=list)
    defined: dict[str, str] = field(default_factory=dict)
    """What is to stand in place of some entries of the file's `define`."""

    def check_defined(self, known: list[str], used: Container[str] = ()) -> None:
        """Raises unless each name that is set is among the `known`, or has been `used`."""
        if unknown := [name for name in self.defined if name not in known and name not in used]:
            remedy = nearest(unknown[0], known) or (
                f"it defines {listed(known)}" if known else "it defines nothing"
            )
            raise InputError(
                f"{quoted(unknown[0])} cannot be set, as it is not under define or data; {remedy}"
            )

    @property
    def name(self) -> str:
        return "standard input" if self.path == "-" else self.path

    def warn(self, text: str) -> None:
        self.warnings.append(f"{self.name}: {text}")

    @contextmanager
    def with_warnings(self) -> Iterator[None]:
        """Adds to an error the first warning about a line, which may well be its cause."""
        try:
            yield
        except InputError as error:
            if not (about := [text for text in self.warnings if ": line " in text]):
                raise
            cause = f"{error.cause} (note: {about[0].removeprefix(self.name + ': ')})"
            raise InputError(cause, error.key, error.place, error.file) from None

    @contextmanager
    def located(self) -> Iterator[None]:
        """Gives the file and the place to errors raised within."""
        try:
            yield
        except InputError as error:
            raise error.at(self.places.get(error.key, ""), self.name) from None
        except MemoryError:
            raise InputError("too large for the memory available", file=self.name) from None
