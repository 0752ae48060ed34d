"""Stationary points of F(x) = Cx + c on a polyhedron, by Eaves's algorithm, each one verified."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.5.0"
__all__ = [
    "InputError",
    "Problem",
    "Result",
    "Status",
    "game",
    "lcp",
    "load",
    "nonlinear",
    "qp",
    "solve",
    "solve_all",
    "sweep",
]
_HOMES = {
    "InputError": "errors",
    "Problem": "model.problem",
    **dict.fromkeys(("Result", "Status"), "results.result"),
    **dict.fromkeys(("game", "lcp", "nonlinear", "qp"), "model.constructors"),
    "load": "formats",
    "solve": "solving.api",
    "solve_all": "questions.all_points",
    "sweep": "questions.sweeps",
}

if TYPE_CHECKING:
    from .errors import InputError
    from .formats import load
    from .model.constructors import game, lcp, nonlinear, qp
    from .model.problem import Problem
    from .questions.all_points import solve_all
    from .questions.sweeps import sweep
    from .results.result import Result, Status
    from .solving.api import solve
else:
    # Imported on first use, so that the command can catch Ctrl-C while NumPy loads.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
        return value

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
