"""Reads problems from files. Nothing in a file is ever executed or unpickled."""

import os
import re
import warnings
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path

from ..errors import InputError, quoted
from ..model.problem import Problem
from .source import Source, extension, split_part
from .text import read_text

FORMATS = {
    "yaml": "native.yaml_problem",
    "yml": "native.yaml_problem",
    "json": "native.yaml_problem",
    "csv": "native.csv_problem",
    "tsv": "native.csv_problem",
    "xlsx": "native.csv_problem",
    "mps": "mps.reader",
    "qps": "mps.reader",
    "nfg": "nfg",
    "nl": "ampl.translation",
}
"""For each extension, the module that reads it."""
BUNDLES = ("npz", "mat")
"""Files of named arrays. Most hold only matrices, so a search of a directory passes over them."""


def load(
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    define: Mapping[str, object] | None = None,
) -> Problem:
    """Returns the problem in a file of any of the formats, compressed or not.

    Args:
        path: The file, or "-" for standard input.
        format: An extension, such as "mps", in place of the file's own.
        define: New values for some defined numbers, data or tables, as --set takes them.

    Raises:
        InputError: With the file, the place and the cause. Lesser doubts go to `warnings`.

    >>> solve(load("problems/cournot.yaml", define={"capacity": 30})).defined["price"]
    70.0
    """
    problem, source = read(os.fspath(path), format, define)
    for warning in source.warnings:
        warnings.warn(warning, stacklevel=2)
    return problem


def read(
    path: str, format: str | None = None, define: Mapping[str, object] | None = None
) -> tuple[Problem, Source]:
    """Returns the problem in a file, and its source, which holds the warnings and the places of its
    keys.
    """
    source = Source(path, defined={name: str(value) for name, value in (define or {}).items()})
    with source.located(), source.with_warnings():
        piped = path == "-" or not Path(split_part(path)[0]).is_file()
        format = format.lower().lstrip(".") if format else extension(path) or "yaml" * piped
        if format not in ("yaml", "yml", "json"):
            source.check_defined([])
        if format == "nl":
            from .ampl.translation import read as read_nl

            return read_nl(source), source
        if format in BUNDLES:
            from .arrays.bundle import read_problem

            return read_problem(source, format), source
        text = _text_of(source, format)
        if format == "lp":
            raise InputError(
                "the LP format is not read; write the model as MPS, as with writeMPS in PuLP, or "
                "with write('model.mps') in Gurobi, CPLEX, HiGHS and Pyomo"
            )
        if format not in FORMATS:
            what = f"{quoted(format)} is not a known format" if format else "there is no extension"
            raise InputError(
                f"{what}; rename the file or give --format: {', '.join([*FORMATS, *BUNDLES])}"
            )
        reader = import_module(f".{FORMATS[format]}", __name__)
        return reader.read(text, source), source


def holds_no_problem(path: str) -> bool:
    """Whether a table or a JSON file has no key of a problem, or is a saved answer."""
    from .keys import yaml_key
    from .tables.delimited import split_rows

    try:
        if extension(path) == "json":
            names = set(re.findall(r'"(\w{1,12})"\s*:', read_text(Source(path))))
            return {"version", "status"} <= names or not any(
                map(yaml_key, names - {"name", "start", "data"})
            )
        if FORMATS.get(extension(path)) == "native.csv_problem":
            return not any(key not in ("", "name") for key, _ in split_rows(_text_of(Source(path))))
    except (InputError, MemoryError):
        pass
    return False


def _text_of(source: Source, format: str | None = None) -> str:
    if (format or extension(source.path)).lower().lstrip(".") != "xlsx":
        return read_text(source)
    from .tables.workbook import sheet_text

    return sheet_text(source, holds_problem=True)
