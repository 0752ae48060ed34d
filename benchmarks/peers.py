"""Times stationary beside QuantEcon's Lemke and DAQP, in one process, on the same problems.

    python benchmarks/peers.py [--sizes N...] [--families NAME...] [--seeds N]

Each time is the best of a few runs; each row is the median over the seeds. Ours includes building
the `Problem` and verifying the answer.
"""

import statistics

import daqp
import families
import numpy as np
from quantecon.optimize import lcp_lemke
from timing import best_time, parser_for

from stationary_cli import Problem, solve

AGREEMENT = 1e-4
"""DAQP stops at a tolerance of its own."""


def ours(fields: families.Fields, method: str = "auto") -> np.ndarray:
    result = solve(Problem(**fields), arithmetic="float", method=method)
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


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--sizes", nargs="+", type=int, metavar="N")
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    quantecon(families.lcp(5, 0))  # Numba compiles it now.
    print("| problem | n | default, ms | paper, ms | peer, ms | peer ÷ default | peer ÷ paper |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name in options.families:
        make, peer, sizes = FAMILIES[name]
        for n in options.sizes or sizes:
            rows = []
            for seed in range(options.seeds):
                fields = make(n, seed)
                (default, x), (other, y) = best_time(ours, fields), best_time(peer, fields)
                assert abs(x - y).max() <= AGREEMENT * (1 + abs(x).max()), "the answers differ"
                paper, _ = best_time(ours, fields, "paper")
                rows.append(
                    (1e3 * default, 1e3 * paper, 1e3 * other, other / default, other / paper)
                )
            medians = [*map(statistics.median, zip(*rows, strict=True))]
            cells = [f"{ms:,.2f}" for ms in medians[:3]] + [f"{r:.3g}" for r in medians[3:]]
            print(f"| {name} | {n:,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
