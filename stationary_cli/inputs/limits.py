"""Limits on input, each set well above real use, so that a hostile or damaged file fails fast."""

import os

from ..errors import InputError, needs_extra

MAX_DIGITS = 100_000
"""Characters in one number. Exact answers to large problems run to thousands."""
MAX_EXPONENT = 300
"""Every number must fit a float, since any problem can be solved in floats."""
MAX_DEPTH = 20
"""Nesting of lists and mappings. A problem needs 3, a saved trace 4."""
MAX_ALIASED = 2_000_000
"""Entries that YAML aliases may repeat."""

_MEMORY_VARIABLE = "STATIONARY_MAX_MEMORY"
_TEXT_VARIABLE = "STATIONARY_MAX_TEXT"
_FLOATS_FOR_A_TERM = 30  # A term is a fraction in a dictionary, and then in a matrix.
_GIGABYTE = 10**9


def _gigabytes(variable: str, default: float) -> float:
    text = os.environ.get(variable)
    if text is None:
        return default
    try:
        if 0 < float(text) < 1e9:
            return float(text)
    except ValueError:
        pass
    raise InputError(f"{variable} must be a number of gigabytes, such as 16")


def check_stream(size: int) -> None:
    """Raises if data whose size was not known in advance, from a pipe or compressed, have passed
    the limit.
    """
    limit = _gigabytes(_TEXT_VARIABLE, 0.25)
    if size > limit * _GIGABYTE:
        raise InputError(
            f"the decompressed or piped input is over the size limit of {limit:g} GB; "
            f"to raise the limit, set {_TEXT_VARIABLE} to a number of gigabytes"
        )


def check_entries(entries: int, what: str, remedy: str = "") -> None:
    """Raises if `what` needs more floats than the limit on memory allows. It is called before they
    are allocated.
    """
    need, limit = 8 * min(entries, 10**100) / _GIGABYTE, _gigabytes(_MEMORY_VARIABLE, 8)
    if need > limit:
        amount = f"{need:,.1f}" if 1 <= need < 1e9 else f"{need:.2g}"
        raise InputError(
            f"{what} would need about {amount} GB of memory, over the size limit of {limit:g} GB; "
            f"{remedy}to raise the limit, set {_MEMORY_VARIABLE} to a number of gigabytes"
        )


def check_expansion(terms: float) -> None:
    """Raises if the sets and sums of a model would make more terms than memory allows."""
    check_entries(int(_FLOATS_FOR_A_TERM * terms), f"a model with {terms:,.0f} or more terms")


def check_size(variables: int, rows: int, bounds: int = 0, could_be_sparse: bool = False) -> None:
    """Raises if a dense problem needs too much memory: for its data, Step One's tableau, and Step
    Five's, whose order is at least max(n, rows).
    """
    order = max(variables, rows + bounds)
    entries = 2 * variables * (variables + 2 * rows) + order**2
    remedy = f"{needs_extra('sparse storage', 'scipy', 'sparse')}; or, " * could_be_sparse
    check_entries(entries, _described(variables, rows), remedy)


def check_sparse_size(variables: int, rows: int, entries: int) -> None:
    """Raises if a sparse problem needs too much memory for the copies of its data and its vectors.
    The size of its factors is not known ahead.
    """
    check_entries(30 * entries + 150 * (variables + rows), _described(variables, rows))


def _described(variables: int, rows: int) -> str:
    return f"a problem with {variables:,} variables and {rows:,} constraints"
