"""Counts the successes and steps of Newton's method, and times it.

    python benchmarks/nonlinear.py [--sides N...] [FILE...]

Times leave out reading, and include verification. The sides are those of Bratu's grid.
"""

import statistics
import tempfile
from pathlib import Path

import families
import numpy as np
from timing import best_time, parser_for

from stationary_cli import load, solve


def row(name: str, texts: list[str]) -> None:
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for text in texts:
            (path := Path(folder, "model.yaml")).write_text(text)
            problem = load(path)
            runs.append(best_time(solve, problem))
    solved = sum(result.status == "stationary" for _, result in runs)
    steps = statistics.median(result.newton_steps for _, result in runs)
    times = [seconds for seconds, _ in runs]
    print(
        f"| {name} | {len(problem.c):,} | {solved} of {len(runs)} | {steps:g} "
        f"| {statistics.median(times):.2g} | {max(times):.2g} |",
        flush=True,
    )


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
    parser.add_argument("--sides", nargs="*", type=int, default=[32, 100, 317], metavar="N")
    arguments, rng = parser.parse_args(), np.random.default_rng(0)
    print("| model | variables | solved | steps | seconds | slowest |\n|---|--:|--:|--:|--:|--:|")
    starts = (10 ** rng.uniform(-2, 2, (20, 4))).round(3).tolist()
    row("Kojima and Shindo", [families.kojima_shindo(start) for start in [[0] * 4, *starts]])
    row("Harker's oligopoly", [families.oligopoly(start) for start in (0.01, 1, 10, 1000)])
    row("Billups", [families.billups(start) for start in (0, 0.5, 1, 3)])
    row("elastic trade", [families.elastic_trade(17, seed) for seed in range(5)])
    for side in arguments.sides:
        row("Bratu", [families.bratu(side)])
    for path in arguments.files:
        row(path.stem, [path.read_text()])


if __name__ == "__main__":
    main()
