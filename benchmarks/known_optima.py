"""Solves a folder of problems whose outcomes are known, and counts how many come out right.

The folder holds `expected.csv`, with the columns file, expect and objective. `expect` lists the
statuses that are right, or "certified" for a ray with a proof; `objective` may be empty.

    python benchmarks/known_optima.py FOLDER... [--shuffle] [--rescale] [--seed N]
"""

import argparse
import csv
import sys
import warnings
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from timing import parser_for

from stationary_cli import Problem, Result, load, solve
from stationary_cli.model.problem import kind_of, of_kind
from stationary_cli.numerics.matrices import part, scaled
from stationary_cli.strategies import orders
from stationary_cli.workspace.workspace import Strategy, Workspace

ACCURACY = 1e-6
"""Of the objective, relative to its size or to 0.01, whichever is larger."""
SPREAD = 2
"""--rescale multiplies each row and each variable by up to 10 to this power, or divides it."""


def disguised(problem: Problem, shuffle: bool, rescale: bool, seed: int) -> Problem:
    """The same problem, with its rows and variables in another order, or in other units."""
    rng = np.random.default_rng(seed)

    def order_and_units(count: int) -> tuple[np.ndarray, np.ndarray]:
        order = rng.permutation(count) if shuffle else np.arange(count)
        return order, 10 ** (rescale * rng.uniform(-SPREAD, SPREAD, count))

    data = problem.definition.floats
    columns, units = order_and_units(len(problem.c))
    fields = {
        "C": scaled(part(data.C, columns, columns), units, units),
        "c": problem.c[columns] * units,
        "lower": problem.lower[columns] / units,
        "upper": problem.upper[columns] / units,
    }
    for left, right in (("A", "a"), ("Aeq", "aeq")):
        rows, factors = order_and_units(len(getattr(problem, right)))
        fields[left] = scaled(part(getattr(data, left), rows, columns), factors, units)
        fields[right] = getattr(problem, right)[rows] * factors
    return of_kind(kind_of(problem), **fields)


def with_attempts(problem: Problem, **options: Any) -> tuple[Result, int]:
    """Returns the result, and the number of strategies that failed or answered."""
    order, made = orders.with_last_resort, []

    def counted(strategy: Strategy, work: Workspace) -> Any:
        made.append(strategy)
        if (found := strategy(work)) is None:  # It did not apply.
            made.pop()
        return found

    def counting(work: Workspace) -> list[Strategy]:
        return [partial(counted, strategy) for strategy in order(work)]

    with mock.patch.object(orders, "with_last_resort", counting):
        return solve(problem, **options), len(made)


def judged(path: Path, row: dict[str, str], options: argparse.Namespace) -> tuple[str, float, bool]:
    with warnings.catch_warnings(action="ignore"):
        problem = load(path)
    if options.shuffle or options.rescale:
        problem = disguised(problem, options.shuffle, options.rescale, options.seed)
    result, made = with_attempts(
        problem, arithmetic=options.arithmetic, time_limit=options.time_limit
    )
    certified = result.status == "ray" and result.certificate is not None
    right = any(
        word == result.status or (word == "certified" and certified)
        for word in row["expect"].split()
    )
    if right and row.get("objective"):
        known = float(row["objective"])
        right = abs(result.objective - known) <= ACCURACY * max(abs(known), 1e-2)
    verdict = "right" if right else "unsolved" if result.residual is None else "WRONG"
    if options.verbose or not right:
        objective = "" if result.objective is None else f"{result.objective:.10g}"
        print(
            f"  {path.name:24} {verdict:8} {result.status:10} {objective:>17} "
            f"{result.pivot_count:7} pivots {result.seconds:7.2f} s",
            flush=True,
        )
    return verdict, result.seconds, right and made == 1


def main() -> int:
    parser = parser_for(__doc__)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument("--shuffle", action="store_true", help="permute rows and variables")
    parser.add_argument("--rescale", action="store_true", help="change their units at random")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--arithmetic", choices=("auto", "exact", "float"), default="auto")
    parser.add_argument("--time-limit", type=float, default=120, metavar="SECONDS")
    parser.add_argument("--verbose", "-v", action="store_true", help="print every problem")
    options = parser.parse_args()
    all_right = True
    for folder in options.folders:
        rows = list(csv.DictReader((folder / "expected.csv").read_text().splitlines()))
        verdicts, seconds, at_once = zip(
            *(judged(folder / r["file"], r, options) for r in rows), strict=True
        )
        counts = Counter(verdicts)
        print(
            f"{folder.name}: {counts['right']} of {len(rows)} right, {counts['WRONG']} wrong, "
            f"{sum(at_once)} at the first attempt; "
            f"{sum(seconds):.1f} s in all, at most {max(seconds):.1f} s",
            flush=True,
        )
        all_right &= counts["right"] == len(rows)
    return 0 if all_right else 1


if __name__ == "__main__":
    sys.exit(main())
