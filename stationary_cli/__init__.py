"""Stationary points of F(x) = Cx + c on a polyhedron, by Eaves's algorithm, each one verified."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"
__all__ = ["InputError", "Problem", "Result", "Status", "game", "lcp", "load", "qp", "solve"]

if TYPE_CHECKING:
    from .api import solve
    from .errors import InputError
    from .formats import load
    from .kinds import game, lcp, qp
    from .problem import Problem
    from .result import Result, Status
else:
    # Imported on first use, so that the command can catch Ctrl-C while NumPy loads.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        for module in ("errors", "problem", "result", "kinds", "api", "formats"):
            if value := getattr(import_module(f".{module}", __name__), name, None):
                break
        globals()[name] = value
        return value

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
