"""Figures 1 and 4 for any problem."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..forms.rows import Rows
from ..model.kinds import QP
from ..model.names import Names
from ..model.problem import Problem, data_of, kind_of
from ..numerics.arithmetic import Array, largest, to_float, to_floats
from ..numerics.matrices import dense
from ..results.result import Ray, Result
from ..solving.trace import Trace
from .figures import Picture, drawn
from .outline import Shadow
from .text import printable, shortened

_SET, _EDGE, _PATH, _END, _GROWING = "#dbe9f6", "#3b75af", "#222222", "#d1351b", "#2a9048"
_MOST_LABELS = 16  # More numbers on the iterates would overlap.
_MOST_EDGES = 200  # Constraints that are looked at for an edge to name.
_FAR_CORNER = 8  # A corner of X more than this many path lengths away is left out of the picture.


def picture(
    problem: Problem,
    result: Result,
    trace: Trace,
    axes: tuple[int, ...] | None,
    file: str,
    format: str,
) -> Picture:
    """Returns the picture of a path through X, or of the certificate if X is empty."""

    def draw(figure: Figure) -> None:
        message = textwrap.fill(printable(result.message), 120)
        figure.suptitle(f"{printable(problem.name or file)[:110]}\n{message}", fontsize=10)
        if trace.started and not any(point.theta or point.mu.any() for point in trace.iterates):
            _Scene(figure.add_subplot(), problem, result, trace, axes).draw()
            figure.legend(loc="outside lower center", ncols=5, frameon=False)
        elif trace.started:
            panels = figure.subplot_mosaic("XT;XM", width_ratios=[2, 1])
            _Scene(panels["X"], problem, result, trace, axes).draw()
            _draw_progress(panels["T"], panels["M"], trace)
            figure.legend(loc="outside lower center", ncols=5, frameon=False)
        else:
            _draw_no_path(figure.add_subplot(), problem, result)

    return drawn(draw, (10, 5.6), format)


def _telling_axes(problem: Problem, result: Result, path: Array) -> tuple[int, ...]:
    """Returns the variable that moves most, and the one that moves most independently of it.

    A variable in no constraint shows nothing of X, and is the last choice.
    """
    moves = np.vstack([path - path[0], *([result.ray.direction] if result.ray else [])])
    moves /= largest(moves) or 1
    constrained = problem.A.any(axis=0) | problem.Aeq.any(axis=0)
    constrained |= np.isfinite(problem.lower) | np.isfinite(problem.upper)
    sizes = np.linalg.norm(moves, axis=0)
    first = int(np.lexsort((-sizes, ~constrained))[0])
    along = moves[:, first] / (sizes[first] or 1)
    apart = np.linalg.norm(moves - np.outer(along, along @ moves), axis=0) + 1e-6 * sizes
    others = [j for j in np.lexsort((-apart, ~constrained)).tolist() if j != first]
    return tuple(sorted([first, *others[:1]]))


class _Scene:
    """The panel that shows X and the path. With one variable, its second axis shows F."""

    def __init__(
        self,
        panel: Axes,
        problem: Problem,
        result: Result,
        trace: Trace,
        axes: tuple[int, ...] | None,
    ) -> None:
        self._panel, self._problem, self._result, self._trace = panel, problem, result, trace
        path = np.array([to_floats(iterate.x) for iterate in trace.iterates])
        self._axes = _telling_axes(problem, result, path) if axes is None else axes
        self._path = np.array([self._seen(x) for x in path])

    def _seen(self, x: Array) -> Array:
        if len(x) == 1:
            return np.concatenate([x, data_of(self._problem, False).F(x)])
        return x[list(self._axes)]

    def _seen_ray(self, ray: Ray) -> tuple[Array, Array]:
        start = self._seen(ray.point)
        return start, self._seen(ray.point + ray.direction) - start

    def draw(self) -> None:
        panel, n = self._panel, len(self._problem.c)
        window = self._draw_interval() if n == 1 else self._draw_set()
        if n == 2:
            has_objective = isinstance(kind_of(self._problem), QP)
            (self._draw_contours if has_objective else self._draw_field)(window)
            self._name_edges(window)
            self._draw_growing_sets(window)
        self._draw_path(window)
        self._draw_end(window)
        names = [printable(Names(self._problem).variables[j])[:60] for j in self._axes]
        panel.set(xlim=window[:, 0], ylim=window[:, 1], xlabel=names[0], ylabel=[*names, "F"][1])

    def _window(self, corners: list[Array]) -> Array:
        """Returns the low and the high corner of a view that holds the path, the ray and the nearer
        corners of X.
        """
        points = self._path
        reach = _FAR_CORNER * max(np.ptp(points, axis=0).max(), abs(points).max() / 2) or np.inf
        points = np.vstack([points, *(c for c in corners if abs(c - points[0]).max() <= reach)])
        if ray := self._result.ray:
            start, ahead = self._seen_ray(ray)
            length = np.ptp(points, axis=0).max() or 1
            points = np.vstack([points, start + ahead * (length / (largest(ahead) or 1))])
        low, high = points.min(axis=0), points.max(axis=0)
        size = high - low
        flat = size <= 1e-9 * abs(points).max()
        size[flat] = np.maximum(size.max() * (not flat.all()), abs(high[flat]) / 2)
        size[size == 0] = 1
        margin = size * np.where(flat, 0.6, 0.2)
        return np.array([low - margin, high + margin])

    def _draw_set(self) -> Array:
        """Draws X as the two axes see it, and returns the window."""
        shadow = Shadow(self._problem, self._axes)
        window = self._window(shadow.extremes(self._path[0]))
        corners = shadow.polygon(_widened(window), self._path)
        label = "X" if len(self._problem.c) == 2 else "X, projected"
        label += "" if shadow.complete else " (in part)"
        if len(corners) > 2:
            self._panel.fill(*corners.T, facecolor=_SET, edgecolor=_EDGE, label=label)
        else:
            style = {"linewidth": 8, "marker": "o", "markersize": 22 if len(corners) == 1 else 7}
            self._panel.plot(*corners.T, color="#a9c8e6", label=label, **style)  # type: ignore[arg-type]
        return window

    def _draw_interval(self) -> Array:
        """Draws the X of one variable, and returns the window. A second, idle variable makes it a
        set in the plane.
        """
        problem = self._problem
        plane = Problem(
            C=np.eye(2),
            c=[0, 0],
            A=problem.A * [1, 0],
            a=problem.a,
            Aeq=problem.Aeq * [1, 0],
            aeq=problem.aeq,
            lower=[problem.lower[0], 0],
            upper=[problem.upper[0], 0],
        )
        shadow = Shadow(plane, (0, 1))
        ends = [self._seen(point[:1]) for point in shadow.extremes(self._path[0] * [1, 0])]
        window = self._window([*ends, self._path[0] * [1, 0]])
        wide = _widened(np.column_stack([window[:, 0], [-1, 1]]))
        span = shadow.polygon(wide, self._path * [1, 0])[:, 0]
        self._panel.axvspan(span.min(), span.max(), facecolor=_SET, edgecolor=_EDGE, label="X")
        self._panel.axhline(0, color="0.6", linewidth=0.8)
        graph = np.array([self._seen(end) for end in wide[:, :1]])
        self._panel.plot(*graph.T, color=_GROWING, linestyle="--", label="F")
        return window

    def _name_edges(self, window: Array) -> None:
        """Writes each constraint's name along the middle of its edge, on the outside."""
        names, rows, order = (
            Names(self._problem),
            Rows(data_of(self._problem, False)),
            list(self._axes),
        )
        G, g = dense(rows.take(np.arange(rows.first_B)))[:, order], rows.g[: rows.first_B]
        size, box = window[1] - window[0], np.vstack([-np.eye(2), np.eye(2)])
        G, g = np.vstack([G, box]), np.concatenate([g, -window[0], window[1]])
        for i, name in enumerate((names.Aeq + names.inequalities())[:_MOST_EDGES]):
            if not G[i].any():
                continue
            foot, along = G[i] * g[i] / (G[i] @ G[i]), np.array([-G[i, 1], G[i, 0]])
            speeds, rooms = G @ along, g - G @ foot
            is_across = abs(speeds) > 1e-9 * (abs(G) @ abs(along))
            steps, rises = rooms[is_across] / speeds[is_across], speeds[is_across] > 0
            first, last = steps[~rises].max(), steps[rises].min()
            is_cut_off = (rooms < -1e-9 * (abs(g) + abs(G) @ abs(foot)))[~is_across].any()
            if is_cut_off or (last - first) * np.hypot(*along / size) < 0.08:
                continue
            outward = G[i] * size / np.hypot(*G[i] * size)
            across, up = foot + along * (first + last) / 2 + 0.025 * outward * size
            self._panel.text(
                across,
                up,
                shortened(printable(name)),
                rotation=(np.degrees(np.arctan2(along[1], along[0])) + 90) % 180 - 90,
                transform_rotates_text=True,
                rotation_mode="anchor",
                color=_EDGE,
                fontsize=8,
                horizontalalignment="center",
                verticalalignment="center",
            )

    def _draw_contours(self, window: Array) -> None:
        kind, problem, order = kind_of(self._problem), self._problem, list(self._axes)
        assert isinstance(kind, QP)
        grid = np.meshgrid(*np.linspace(window[0], window[1], 80).T)
        x = np.stack(grid, axis=-1)[..., order]
        values = (x * (x @ problem.C / 2 + problem.c)).sum(axis=-1) * (-1 if kind.maximise else 1)
        if np.ptp(values):
            style: dict[str, Any] = {"colors": "0.6", "linewidths": 0.7, "linestyles": "solid"}
            lines = self._panel.contour(*grid, values + to_float(kind.constant), 9, **style)
            self._panel.clabel(lines, fontsize=7, fmt="%g")
            self._panel.plot([], [], color="0.6", linewidth=0.7, label="objective")

    def _draw_field(self, window: Array) -> None:
        size = window[1] - window[0]
        shares = np.stack(np.meshgrid(*[np.linspace(0.04, 0.96, 15)] * 2), axis=-1).reshape(-1, 2)
        points, order = window[0] + shares * size, list(self._axes)
        field = -(points[:, order] @ self._problem.C.T + self._problem.c)[:, order]
        lengths = np.hypot(*(field / size).T)
        arrows = field / np.where(lengths > 0, lengths, 1)[:, None] / 32
        self._panel.quiver(
            *points.T, *arrows.T, angles="xy", scale_units="xy", scale=1, color="0.65", width=0.003
        )
        self._panel.plot([], [], color="0.65", marker=">", markevery=[], label="direction of −F")

    def _draw_growing_sets(self, window: Array) -> None:
        """Draws the outlines of the sets X_theta for three or four values of theta."""
        trace = self._trace
        thetas = sorted({to_float(iterate.theta) for iterate in trace.iterates} - {0})
        last = thetas[-1] if thetas else float((window[1] - window[0]).min()) / 4
        levels = thetas if 3 <= len(thetas) <= 4 else [last / 3, 2 * last / 3, last]
        for theta in levels:
            shadow = Shadow(
                self._problem, self._axes, to_floats(trace.B), to_floats(trace.b) + theta
            )
            corners = shadow.polygon(_widened(window), self._path[:1])
            label = f"X_θ at θ = {', '.join(f'{level:.3g}' for level in levels)}"
            self._panel.plot(
                *np.vstack([corners, corners[:1]]).T,
                color=_GROWING,
                linestyle="--",
                linewidth=1,
                label=label if theta == levels[0] else None,
            )

    def _draw_path(self, window: Array) -> None:
        """Draws the iterates, with the numbers of as many as there is room for."""
        path, size = self._path, window[1] - window[0]
        dots = 5 if len(path) < 50 else 1.5
        self._panel.plot(*path.T, "o-", color=_PATH, markersize=dots, linewidth=1.3, label="path")
        room = size * ([0.04, 0.02] if len(path) <= _MOST_LABELS else [0.1, 0.04])
        step = -(-len(path) // _MOST_LABELS)
        spots: list[list[int]] = []  # Iterates that would overlap share a label.
        for k in dict.fromkeys([*range(0, len(path), step), len(path) - 1]):
            near = [spot for spot in spots if (abs(path[spot[0]] - path[k]) < room).all()]
            if near:
                near[0].append(k)
            else:
                spots.append([k])
        for spot in spots:
            text = "k = " + ", ".join(map(str, spot if len(spot) < 4 else [spot[0], "…", spot[-1]]))
            # A label steps aside for an iterate just to its right.
            ahead = (path - path[spot[0]]) / size
            crowded = ((ahead[:, 0] > 0.005) & (abs(ahead - [0.04, 0.02]) < 0.05).all(axis=1)).any()
            self._panel.annotate(
                text,
                path[spot[0]],
                (-9, -3) if crowded else (7, 7),
                textcoords="offset points",
                horizontalalignment="right" if crowded else "left",
                zorder=6,
            )

    def _draw_end(self, window: Array) -> None:
        """Draws the stationary point as a star, or the ray as an arrow."""
        panel, result = self._panel, self._result
        if result.x is not None:
            point = self._seen(result.x)
            place = ", ".join(f"{value + 0:.4g}" for value in point[: len(result.x)])
            label = f"stationary point ({place})"
            panel.plot(*point, "*", color=_END, markersize=15, label=label, zorder=5)
        elif result.ray:
            start, direction = self._seen_ray(result.ray)
            if not (speed := abs(direction / (window[1] - window[0])).max()):
                panel.plot(*start, "D", color=_END, label="ray, along other variables", zorder=5)
                return
            arrow = {"arrowstyle": "-|>", "color": _END, "linewidth": 2, "shrinkA": 0}
            panel.annotate(
                "", tuple(start + direction * (0.5 / speed)), tuple(start), arrowprops=arrow
            )
            panel.plot([], [], color=_END, linewidth=2, label="ray")


def _widened(window: Array) -> Array:
    """Returns a slightly larger window, so that where X is cut off, the cut lies outside the
    picture.
    """
    wide: Array = window + np.outer([-0.1, 0.1], window[1] - window[0])
    return wide


def _draw_progress(upper: Axes, lower: Axes, trace: Trace) -> None:
    thetas = [to_float(iterate.theta) for iterate in trace.iterates]
    sums = [to_float(iterate.mu.sum()) for iterate in trace.iterates]
    for panel, values, label in ((upper, thetas, "θ"), (lower, sums, "Σμ")):
        panel.plot(values, "o-" if len(values) < 50 else "-", color=_PATH, markersize=4)
        if (k := trace.stationary_at) is not None:
            panel.plot(k, values[k], "*", color=_END, markersize=13)
        panel.axhline(0, color="0.6", linewidth=0.8)
        panel.set(xlabel="iterate k", ylabel=label)
        panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _draw_no_path(panel: Axes, problem: Problem, result: Result) -> None:
    """Draws the weights that make the rows of an empty X contradict one another, since such an X
    has no picture.
    """
    if result.certificate is None:
        panel.set_axis_off()
        panel.text(0.5, 0.5, "The path was not begun.", horizontalalignment="center")
        return
    heaviest = sorted(Names(problem).weighted(result.certificate), key=lambda row: -abs(row[1]))
    labels = [printable(name)[:40] for name, _ in heaviest[:20]]
    values = [weight for _, weight in heaviest[:20]]
    panel.barh(range(len(values)), values, tick_label=labels, color=_EDGE)
    panel.invert_yaxis()
    panel.set_xlabel(
        "weight in the certificate: so added, the constraints say 0 ≤ a negative number"
    )
