"""Checks the name of a picture before the work, and saves it after."""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError, needs_extra
from .saving import save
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


def save_picture(output: str, picture: "Picture") -> None:
    save(output, picture.content)
    for warning in picture.warnings:
        complain("warning", f"{output}: {warning}")
