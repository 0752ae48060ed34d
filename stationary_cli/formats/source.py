"""Where a problem came from, so that any later error can say where to look."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import PurePath

from ..errors import InputError


def extension(path: str) -> str:
    """In lower case, without the dot and without a final .gz, .bz2 or .xz."""
    return PurePath(re.sub(r"\.(?:gz|bz2|xz)$", "", path.lower())).suffix.lstrip(".")


@dataclass
class Source:
    path: str
    places: dict[str, str] = field(default_factory=dict)
    """Where each key stands."""
    warnings: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return "standard input" if self.path == "-" else self.path

    def warn(self, text: str) -> None:
        self.warnings.append(f"{self.name}: {text}")

    @contextmanager
    def located(self) -> Iterator[None]:
        """Give the file and the place to errors raised within."""
        try:
            yield
        except InputError as error:
            raise error.at(self.places.get(error.key, ""), self.name) from None
        except MemoryError:
            raise InputError("too large for the memory available", file=self.name) from None
