"""Times the proof of a radius beside the solve, and the list of all solutions by its size.

    python benchmarks/proofs.py [FILE...]

The solve's time here leaves the proof out.
"""

import tempfile
from pathlib import Path

import families
import numpy as np
from timing import best_time, parser_for

from stationary_cli import Problem, load, solve, solve_all
from stationary_cli.proof.radius import Prover


def loaded(text: str) -> Problem:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "model.yaml")).write_text(text)
        return load(path)


def proof_row(name: str, text: str) -> None:
    whole, result = best_time(solve, problem := loaded(text))
    z = np.concatenate([result.x, result.multipliers.Aeq, result.multipliers.A])
    seconds, proof = best_time(lambda: Prover(problem.definition).prove(z))
    radius = "none" if proof.radius is None else f"{proof.radius.max() / abs(result.x).max():.0e}"
    print(
        f"| {name} | {len(result.x):,} | {whole - seconds:.2g} | {seconds:.2g} | {radius} |",
        flush=True,
    )


def planted(n: int) -> str:
    """Each of n linear forms has two known roots, so the system has 2^n."""
    rng, names = np.random.default_rng(n), [f"x{j}" for j in range(n)]
    A = rng.integers(-1, 2, (n, n)) + n * np.eye(n, dtype=int)
    forms = [" + ".join(f"{a}*{x}" for a, x in zip(row, names, strict=True)) for row in A]
    rows = [f"({form} - {1 + k / 10})*({form} + 2) = 0" for k, form in enumerate(forms)]
    return f"variables: {names}\nequations: {rows}\nlower: -5\nupper: 5"


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
    files = parser.parse_args().files
    print("| model | variables | solve, s | proof, s | radius ÷ x |\n|---|--:|--:|--:|--:|")
    proof_row("Harker's oligopoly", families.oligopoly(10))
    proof_row("elastic trade", families.elastic_trade(17, 0))
    for side in (32, 45):
        proof_row("Bratu", families.bratu(side))
    for path in files:
        proof_row(path.stem, path.read_text())
    print("\n| variables | solutions | seconds |\n|--:|--:|--:|")
    for n in range(1, 7):
        seconds, found = best_time(solve_all, loaded(planted(n)))
        assert found.complete
        assert len(found.points) == 2**n
        print(f"| {n} | {2**n} | {seconds:.2g} |", flush=True)


if __name__ == "__main__":
    main()
