"""Times a sweep beside cvxcla, and the list of all equilibria beside lrsnash.

    python benchmarks/questions.py [--portfolios FILE...] [--games FILE...] [--sizes N...]

A portfolio is a file in OR-Library's format. The sizes are those of random games.
"""

import re
import statistics
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from cvxcla import CLA
from timing import best_time, parser_for

from stationary_cli import Problem, game, load, qp, solve_all, sweep


def portfolio(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """The number of assets; each one's mean and deviation; then pairs and their correlations."""
    numbers = np.array(path.read_text().split(), dtype=float)
    n = int(numbers[0])
    mean, deviation = numbers[1 : 2 * n + 1].reshape(n, 2).T
    i, j, values = numbers[2 * n + 1 :].reshape(-1, 3).T
    correlation, i, j = np.eye(n), i.astype(int) - 1, j.astype(int) - 1
    correlation[i, j] = correlation[j, i] = values
    return mean, correlation * np.outer(deviation, deviation)


def frontier(mean: np.ndarray, covariance: np.ndarray) -> list[np.ndarray]:
    """From the least variance to a weight on the return beyond which nothing changes."""
    problem = qp(C=covariance, c=0 * mean, dc=-mean, Aeq=[np.ones(len(mean))], aeq=[1], lower=0)
    return [point.x for point in sweep(problem, 1e4, 0).points]


def with_cvxcla(mean: np.ndarray, covariance: np.ndarray) -> list[np.ndarray]:
    ones = np.ones(len(mean))
    found = CLA(mean, covariance, 0 * ones, ones, ones[None], np.ones(1))
    return [point.weights for point in found.turning_points]


def with_lrsnash(problem: Problem) -> int:
    height, C = problem.definition.kind.row_strategies, problem.definition.exact.C
    tables = -C[:height, height:], -C[height:, :height].T
    lines = [tables[0].shape, *tables[0], *tables[1]]
    with tempfile.NamedTemporaryFile("w") as file:
        print(*(" ".join(map(str, line)) for line in lines), sep="\n", file=file, flush=True)
        printed = subprocess.run(["lrsnash", file.name], capture_output=True, text=True, check=True)
    return int(re.search(r"equilibria found: (\d+)", printed.stdout)[1])


def compare_games(name: str, problems: list[Problem]) -> None:
    rows = []
    for problem in problems:
        (ours, found), (other, count) = (best_time(f, problem) for f in (solve_all, with_lrsnash))
        assert (found.complete, len(found.points)) == (True, count)
        rows.append((count, ours, other))
    count, ours, other = map(statistics.median, zip(*rows, strict=True))
    print(f"| {name} | {count} | {ours:.2f} | {other:.3f} |", flush=True)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--portfolios", nargs="*", type=Path, default=[], metavar="FILE")
    parser.add_argument("--games", nargs="*", type=Path, default=[], metavar="FILE")
    parser.add_argument("--sizes", nargs="*", type=int, default=[4, 6, 8, 10, 12], metavar="N")
    options = parser.parse_args()
    print("| assets | points | ours, ms | cvxcla, ms |\n|--:|--:|--:|--:|")
    for data in map(portfolio, options.portfolios):
        (ours, xs), (other, ys) = best_time(frontier, *data), best_time(with_cvxcla, *data)
        assert all(abs(xs - y).max(axis=1).min() < 1e-6 for y in ys), "the frontiers differ"
        print(f"| {len(data[0])} | {len(xs)} | {1e3 * ours:.1f} | {1e3 * other:.1f} |", flush=True)
    print("\n| game | equilibria | ours, s | lrsnash, s |\n|---|--:|--:|--:|")
    for path in options.games:
        compare_games(path.stem, [load(path)])
    for n in options.sizes:
        payoffs = np.random.default_rng(n).integers(0, 1000, (3, 2, n, n))
        compare_games(f"random, {n} × {n}", [game(*pair) for pair in payoffs])


if __name__ == "__main__":
    main()
