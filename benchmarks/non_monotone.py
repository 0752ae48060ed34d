"""Times games beside QuantEcon's Lemke-Howson, and nonconvex box QPs beside L-BFGS-B.

    OMP_NUM_THREADS=1 python benchmarks/non_monotone.py [--seeds N] [--players N...]

With more threads, NumPy's and SciPy's starve each other, which slows L-BFGS-B unfairly.
Lemke-Howson runs with a capping of 10. A run of it that ends without an equilibrium is left out.
"""

import statistics

import families
import numpy as np
from quantecon.game_theory import NormalFormGame, Player, lemke_howson
from scipy.optimize import minimize
from timing import best_time, parser_for

from stationary_cli import Problem, game, qp, solve

COVARIANT = ((50, -0.8), (80, -0.8), (100, -0.5), (200, 0), (300, 0))
TIME_LIMIT = 60


def with_quantecon(row: np.ndarray, column: np.ndarray) -> bool:
    both = NormalFormGame([Player(row), Player(np.ascontiguousarray(column.T))])
    found, report = lemke_howson(both, max_iter=300_000, capping=10, full_output=True)
    return report.converged and both.is_nash(found)


def games(seeds: range) -> None:
    cases = {
        f"covariant, {n}, ρ = {r}": [families.covariant_game(n, r, seed) for seed in seeds]
        for n, r in COVARIANT
    }
    for soldiers in (13, 20):
        games = [families.blotto(soldiers, seed) for seed in seeds]
        cases[f"Blotto, {len(games[0]['row'])}"] = games
    with_quantecon(np.eye(2), np.eye(2))  # Compiles it.
    print("| game, strategies | ours, ms | QuantEcon, ms | its time ÷ ours |\n|---|--:|--:|--:|")
    ratios = []
    for name, games in cases.items():
        rows, times = [], []
        for fields in games:
            ours, result = best_time(lambda f: solve(game(**f), time_limit=TIME_LIMIT), fields)
            assert result.status == "stationary", result.message
            times.append(1e3 * ours)
            other, is_solved = best_time(with_quantecon, **fields)
            rows += [(1e3 * ours, 1e3 * other, other / ours)] * bool(is_solved)
        if not rows:
            print(f"| {name} | {statistics.geometric_mean(times):.0f} | unsolved | |", flush=True)
            continue
        ratios += [row[2] for row in rows]
        ours, other, ratio = map(statistics.geometric_mean, zip(*rows, strict=True))
        print(f"| {name} | {ours:.0f} | {other:.1f} | {ratio:.2f} |", flush=True)
    print(f"geometric mean of {len(ratios)} games: {statistics.geometric_mean(ratios):.2f}")


def with_lbfgsb(C: np.ndarray, c: np.ndarray, **_: object) -> float:
    def objective(x: np.ndarray) -> tuple[float, np.ndarray]:
        slope = C @ x
        return x @ (slope / 2 + c), slope + c

    return minimize(objective, 0 * c, jac=True, method="L-BFGS-B", bounds=[(0, 1)] * len(c)).fun


def boxes() -> None:
    print("\n| box QP | ours, s | L-BFGS-B, s | our objective | its objective |")
    print("|---|--:|--:|--:|--:|")
    for n, is_sparse in ((1000, False), (1000, True), (10_000, True)):
        fields = families.indefinite_box(n, 0, is_sparse)
        ours, result = best_time(lambda f: solve(qp(**f)), fields)
        other, objective = best_time(with_lbfgsb, **fields)
        name = f"{'sparse' if is_sparse else 'dense'}, {n:,}"
        print(f"| {name} | {ours:.2f} | {other:.2f} | {result.objective:,.0f} | {objective:,.0f} |")


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--players", nargs="*", type=int, default=[], metavar="N")
    options = parser.parse_args()
    if options.seeds:
        games(range(options.seeds))
        boxes()
    for players in options.players:
        result = solve(Problem(**families.ring_game(players, 0)), time_limit=TIME_LIMIT)
        print(f"ring game of {players:,} players: {result.status} in {result.seconds:.1f} s")


if __name__ == "__main__":
    main()
