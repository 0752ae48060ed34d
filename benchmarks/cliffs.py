"""Times the default beside the paper's path and a peer, on ordinary programs that can be slow.

    python benchmarks/cliffs.py [--seed N] [--time-limit SECONDS]

Most have no solution, or have a structure that hides an easy problem. The peer is HiGHS for an LP
and PIQP for a QP. Each time is that of one run.
"""

import time
from collections.abc import Iterator

import families
import numpy as np
import scipy.sparse as sp
from qp_solvers import SOLVERS, program_of
from timing import parser_for

from stationary_cli import qp, solve


def network(tails: np.ndarray, heads: np.ndarray) -> sp.csr_array:
    """Returns the incidence matrix of some arcs."""
    arcs = np.tile(np.arange(len(tails)), 2)
    return sp.csr_array((np.repeat([1.0, -1.0], len(tails)), (np.r_[tails, heads], arcs)))


def programs(rng: np.random.Generator) -> Iterator[tuple[str, str, families.Fields]]:
    """Yields each program's name, its status and its keys."""
    normal = rng.standard_normal
    tails = np.arange(5_000) % 1_000
    N = network(tails, (tails + np.r_[[1] * 1_000, rng.integers(1, 1_000, 4_000)]) % 1_000)
    flow = {"c": rng.integers(1, 20, 5_000), "Aeq": N, "aeq": N @ rng.integers(0, 5, 5_000)}
    box = {"A": sp.kron([[-1], [1]], sp.eye(5_000)), "a": np.repeat([0, 10], 5_000)}
    yield "a flow with its bounds as rows", "stationary", flow | box
    rows = {"Aeq": normal((800, 1_200)), "aeq": normal(800), "lower": 0}
    yield "dense equalities with no point", "infeasible", {"c": rng.random(1_200), **rows}
    rows = {"A": normal((3_000, 120)), "a": -np.ones(3_000)}
    yield "classes that no plane parts", "infeasible", {"C": np.eye(120), "c": [0] * 120, **rows}
    G = sp.random_array((1_500, 3_000), density=1 / 600, rng=rng, data_sampler=normal)
    rows = {"Aeq": G, "aeq": normal(1_500), "lower": 0}
    yield "a sparse LP with no point", "infeasible", {"c": rng.random(3_000), **rows}
    grid = np.arange(2_500).reshape(50, 50)
    near, far = np.r_[grid[:-1].flat, grid.T[:-1].flat], np.r_[grid[1:].flat, grid.T[1:].flat]
    N, costs = network(np.r_[near, far], np.r_[far, near]), rng.integers(1, 5, 9_800)
    costs[rng.integers(9_800)] = -20
    rows = {"Aeq": N, "aeq": N @ rng.integers(0, 3, 9_800), "lower": 0}
    yield "a cycle of negative cost", "ray", {"c": costs, **rows}
    band = sp.diags_array(
        [rng.random(15_000 - abs(k)) < 0.3 for k in (-1, 0, 1)], offsets=[-1, 0, 1], dtype=float
    )
    rows = {"A": band, "a": np.ones(15_000), "Aeq": np.ones((1, 15_000)), "aeq": [40]}
    distance = {"C": sp.eye(15_000), "c": -np.arange(15_000)}
    yield "a nearest point with one full row", "stationary", distance | rows
    places = rng.random((2_500, 1, 2))
    kernel = np.exp(-5 * ((places - places[:, 0]) ** 2).sum(axis=2))
    yield (
        "a kernel on a box",
        "stationary",
        {"C": kernel, "c": -rng.random(2_500), "lower": 0, "upper": 1},
    )


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--time-limit", type=float, default=10, metavar="SECONDS")
    options = parser.parse_args()
    print("| program | default, s | paper, s | peer, s |\n|---|--:|--:|--:|")
    for name, status, keys in programs(np.random.default_rng(options.seed)):
        cells = []
        for method in ("auto", "paper"):
            result = solve(qp(**keys), method=method, time_limit=options.time_limit)
            assert result.status in (status, "limit"), result.message
            is_done = result.status == status
            cells.append(f"{result.seconds:.2f}" if is_done else f"over {options.time_limit:g}")
        program, start = program_of(qp(**keys)), time.perf_counter()
        SOLVERS["PIQP" if "C" in keys else "HiGHS"](program)
        print(f"| {name} | {' | '.join(cells)} | {time.perf_counter() - start:.2f} |", flush=True)


if __name__ == "__main__":
    main()
