"""What all pictures share. Import this before anything of matplotlib."""

import io
import os
import re
import warnings
from collections.abc import Callable
from typing import NamedTuple

from ..errors import quoted

# No window is opened, and a back end that is named but missing would end the import.
_BACKEND = os.environ.pop("MPLBACKEND", None)
try:
    import matplotlib
    from matplotlib.figure import Figure
finally:
    if _BACKEND is not None:
        os.environ["MPLBACKEND"] = _BACKEND

_STYLE = {"text.parse_math": False, "text.usetex": False, "font.size": 10, "svg.fonttype": "none"}


class Picture(NamedTuple):
    content: bytes
    warnings: list[str]


def drawn(draw: Callable[[Figure], None], size: tuple[float, float], format: str) -> Picture:
    """Returns the picture that `draw` makes, with a warning if the font lacks any of its
    characters.
    """
    content = io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(record=True) as caught:  # type: ignore[arg-type]
        warnings.simplefilter("always")
        figure = Figure(figsize=size, layout="constrained")
        draw(figure)
        figure.savefig(content, format=format, dpi=130)
    glyphs = (re.match(r"Glyph (\d+)", str(warning.message)) for warning in caught)
    missing = "".join(dict.fromkeys(chr(int(glyph[1])) for glyph in glyphs if glyph))
    if not missing or format == "svg":
        return Picture(content.getvalue(), [])
    warning = f"the font lacks {quoted(missing)}, so boxes are drawn; an .svg file keeps the text"
    return Picture(content.getvalue(), [warning])
