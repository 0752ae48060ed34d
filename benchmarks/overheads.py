"""Measures what surrounds the pivots, each beside a yardstick.

python benchmarks/overheads.py [start-up] [reading] [exact] [batch] [jobs] [memory]
"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

import families
import numpy as np
from timing import parser_for

from stationary_cli import lcp, load, solve
from stationary_cli.formats import gallery
from stationary_cli.solving.api import run
from stationary_cli.solving.trace import Trace
from stationary_cli.workspace.settings import Settings

COMMAND = shutil.which("stationary", path=Path(sys.executable).parent) or "stationary"
START_UP = [COMMAND, "solve", str(gallery.example(gallery.PAPER))]
LARGE_LCP = """
import numpy as np
from stationary_cli import Problem, solve
n, rng = 10_000, np.random.default_rng(0)
C = np.load({path!r})
result = solve(Problem(C=C, c=rng.standard_normal(n), lower=0), method="paper")
peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024
print(f"LCP with n = 10,000: {{result.status}} after {{result.pivot_count:,}} pivots and",
      f"{{result.seconds:.0f}} s; peak memory {{peak / C.nbytes:.2f}} times the matrix")
"""


def best_times(*tasks: Callable[[], object] | list[str], runs: int = 3) -> list[float]:
    """The tasks take turns, so that a busy spell of the machine slows them all."""
    times = np.empty((runs, len(tasks)))
    for turn, i in np.ndindex(times.shape):
        task, start = tasks[i], time.perf_counter()
        task() if callable(task) else subprocess.run(task, check=True, capture_output=True)
        times[turn, i] = time.perf_counter() - start
    return times.min(axis=0).tolist()


def write_problems(folder: Path, make: Callable[..., families.Fields], n: int, count: int) -> None:
    for seed in range(count):
        fields = {key: np.round(value, 6).tolist() for key, value in make(n, seed).items()}
        lines = (f"{key}: {json.dumps(value)}\n" for key, value in fields.items())
        (folder / f"{seed:04}.yaml").write_text("".join(lines))


def start_up(_folder: Path) -> None:
    imports = [sys.executable, "-c", "import numpy, click, yaml, rich.table"]
    ours, other = best_times(START_UP, imports, runs=20)
    print(f"Start-up: {1e3 * ours:.0f} ms, {ours / other:.2f} times the imports alone")


def reading(folder: Path) -> None:
    for n in (500, 1000):
        rows = [",".join(map(repr, row)) for row in families.lcp(n, 0)["C"].tolist()]
        c = ",".join(["1"] * n)
        texts = {
            "matrix.csv": "\n".join(rows),
            "whole.csv": "".join(f"C,{row}\n" for row in rows) + f"c,{c}\n",
            "by-path.yaml": f"C: matrix.csv\nc: [{c}]\n",
            "lists.yaml": "C:\n" + "".join(f"  - [{row}]\n" for row in rows) + f"c: [{c}]\n",
            "block.yaml": "C: |\n" + "".join(f"  {row}\n" for row in rows) + f"c: [{c}]\n",
        }
        for name, text in texts.items():
            (folder / name).write_text(text)
        for path in [folder / name for name in texts][1:]:
            ours, other = best_times(
                lambda path=path: load(path),
                lambda: np.loadtxt(folder / "matrix.csv", delimiter=","),
            )
            tracemalloc.start()
            load(path)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            print(
                f"Reading n = {n:,} from {path.name}: {ours:.2f} s, {ours / other:.1f} times "
                f"numpy.loadtxt, {peak / 1e6:.0f} MB"
            )


def exact(_folder: Path) -> None:
    """The yardstick makes the same pivots on the same condensed tableau, and nothing else."""
    rng = np.random.default_rng(0)
    R, S = rng.integers(-3, 4, (2, 100, 100))
    problem = lcp(R @ R.T + S - S.T, rng.integers(-99, 100, 100))
    trace = Trace(whole_path=False, snapshots_at=[0])
    run(problem, Settings("exact", method="paper"), observer=trace)
    first = trace.snapshots[0]
    names = [trace.variable(j) for j in range(1, first.matrix.shape[1])]
    kept = [j for j, name in enumerate(names) if name not in first.basic]

    def with_fractions() -> None:
        table = [[Fraction(entry) for entry in row[[*kept, -1]]] for row in first.matrix]
        nonbasic = [names[j] for j in kept]
        for pivot in trace.pivots:
            i, j = pivot.row - 1, nonbasic.index(pivot.entering)
            divisor, table[i][j], nonbasic[j] = table[i][j], Fraction(1), pivot.leaving
            solved = table[i] = [entry / divisor for entry in table[i]]
            for k, row in enumerate(table):
                if k != i and (factor := row[j]):
                    row[j] = Fraction(0)
                    table[k] = [
                        entry - factor * term for entry, term in zip(row, solved, strict=True)
                    ]
        assert table[trace.pivots[0].row - 1][-1] == trace.pivots[-1].theta

    ours, other = best_times(
        lambda: solve(problem, arithmetic="exact", method="paper"), with_fractions
    )
    print(
        f"Exact LCP with n = 100: {ours:.2f} s for {trace.pivot_count} pivots, "
        f"{other / ours:.1f} times as fast as Fraction"
    )


def batch(folder: Path) -> None:
    for make in (families.lcp, families.with_phase_one):
        write_problems(folder, make, 10, 1000)
        ours, other = best_times([COMMAND, "solve", str(folder), "--float", "--json"], START_UP)
        print(f"1,000 files, {make.__name__}, n = 10: {ours:.1f} s, {ours / other:.0f} start-ups")


def jobs(folder: Path) -> None:
    write_problems(folder, families.polyhedron, 200, 80)
    one, two = best_times(*([COMMAND, "solve", str(folder), "--json", "-j", n] for n in "12"))
    print(f"80 polyhedra, n = 200: {one:.1f} s, and {one / two:.2f} times as fast with --jobs 2")


def memory(folder: Path) -> None:
    """In a process of its own, on Linux. The peak includes the caller's copy of the matrix."""
    np.save(folder / "C.npy", families.lcp(10_000, 0)["C"])
    script = LARGE_LCP.format(path=str(folder / "C.npy"))
    subprocess.run([sys.executable, "-c", script], check=True)


MEASURES = {
    f.__name__.replace("_", "-"): f for f in (start_up, reading, exact, batch, jobs, memory)
}

if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("names", nargs="*", metavar="MEASURE", help="by default, all")
    for name in parser.parse_args().names or MEASURES:
        if name not in MEASURES:
            parser.error(f"choose from {', '.join(MEASURES)}")
        with tempfile.TemporaryDirectory() as scratch:
            MEASURES[name](Path(scratch))
