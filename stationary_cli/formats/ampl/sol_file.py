"""The .sol file, in which a solver gives its answer to AMPL, Pyomo or JuMP."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ...numerics.arithmetic import Array

_USUAL_OPTIONS = ["1", "1", "0"]
_REAL_BY_VARIABLE = 4  # The kind of a suffix.
_HAS_BOUND_TOLERANCE = "3"  # As the second option, it says that a real number follows them.


class Values(NamedTuple):
    duals: Sequence[float] = ()
    primals: Sequence[float] = ()
    suffixes: Mapping[str, Array] | None = None


def sol_file(model_path: str, message: str, code: int, values: Values) -> bytes:
    """Returns the file's contents. `code` is AMPL's solve_result_num."""
    options, tolerance, rows, variables = _header(model_path)
    counts = [rows, len(values.duals), variables, len(values.primals)]
    lines = [
        message,
        "",
        "Options",
        len(options) + 2 * len(tolerance),
        *options,
        *counts,
        *tolerance,
    ]
    lines += [
        *values.duals,
        *values.primals,
        f"objno 0 {code}",
        *_suffixes(values.suffixes or {}),
        "",
    ]
    return "\n".join(map(str, lines)).encode("ascii", "backslashreplace")


def _suffixes(suffixes: Mapping[str, Array]) -> Iterator[str]:
    for name, values in suffixes.items():
        yield f"suffix {_REAL_BY_VARIABLE} {len(values)} {len(name) + 1} 0 0\n{name}"
        yield from (f"{j} {value + 0.0!r}" for j, value in enumerate(values.tolist()))


def _header(path: str) -> tuple[list[str], list[str], int, int]:
    """Returns the options to echo, any tolerance after them, and the numbers of rows and variables.
    The header is text even in a binary file."""
    with open(path, "rb") as file:
        start = file.read(4096).decode("latin-1")
    match = re.match(r"[gb]([0-9]?)([-+0-9.eE \t]*).*\n\s*([0-9]{1,15})\s+([0-9]{1,15})", start)
    if match is None:
        return _USUAL_OPTIONS, [], 0, 0
    words, count = match[2].split(), int(match[1] or 0)
    tolerance = words[count : count + 1] if words[1:2] == [_HAS_BOUND_TOLERANCE] else []
    options = words[:count]
    options += _USUAL_OPTIONS[len(options) :]  # AMPL's library reads no fewer.
    return options, tolerance, int(match[4]), int(match[3])
