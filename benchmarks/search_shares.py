"""The share of random non-monotone problems that are decided in time, with and without the search.

python benchmarks/search_shares.py [--sizes N...] [--count N] [--time-limit SECONDS]
"""

import families
from timing import parser_for

from stationary_cli import Problem, solve


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--sizes", nargs="+", type=int, default=[10, 20, 40], metavar="N")
    parser.add_argument("--count", type=int, default=40)
    parser.add_argument("--time-limit", type=float, default=10, metavar="SECONDS")
    parser.add_argument("--arithmetic", choices=("auto", "exact", "float"), default="auto")
    options = parser.parse_args()
    limits = {"time_limit": options.time_limit, "arithmetic": options.arithmetic}
    print("| n = m | without `--search` | with `--search` | a point exists | none exists |")
    print("|--:|--:|--:|--:|--:|")
    for n in options.sizes:
        cases = [Problem(**families.non_monotone(n, seed)) for seed in range(options.count)]
        plain = [solve(problem, **limits).exists for problem in cases]
        searched = [solve(problem, search=True, **limits).exists for problem in cases]
        shares = [1 - answers.count(None) / len(cases) for answers in (plain, searched)]
        shares += [searched.count(answer) / len(cases) for answer in (True, False)]
        print(f"| {n} | {' | '.join(f'{share:.1%}' for share in shares)} |", flush=True)


if __name__ == "__main__":
    main()
