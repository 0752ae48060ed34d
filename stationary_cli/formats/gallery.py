"""The example problems that ship with the package."""

import os
from pathlib import Path

from ..errors import InputError, quoted

PAPER = "eaves-1977"


def examples() -> dict[str, Path]:
    """Returns the examples by name. A YAML file goes by its stem, and any other by its whole
    name."""
    folder = Path(__file__).parents[1] / "problems"
    if not folder.is_dir():  # A source checkout keeps them beside the package.
        folder = Path(__file__).parents[2] / "problems"
    names = sorted(name for name in os.listdir(folder) if name.endswith((".yaml", ".csv")))
    stems = tuple(name.replace(".yaml", "-") for name in names if name.endswith(".yaml"))
    models = (name for name in names if name.endswith(".yaml") or not name.startswith(stems))
    return {name.removesuffix(".yaml"): folder / name for name in models}


def tables_of(model: Path) -> list[Path]:
    """Returns the tables that go with an example, whose names begin with its own."""
    return sorted(model.parent.glob(f"{model.stem}-*.csv"))


def example(name: str) -> Path:
    known = examples()
    if found := known.get(name.lower().removesuffix(".yaml")):
        return found
    from difflib import get_close_matches

    near = [other for other in known if name.lower() in other] or get_close_matches(name, known)
    remedy = f"did you mean {near[0]!r}?" if near else "'stationary example' lists them"
    raise InputError(f"there is no example called {quoted(name)}; {remedy}")


def summary(path: Path) -> str:
    """Returns an example's first line, a comment that says what it is."""
    return path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
