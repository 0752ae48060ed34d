"""Times stationary beside QuantEcon's Lemke and DAQP, in one process, on the same problems.

    python benchmarks/peers.py [--sizes N...] [--families NAME...] [--seeds N]

Each time is the best of a few runs; each row is the median over the seeds. Ours includes building
the `Problem` and verifying the answer.
"""

import argparse
import statistics
import time
from collections.abc import Callable

import daqp
import families
import numpy as np
from quantecon.optimize import lcp_lemke

from stationary_cli import Problem, solve
from stationary_cli.pivoting.floating import DelayedTableau

AGREEMENT = 1e-4
"""DAQP stops at a tolerance of its own."""


def ours(fields: families.Fields) -> np.ndarray:
    result = solve(Problem(**fields), arithmetic="float")
    assert result.status == "stationary", result.message
    return result.x


def quantecon(fields: families.Fields) -> np.ndarray:
    result = lcp_lemke(fields["C"], fields["c"])
    assert result.success
    return result.z


def with_daqp(fields: families.Fields) -> np.ndarray:
    x, _, flag, _ = daqp.solve(fields["C"], fields["c"], fields["A"], fields["a"], is_avi=True)
    assert flag > 0, flag
    return x


FAMILIES = {
    "lcp": (families.lcp, quantecon, (10, 50, 200, 500, 1000, 2000)),
    "polyhedron": (families.polyhedron, with_daqp, (10, 50, 200, 500, 1000)),
    "phase-one": (families.with_phase_one, with_daqp, (10, 50, 200, 500, 1000)),
}


def best_time(work: Callable[..., np.ndarray], *arguments: object) -> tuple[float, np.ndarray]:
    """Repeats for a second or so, but at least twice."""
    times: list[float] = []
    while len(times) < 2 or (sum(times) < 1 and len(times) < 50):
        start = time.perf_counter()
        answer = work(*arguments)
        times.append(time.perf_counter() - start)
    return min(times), answer


def product_rate() -> float:
    """Operations a second in a large matrix product."""
    square = np.ones((2000, 2000))
    return 2 * 2000**3 / best_time(np.matmul, square, square)[0]


def update_operations(fields: families.Fields) -> int:
    """The multiplications and additions that bring the tableaus up to date in one solve."""
    total, flush = 0, DelayedTableau._flush

    def counting(tableau: DelayedTableau) -> None:
        nonlocal total
        total += 2 * tableau._pending * tableau._live * len(tableau.basic)
        flush(tableau)

    DelayedTableau._flush = counting
    try:
        ours(fields)
    finally:
        DelayedTableau._flush = flush
    return total


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--sizes", nargs="+", type=int, metavar="N")
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    quantecon(families.lcp(5, 0))  # Numba compiles it now.
    rate = product_rate()
    print(f"Matrix products run at {rate / 1e9:.0f} GFLOP/s.\n")
    print("| problem | n | ours, ms | peer, ms | peer ÷ ours | share of that rate |")
    print("|---|--:|--:|--:|--:|--:|")
    for name in options.families:
        make, peer, sizes = FAMILIES[name]
        for n in options.sizes or sizes:
            rows = []
            for seed in range(options.seeds):
                fields = make(n, seed)
                (own, x), (other, y) = best_time(ours, fields), best_time(peer, fields)
                assert abs(x - y).max() <= AGREEMENT * (1 + abs(x).max()), "the answers differ"
                rows.append((own, other, other / own, update_operations(fields) / own / rate))
            own, other, ratio, share = map(statistics.median, zip(*rows, strict=True))
            print(
                f"| {name} | {n:,} | {1e3 * own:,.2f} | {1e3 * other:,.2f} | {ratio:.3g} "
                f"| {share:.0%} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
