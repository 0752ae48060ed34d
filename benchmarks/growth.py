"""How time and memory grow with the size of a sparse problem.

    python benchmarks/growth.py [--million]

Each problem is made and solved in a process of its own, whose peak memory is reported; on Linux.
"""

import multiprocessing
import resource
import time

import families
from timing import parser_for

from stationary_cli import Problem, solve

CASES = [("obstacle", 100), ("obstacle", 316), ("market", 24), ("market", 75)]


def row(name: str, side: int) -> str:
    fields, start = getattr(families, name)(side, 0), time.perf_counter()
    result = solve(Problem(**fields))
    seconds, peak = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    assert result.status == "stationary", result.message
    return f"| {name} | {len(result.x):,} | {seconds:.2f} | {peak * 1024 / 1e9:.2f} |"


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("--million", action="store_true", help="add an obstacle of that size")
    million = parser.parse_args().million
    row("obstacle", 20)  # For the imports.
    print("| problem | variables | seconds | peak memory, GB |\n|---|--:|--:|--:|")
    for case in CASES + [("obstacle", 1000)] * million:
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(pool.apply(row, case), flush=True)
