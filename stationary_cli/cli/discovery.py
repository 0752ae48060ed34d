"""Finds the problem files under directories."""

import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress

from ..formats import FORMATS, holds_no_problem
from ..formats.source import extension


def problem_files(paths: Sequence[str], format: str | None, warm: bool) -> list[str]:
    """Returns the paths, with each directory replaced by its problems in the order of their paths.
    With `warm`, numbers in names count as numbers, also among paths that a shell has sorted as
    text.

    A directory that has no problem, or cannot be read, stays in the list and so gets an error of
    its own.
    """
    found = {path: list(_walk(path)) for path in paths if os.path.isdir(path)}
    if warm:
        found = {top: _in_natural_order(files) for top, files in found.items()}
        paths = _in_natural_order(list(paths)) if list(paths) == sorted(paths) else paths
    if format:
        found = {top: [p for p in files if _agrees(p, format)] for top, files in found.items()}
    candidates = [file for files in found.values() for file in files]
    matrices = set()
    if any(extension(file) in ("csv", "tsv", "xlsx") for file in candidates):
        from ..formats.native.yaml_problem import matrix_paths

        for file in (*candidates, *paths):
            if extension(file) in ("yaml", "yml", "json") and os.path.isfile(file):
                matrices |= {_identity(str(matrix)) for matrix in matrix_paths(file)}
    with suppress(OSError, ValueError):  # As in: stationary solve . --csv > results.csv
        matrices.add(_identity(sys.stdout.fileno()))
    matrices.discard(None)
    return [
        file
        for path in paths
        for file in [f for f in found.get(path, ()) if _identity(f) not in matrices] or [path]
    ]


def _in_natural_order(files: list[str]) -> list[str]:
    """Puts step2 before step10."""

    def pieces(path: str) -> list[tuple[str, int]]:
        return [
            (text, int(digits or -1)) for text, digits in re.findall(r"([^0-9]*)([0-9]*)", path)
        ]

    return sorted(files, key=pieces)


def _agrees(path: str, format: str) -> bool:
    return FORMATS.get(extension(path)) == FORMATS.get(format.lower().lstrip("."))


def _walk(top: str) -> Iterator[str]:
    """Yields the files with a known extension below a directory. It passes over hidden entries,
    Office's lock files and links to directories.
    """
    try:
        entries = sorted(os.scandir(top), key=lambda entry: entry.name)
    except OSError:
        yield top
        return
    for entry in entries:
        if entry.name.startswith((".", "~$")):
            continue
        if entry.is_dir(follow_symlinks=False):
            yield from _walk(entry.path)
        elif extension(entry.name) in FORMATS and (
            os.path.isfile(entry.path) or not os.path.exists(entry.path)
        ):
            yield entry.path


def _identity(file: str | int) -> tuple[int, int] | None:
    try:
        status = os.stat(file)
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


def joining_file(paths: Sequence[str]) -> list[str]:
    """Returns the lines of a YAML file that would join these files, if they may be the parts of one
    problem.
    """
    from ..formats.keys import key_named

    stems = [os.path.basename(path).partition(".")[0] for path in paths]
    keys = [key_named(stem) or key_named(stem.rpartition("_")[2]) for stem in stems]
    tables = all(
        extension(path) in ("npy", "npz", "mat", "mtx") or holds_no_problem(path) for path in paths
    )
    if len(paths) < 2 or not tables:
        return []
    if not all(keys) or len(set(keys)) < len(keys):
        return [f"{key}: FILE" for key in "CcAa"]
    lines = [f"{key}: {path}" for key, path in zip(keys, paths, strict=True)]
    return ["kind: lcp"] * ("M" in keys) + ["kind: game"] * ("row" in keys) + lines
