"""Times sensitivity beside the solve, scenarios beside separate commands, and a sweep's CSV.

python benchmarks/what_if.py
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from timing import best_time, parser_for

from stationary_cli import qp, solve, sweep
from stationary_cli.report.sweep_tables import sweep_csv

POWER = Path(__file__).parents[1] / "problems" / "power.yaml"


def row(name: str, seconds: float, beside: str, other: float) -> None:
    print(f"| {name} | {seconds:.2g} | {beside} | {other:.2g} |", flush=True)


def sensitivity(whole_numbers: bool, m: int = 1000, n: int = 1500) -> None:
    """A packing LP with six entries in each column. In whole numbers it is degenerate."""
    rng = np.random.default_rng(0)
    draw = (lambda k: rng.integers(1, 4, k)) if whole_numbers else (lambda k: 1 + 2 * rng.random(k))
    A = sp.csr_array((draw(6 * n), (rng.integers(m, size=6 * n), np.arange(n).repeat(6))), (m, n))
    problem = qp(c=draw(n), A=A, a=6 * draw(m), lower=0, sense="max")
    alone, both = (best_time(solve, problem, sensitivity=asked)[0] for asked in (False, True))
    name = f"What sensitivity adds, on an LP of {m:,} rows{' in whole numbers' * whole_numbers}"
    row(name, both - alone, "the solve", alone)


def scenarios(count: int = 100) -> None:
    def command(*flags: object) -> None:
        words = [sys.executable, "-m", "stationary_cli", "solve", POWER, "--json", *flags]
        subprocess.run([*map(str, words)], check=True, stdout=subprocess.DEVNULL)

    with tempfile.TemporaryDirectory() as folder:
        (table := Path(folder, "taxes.csv")).write_text("\n".join(map(str, ["tax", *range(count)])))
        together, _ = best_time(command, "--scenarios", table)
    apart, _ = best_time(lambda: [command("--set", f"tax={tax}") for tax in range(count)])
    row(f"{count} scenarios of the example `power`", together, "a command for each", apart)


def csv_of_a_sweep(n: int = 300) -> None:
    rng = np.random.default_rng(0)
    R = rng.standard_normal((n, 2 * n))
    problem = qp(C=R @ R.T / n, c=rng.standard_normal(n), dc=-rng.random(n), lower=0, upper=1)
    seconds, found = best_time(sweep, problem, 0, 10)
    writing, _ = best_time(lambda: [*sweep_csv(problem, found, None, False, False)])
    row(
        f"The CSV of a sweep of {len(found.points)} points in {n} variables",
        writing,
        "the sweep",
        seconds,
    )


if __name__ == "__main__":
    parser_for(__doc__).parse_args()
    print("| measure | seconds | beside | its seconds |\n|---|--:|---|--:|")
    sensitivity(False)
    sensitivity(True)
    scenarios()
    csv_of_a_sweep()
