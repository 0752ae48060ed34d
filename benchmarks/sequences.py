"""Times sequences of nearby problems, and problems that need the right factors, each beside a peer.

    python benchmarks/sequences.py [put] [nearby] [svm] [poor] [coupled]

Our times include making the problem and verifying the answer.
"""

from unittest.mock import patch

import daqp
import families
import numpy as np
import piqp
from scipy.linalg import solve_banded
from timing import best_time, parser_for

from stationary_cli import Problem, qp, solve
from stationary_cli.model import storage


def report(name: str, peer: str, our_run: tuple, other: tuple, accuracy: float) -> None:
    assert np.allclose(our_run[1], other[1], accuracy, accuracy), f"{name}: the answers differ"
    print(
        f"| {name} | {our_run[0]:.3g} | {peer} | {other[0]:.3g} | {other[0] / our_run[0]:.2f} |",
        flush=True,
    )


def put(steps: int = 100) -> None:
    fields = families.american_put(5000)
    C, payoff = fields["C"], fields["lower"]

    def ours() -> np.ndarray:
        result = solve(problem := Problem(**fields))
        for _ in range(steps - 1):
            result = solve(problem.replace(c=-result.x), start=result)
        return result.x

    def policy_iteration() -> np.ndarray:
        x, holds = payoff, payoff <= 0
        for _ in range(steps):
            before = x
            while True:
                above, below = C.diagonal(1) * holds[:-1], C.diagonal(-1) * holds[1:]
                bands = [np.r_[0, above], np.where(holds, C.diagonal(), 1), np.r_[below, 0]]
                x = solve_banded((1, 1), bands, np.where(holds, before, payoff))
                tried, holds = holds, C @ x - before <= x - payoff + 1e-10
                if (tried == holds).all():
                    break
        return x

    times = best_time(ours), best_time(policy_iteration)
    report(f"American put, n = 5,000, {steps} steps", "policy iteration", *times, 1e-6)


def nearby(n: int = 50, count: int = 300) -> None:
    fields = families.polyhedron(n, 0)
    drift = 0.01 * np.random.default_rng(0).standard_normal((count, n)).cumsum(axis=0)
    costs = fields["c"] + drift * fields["c"].std()

    def ours() -> np.ndarray:
        problem, result = Problem(**fields), None
        for c in costs:
            result = solve(problem.replace(c=c), start=result)
        return result.x

    def with_daqp() -> np.ndarray:
        C, A, a = (fields[key] for key in "CAa")
        return [daqp.solve(C, c, A, a, is_avi=True)[0] for c in costs][-1]

    report(
        f"{count} nearby polyhedra, n = {n}",
        "DAQP, cold",
        best_time(ours),
        best_time(with_daqp),
        1e-5,
    )


def svm() -> None:
    def with_piqp(C: np.ndarray, c: np.ndarray, Aeq: np.ndarray, **_: object) -> float:
        solver = piqp.DenseSolver()
        solver.setup(C.T, c, Aeq.copy("F"), np.zeros(1), x_l=0 * c, x_u=0 * c + 10)
        assert solver.solve() == piqp.PIQP_SOLVED
        return solver.result.info.primal_obj

    for n in (1000, 3000):
        fields = families.svm(n, 0)
        our_run = best_time(lambda f: solve(qp(**f)).objective, fields)
        report(f"SVM dual, n = {n:,}", "PIQP, dense", our_run, best_time(with_piqp, **fields), 1e-6)


def poor(n: int = 2000) -> None:
    """Starts from the answer to another problem of the same shape."""
    fields, other = (families.turnover(n, seed) for seed in (0, 1))
    runs = (
        best_time(lambda s: solve(qp(**fields), start=s).x, s) for s in (solve(qp(**other)), None)
    )
    report(f"a portfolio of {n:,} assets, from a poor start", "no start", *runs, 1e-6)


def coupled() -> None:
    def ours(fields: families.Fields) -> np.ndarray:
        return solve(Problem(**fields)).x

    fields = families.randomly_coupled(4000, 0)
    our_run = best_time(ours, fields)
    with patch.object(storage, "has_scipy", lambda: False):
        report(
            "randomly coupled LCP, n = 4,000",
            "our dense route",
            our_run,
            best_time(ours, fields),
            1e-8,
        )
    seconds, x = best_time(ours, families.randomly_coupled(50_000, 0))
    assert x is not None
    print(f"| randomly coupled LCP, n = 50,000 | {seconds:.3g} | | | |")


def main() -> None:
    parser, known = parser_for(__doc__), {f.__name__: f for f in (put, nearby, svm, poor, coupled)}
    parser.add_argument("names", nargs="*", metavar="NAME")
    print("| problem | ours, s | beside | its time, s | its time ÷ ours |\n|---|--:|---|--:|--:|")
    for name in parser.parse_args().names or known:
        known[name]()


if __name__ == "__main__":
    main()
