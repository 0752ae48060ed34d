"""The variables, the multipliers and the objective of a sweep, against t."""

import textwrap
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..model.family import Family
from ..model.kinds import QP
from ..model.meaning import interpret
from ..model.names import Names
from ..model.problem import Problem, kind_of
from ..numerics.arithmetic import Array
from ..results.result import GROUPS
from ..results.sweep import Sweep, between
from .figures import Picture, drawn
from .text import printable, shortened

_NAMED, _DRAWN = 9, 400  # Lines in a panel: those that move most.
_SAMPLES = 200  # Of the objective, which is quadratic on each piece.


def sweep_picture(problem: Problem, sweep: Sweep, file: str, format: str) -> Picture:
    panels = 2 + (isinstance(kind_of(problem), QP))
    return drawn(partial(_draw, problem, sweep, file, panels), (10, 1 + 2.4 * panels), format)


def _draw(problem: Problem, sweep: Sweep, file: str, count: int, figure: Figure) -> None:
    """Draws `count` panels against t: the variables, the multipliers and perhaps the objective."""
    message = textwrap.fill(printable(sweep.message), 120, max_lines=3)
    figure.suptitle(f"{printable(problem.name or file)[:110]}\n{message}", fontsize=10)
    panels, names = figure.subplots(count, sharex=True), Names(problem)
    panels[-1].set_xlabel(printable(f"t: {sweep.vary}" if sweep.vary else "t")[:80])
    t = np.array([point.t for point in sweep.points])
    _lines(panels[0], "variables", t, np.array([p.x for p in sweep.points]), names.variables)
    y = np.hstack([[getattr(p.multipliers, group) for p in sweep.points] for group in GROUPS])
    rows = names.stacked()
    used = np.flatnonzero(y.any(axis=0))
    _lines(panels[1], "multipliers", t, y[:, used], [rows[i] for i in used])
    if count > 2:
        _objective(panels[2], Family(problem, sweep.vary), sweep)


def _lines(panel: Axes, title: str, t: Array, values: Array, names: list[str]) -> None:
    """Draws a line for each column of `values`. Those that move most get a colour and a name."""
    order = (-np.ptp(values, axis=0)).argsort(kind="stable")
    named, others = np.sort(order[:_NAMED]), order[_NAMED:_DRAWN]
    labels = [shortened(printable(names[j])) for j in named]
    rest = panel.plot(t, values[:, others], color="0.8", linewidth=0.6)[:1] if len(others) else []
    marker = "." if len(t) < 60 else ""
    lines = [panel.plot(t, values[:, j], marker=marker, linewidth=1.4)[0] for j in named]
    if rest:
        labels.append(f"{len(others):,} others" if len(names) <= _DRAWN else "others, in part")
    if lines:
        beside: dict[str, Any] = {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
        panel.legend(lines + rest, labels, fontsize=8, frameon=False, **beside)
    panel.set_ylabel(title)


def _objective(panel: Axes, family: Family, sweep: Sweep) -> None:
    """Draws the objective, which is a parabola on each piece. The middle of the piece fixes it."""
    points = sweep.points
    shares = np.linspace(0, 1, max(2, _SAMPLES // len(points)))
    for one, other in pairwise(points) if len(points) < _SAMPLES else ():
        middle = between(one, other, 0.5)
        values = [p.objective for p in (one, interpret(family.at(middle.t), middle), other)]
        curve = np.polyval(np.polyfit([0, 0.5, 1], np.array(values), 2), shares)
        panel.plot(one.t + shares * (other.t - one.t), curve, color="0.15", linewidth=1.4)
    style = "." if len(points) < _SAMPLES else "-"
    panel.plot([p.t for p in points], np.array([p.objective for p in points]), style, color="0.15")
    panel.set_ylabel("objective")
