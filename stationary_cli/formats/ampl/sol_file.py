"""The .sol file, in which a solver gives its answer to AMPL, Pyomo or JuMP."""

import re
from collections.abc import Sequence


def sol_file(
    model_path: str, message: str, code: int, duals: Sequence[float], primals: Sequence[float]
) -> bytes:
    """Returns the file's contents. `code` is AMPL's solve_result_num."""
    rows, variables = _counts(model_path)
    counts = [rows, len(duals), variables, len(primals)]
    lines = [message, "", "Options", 3, 1, 1, 0, *counts, *duals, *primals, f"objno 0 {code}", ""]
    return "\n".join(map(str, lines)).encode("ascii", "backslashreplace")


def _counts(path: str) -> tuple[int, int]:
    """The rows and the variables, from the header, which is text even in a binary file."""
    with open(path, "rb") as file:
        match = re.match(rb".*\n\s*([0-9]{1,15})\s+([0-9]{1,15})", file.read(4096))
    return (int(match[2]), int(match[1])) if match else (0, 0)
