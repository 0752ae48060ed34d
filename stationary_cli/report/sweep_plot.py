"""The variables, the multipliers and the objective of a sweep, against t."""

import textwrap
from collections.abc import Callable, Collection
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..model.family import Family
from ..model.meaning import interpret
from ..model.names import Names
from ..model.problem import Problem
from ..model.tidy import is_among
from ..numerics.arithmetic import Array, to_float
from ..results.sweep import Sweep, between
from .figures import Picture, drawn
from .sweep_tables import in_order
from .text import printable, shortened

_NAMED, _DRAWN = 9, 400  # Lines in a panel: those that move most.
_SAMPLES = 200  # Of the objective, which is quadratic on each piece.


def sweep_picture(
    problem: Problem, sweep: Sweep, file: str, format: str, only: Collection[str] = ()
) -> Picture:
    """Returns a panel against t for the variables, the multipliers, the defined values that `only`
    names, and the objective; but none that would be empty."""
    names, (t, points) = Names(problem), zip(*in_order(sweep, False), strict=True)
    some, panels = sweep.points[0], list[Callable[[Axes], None]]()

    def add(title: str, labels: list[str], keys: list[str], values: Callable[[Any], Any]) -> None:
        table = np.array([values(p) if p else [np.nan] * len(labels) for p in points], dtype=float)
        is_used = np.nan_to_num(table).any(axis=0) | (title != "multipliers")
        if kept := [j for j, key in enumerate(keys) if is_used[j] and is_among(key, only)]:
            shown = [labels[j] for j in kept]
            panels.append(
                lambda panel: _lines(panel, title, np.array(t, float), table[:, kept], shown)
            )

    add("variables", names.variables, names.variables, lambda point: point.x)
    keys = Names(problem, by_text=False).stacked()
    add(
        "multipliers",
        names.stacked(),
        keys,
        lambda p: np.concatenate([*vars(p.multipliers).values()]),
    )
    if only:
        add("defined", [*some.defined], [*some.defined], lambda point: [*point.defined.values()])
    if some.objective is not None and is_among("objective", only):
        if sweep.sampled:
            add("objective", ["objective"], ["objective"], lambda point: [point.objective])
        else:
            panels.append(lambda panel: _objective(panel, Family(problem, sweep.vary), sweep))

    def draw(figure: Figure) -> None:
        message = textwrap.fill(printable(sweep.message), 120, max_lines=3)
        figure.suptitle(f"{printable(problem.name or file)[:110]}\n{message}", fontsize=10)
        axes = figure.subplots(max(len(panels), 1), sharex=True, squeeze=False)[:, 0]
        axes[-1].set_xlabel(printable(f"t: {sweep.vary}" if sweep.vary else "t")[:80])
        for panel, own in zip(panels, axes, strict=False):
            panel(own)
            gaps = [to_float(value.t) for value in sweep.unsolved]
            own.plot(
                gaps, [0.03] * len(gaps), "x", color="red", transform=own.get_xaxis_transform()
            )

    return drawn(draw, (10, 1.4 + 2.4 * max(len(panels), 1)), format)


def _lines(panel: Axes, title: str, t: Array, values: Array, names: list[str]) -> None:
    """Draws a line for each column of `values`. Those that move most get a colour and a name."""
    order = (np.nanmin(values, axis=0) - np.nanmax(values, axis=0)).argsort(kind="stable")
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
