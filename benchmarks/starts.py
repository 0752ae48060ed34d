"""Times the other starts beside the paper's path: guesses where they are hard, and warm starts.

    python benchmarks/starts.py [--sizes N...] [--seeds N]

Each time is the best of a few runs; each row is the median over the seeds.
"""

import statistics

import families
import numpy as np
from timing import best_time, parser_for

from stationary_cli import Problem, Result, solve

HARD = (families.singular, families.ill_conditioned, families.degenerate, families.indefinite)


def solved(fields: families.Fields, **options: object) -> Result:
    result = solve(Problem(**fields), **options)
    assert result.status in ("stationary", "ray"), result.message
    return result


def compared(name: str, n: int, cases: list[tuple[families.Fields, Result | None]]) -> None:
    rows, methods = [], set()
    for fields, start in cases:
        paper, _ = best_time(solved, fields, method="paper")
        default, result = best_time(solved, fields, start=start)
        rows.append((default, paper, default / paper))
        methods.add(result.method)
    default, paper, ratio = map(statistics.median, zip(*rows, strict=True))
    cells = (
        f"{', '.join(sorted(methods))} | {1e3 * default:,.0f} | {1e3 * paper:,.0f} | {ratio:.2f}"
    )
    print(f"| {name} | {n:,} | {cells} |", flush=True)


def changed(n: int, seed: int) -> tuple[families.Fields, Result]:
    """The polyhedron with each entry of c off by about 1%, and the answer from before."""
    fields = families.polyhedron(n, seed)
    c = fields["c"] * (1 + 0.01 * np.random.default_rng([seed, 2]).standard_normal(n))
    return fields | {"c": c}, solved(fields)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--sizes", nargs="+", type=int, default=[200, 1000], metavar="N")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    seeds = range(options.seeds)
    print("| problem | n | answered by | default, ms | paper, ms | default ÷ paper |")
    print("|---|--:|---|--:|--:|--:|")
    for make in HARD:
        for n in options.sizes:
            compared(make.__name__.replace("_", "-"), n, [(make(n, seed), None) for seed in seeds])
    for n in options.sizes:
        compared("polyhedron, c changed by 1%", n, [changed(n, seed) for seed in seeds])


if __name__ == "__main__":
    main()
