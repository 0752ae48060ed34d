"""Reads problems from files. Nothing in a file is ever executed or unpickled."""

import os
import warnings
from importlib import import_module
from pathlib import Path

from ..errors import InputError, quoted
from ..model.problem import Problem
from .source import Source, extension
from .text import read_text

FORMATS = {
    "yaml": "yaml_problem",
    "yml": "yaml_problem",
    "json": "yaml_problem",
    "csv": "csv_problem",
    "tsv": "csv_problem",
    "mps": "mps",
    "qps": "mps",
    "nfg": "nfg",
}
"""For each extension, the module that reads it."""


def load(path: str | os.PathLike[str], format: str | None = None) -> Problem:
    """Read a YAML, JSON, CSV, MPS, QPS or Gambit file, gzipped or not. "-" is standard input.

    `format` overrides the extension. Raises `InputError` with the file, the place and the cause.
    """
    problem, source = read(os.fspath(path), format)
    for warning in source.warnings:
        warnings.warn(warning, stacklevel=2)
    return problem


def read(path: str, format: str | None = None) -> tuple[Problem, Source]:
    source = Source(path)
    with source.located():
        text = read_text(source)
        piped = path == "-" or not Path(path).is_file()
        format = format.lower().lstrip(".") if format else extension(path) or "yaml" * piped
        if format not in FORMATS:
            what = f"{quoted(format)} is not a known format" if format else "there is no extension"
            raise InputError(f"{what}; rename the file or give --format: {', '.join(FORMATS)}")
        reader = import_module(f".{FORMATS[format]}", __name__)
        return reader.read(text, source), source
