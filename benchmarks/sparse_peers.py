"""Times stationary beside PIQP, Clarabel and HiGHS on sparse convex QPs, and draws their profile.

    python benchmarks/sparse_peers.py FOLDER [--time-limit SECONDS] [--output PICTURE]

The problems are the files that FOLDER's expected.csv lists, an obstacle and a market. A solver has
solved one if it says so in time, with the listed objective, or where there is none, with ours.
"""

import csv
import multiprocessing
import statistics
import warnings
from collections.abc import Iterator
from pathlib import Path

import families
import numpy as np
from matplotlib.figure import Figure
from qp_solvers import SOLVERS, Program, program_of
from timing import best_time, parser_for

from stationary_cli import load, qp

ACCURACY = 1e-6
"""Of the objective, relative to its size or to 1, whichever is larger."""


def programs(folder: Path) -> Iterator[tuple[str, Program, float, float | None]]:
    """With the objective's constant, and the optimum if it is known."""
    for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        with warnings.catch_warnings(action="ignore"):
            problem = load(folder / row["file"])
        constant, known = float(problem.definition.kind.constant), float(row["objective"])
        yield row["file"].partition(".")[0], program_of(problem), constant, known
    yield "obstacle", program_of(qp(**families.obstacle(316, 0))), 0, None
    yield "market", program_of(qp(**families.market(75, 0))), 0, None


def timed(solver: str, program: Program, limit: float) -> tuple[float, np.ndarray | None]:
    """In a process of its own, which can be ended."""
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            return pool.apply_async(best_time, (SOLVERS[solver], program)).get(limit)
        except multiprocessing.TimeoutError:
            return np.inf, None


def draw_profile(times: dict[str, list[float]], output: str) -> None:
    figure, best = Figure((7, 3.6), layout="constrained"), np.min([*times.values()], axis=0)
    axes, factors = figure.subplots(), np.logspace(0, 3, 500)
    for name, column in times.items():
        within = np.isfinite(column) & (np.array(column) <= factors[:, None] * best)
        axes.step(factors, 100 * within.mean(axis=1), where="post", label=name)
    axes.set(xscale="log", xlim=(1, 1000), ylim=(0, 102), ylabel="problems solved, %")
    axes.set_xlabel("within this factor of the fastest solver's time")
    axes.legend(loc="lower right", ncols=4, frameon=False)
    figure.savefig(output, dpi=110)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--peers", nargs="*", choices=[*SOLVERS][1:], default=[*SOLVERS][1:])
    parser.add_argument("--time-limit", type=float, default=60, metavar="SECONDS")
    parser.add_argument("--output", metavar="PICTURE")
    options = parser.parse_args()
    times: dict[str, list[float]] = {name: [] for name in ["stationary", *options.peers]}
    print(f"{'seconds':12}{'n':>8}", *(f"{name:>10}" for name in times))
    for label, program, constant, known in programs(options.folder):
        for name, column in times.items():
            seconds, x = timed(name, program, options.time_limit)
            value = np.nan if x is None else program.objective(x) + constant
            known = value if known is None else known
            column.append(
                seconds if abs(value - known) <= ACCURACY * max(1, abs(known)) else np.inf
            )
        cells = (f"{column[-1]:10.3f}" for column in times.values())
        print(f"{label:12}{len(program.c):8}", *cells, flush=True)
    for name, column in times.items():
        files = np.array([column[:-2], times["stationary"][:-2]])
        both = files[:, np.isfinite(files).all(axis=0)]
        mean = statistics.geometric_mean(both[0] / both[1])
        print(
            f"{name}: {np.isfinite(files[0]).sum()} files solved. Those that both solve take "
            f"{both[0].sum():.1f} s to our {both[1].sum():.1f} s; the mean ratio is {mean:.3g}."
        )
    if options.output:
        draw_profile(times, options.output)


if __name__ == "__main__":
    main()
