"""Standard output and standard error: pages, messages and the progress line."""

import io
import os
import shutil
import sys
import textwrap
import time
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.text import Text

    from ..report.page import Page

_PATIENCE = 0.5  # Seconds before any progress is shown.


def prepare_streams() -> None:
    """Makes the standard streams safe: a character that the console lacks is spelt out, and a
    closed stream swallows its output.
    """
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def use_utf_8() -> None:
    """Switches standard output to UTF-8 if it is a file, which must be read again with no character
    spelt out.
    """
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")


def output_page(digits: int | None = None, fractions: bool = False) -> "Page":
    from ..report.page import Page
    from ..report.text import DIGITS

    width = shutil.get_terminal_size().columns
    return Page(width, sys.stdout.encoding or "utf-8", digits or DIGITS, fractions)


def show(lines: Iterable["Text"]) -> None:
    if not (sys.stdout.isatty() or os.environ.get("FORCE_COLOR")) or os.environ.get("NO_COLOR"):
        write(line.plain for line in lines)
        return
    from rich.console import Console

    console = Console(soft_wrap=True)
    for line in lines:
        console.print(line)


def write(lines: Iterable[str]) -> None:
    """Prints lines. Each goes out whole, so that Ctrl-C leaves none half-written."""
    for line in lines:
        sys.stdout.write(line + "\n")
    sys.stdout.flush()


def complain(level: str, message: str) -> None:
    from ..report.text import printable

    text = f"{level}: {printable(message)}"
    if sys.stderr.isatty():  # The terminal would wrap it inside a word.
        width = shutil.get_terminal_size().columns
        text = textwrap.fill(text, width, break_long_words=False, break_on_hyphens=False)
    print(text, file=sys.stderr, flush=True)


def log_strategies(wanted: bool) -> None:
    """Sends the package's log to standard error, or stops doing so."""
    if wanted or "logging" in sys.modules:
        import logging

        logger = logging.getLogger("stationary_cli")
        logger.handlers = [logging.StreamHandler()] if wanted else []
        logger.setLevel(logging.INFO if wanted else logging.NOTSET)


class ProgressLine:
    """One line on standard error, rewritten in place, and only if that is a terminal."""

    def __init__(self, wanted: bool = True) -> None:
        self._enabled = wanted and sys.stderr.isatty()
        self._started = time.monotonic()
        self._length = 0
        self.prefix = ""

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    def pivots(self, phase: str, count: int) -> None:
        self.update(f"{phase}: {count:,} pivots" if count else phase)

    def update(self, text: str = "") -> None:
        if self._enabled and (seconds := time.monotonic() - self._started) > _PATIENCE:
            line = "; ".join(filter(None, [self.prefix, text, f"{seconds:.0f} s"]))
            self._rewrite(line[: shutil.get_terminal_size().columns - 1])

    def clear(self) -> None:
        if self._length:
            self._rewrite("")

    def _rewrite(self, line: str) -> None:
        sys.stderr.write(f"\r{line:<{self._length}}\r")
        sys.stderr.flush()
        self._length = len(line)
