"""Checks the name of a picture before the work, and saves it after."""

import os
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError, needs_extra
from .streams import complain

if TYPE_CHECKING:
    from ..report.figures import Picture


def picture_format(output: str) -> str:
    format = Path(output).suffix.lower().lstrip(".")
    if format not in ("png", "svg", "pdf"):
        raise InputError("the name must end in .png, .svg or .pdf", file=output)
    if find_spec("matplotlib") is None:
        raise InputError(needs_extra("a picture", "matplotlib", "plot"))
    import_module("..report.figures", __package__)
    return format


def save(output: str, picture: "Picture") -> None:
    """An older file stays as it was unless the new one is complete."""
    path = Path(output)
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        try:
            partial.write_bytes(picture.content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=output) from None
    for warning in picture.warnings:
        complain("warning", f"{output}: {warning}")
