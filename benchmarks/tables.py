"""Times the whole command on models from tables, beside scripts of Pyomo and of CVXPY.

    python benchmarks/tables.py [--times N] [transport] [network] [portfolio] [logistic]

Each run is a process of its own, from the CSV files to the optimum. --times multiplies the sizes,
and then only we run.
"""

import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from timing import parser_for

import stationary_cli

PYOMO = """
import csv, pyomo.environ as pe
rows = lambda name: list(csv.reader(open(name)))[1:]
m = pe.ConcreteModel()
{}
pe.SolverFactory("appsi_highs").solve(m)
print(pe.value(m.cost))
"""
CVXPY = """
import cvxpy as cp, numpy as np
table = np.loadtxt("table.csv", delimiter=",", skiprows=1)[:, 1:]
print(cp.Problem({}).solve(solver="CLARABEL"))
"""
Model = tuple[str, str, dict[str, list]]
"""Our file, the peer's script, and the rows of each table."""


def wide(corner: str, table: np.ndarray) -> list:
    header = [corner, *range(1, table.shape[1] + 1)]
    return [header, *([k, *row] for k, row in enumerate(table.tolist(), 1))]


def transport(rng: np.random.Generator, times: float) -> Model:
    n = round(300 * times**0.5)
    ends = [("id", "stock", "wanted")]
    ends += zip(range(1, n + 1), rng.integers(60, 100, n), rng.integers(30, 90, n), strict=True)
    model = """
sets: {mill: ends.csv, shop: ends.csv}
data:
  stock[mill]: ends.csv#stock
  wanted[shop]: ends.csv#wanted
  miles[mill, shop]: miles.csv
variables:
  - ship[mill, shop]
minimize: 0.09 * sum(miles[i, j] * ship[i, j] for i in mill for j in shop)
subject_to:
  supply[i in mill]: sum(ship[i, j] for j in shop) <= stock[i]
  need[j in shop]: sum(ship[i, j] for i in mill) >= wanted[j]
lower: 0
"""
    script = """
ends, miles = rows("ends.csv"), [[*map(float, row[1:])] for row in rows("miles.csv")]
N = range(len(ends))
m.x = pe.Var(N, N, within=pe.NonNegativeReals)
m.cost = pe.Objective(expr=0.09 * sum(miles[i][j] * m.x[i, j] for i in N for j in N))
m.supply = pe.Constraint(N, rule=lambda m, i: sum(m.x[i, j] for j in N) <= float(ends[i][1]))
m.need = pe.Constraint(N, rule=lambda m, j: sum(m.x[i, j] for i in N) >= float(ends[j][2]))
"""
    miles = wide("mill", rng.uniform(1, 9, (n, n)).round(2))
    return model, PYOMO.format(script), {"ends": ends, "miles": miles}


def network(rng: np.random.Generator, times: float) -> Model:
    """Towns on a ring, each with roads to ten others."""
    n = round(2000 * times)
    tails = np.arange(n).repeat(10)
    heads = (tails + np.tile([-50, -9, -4, -2, -1, 1, 2, 4, 9, 50], n)) % n
    flows, tolls, most = (rng.integers(*ends, 10 * n) for ends in ((0, 3), (1, 30), (5, 20)))
    surplus = (np.bincount(tails, flows) - np.bincount(heads, flows)).astype(int)
    model = """
sets: {town: towns.csv, road: roads.csv}
data:
  surplus[town]: towns.csv#surplus
  from[road]: roads.csv#from
  to[road]: roads.csv#to
  toll[road]: roads.csv#toll
  most[road]: roads.csv#most
variables:
  - flow[road]
minimize: sum(toll[r] * flow[r] for r in road)
subject_to:
  balance[k in town]: >
    sum(flow[r] for r in road if from[r] == k) - sum(flow[r] for r in road if to[r] == k)
    = surplus[k]
lower: 0
upper:
  flow[r in road]: most[r]
"""
    script = """
towns, roads = rows("towns.csv"), rows("roads.csv")
R, ends = range(len(roads)), {town: [] for town, _ in towns}
m.x = pe.Var(R, bounds=lambda m, r: (0, float(roads[r][4])))
for r, (_, tail, head, *_) in enumerate(roads):
    ends[tail].append(m.x[r])
    ends[head].append(-m.x[r])
m.cost = pe.Objective(expr=sum(float(roads[r][3]) * m.x[r] for r in R))
m.balance = pe.ConstraintList()
for town, surplus in towns:
    m.balance.add(sum(ends[town]) == float(surplus))
"""
    roads = enumerate(zip(tails, heads, tolls, most, strict=True))
    tables = {
        "towns": [("town", "surplus"), *((f"t{k}", value) for k, value in enumerate(surplus))],
        "roads": [("road", "from", "to", "toll", "most")],
    }
    tables["roads"] += [(f"r{k}", f"t{i}", f"t{j}", *rest) for k, (i, j, *rest) in roads]
    return model, PYOMO.format(script), tables


def portfolio(rng: np.random.Generator, times: float) -> Model:
    """The weights with the greatest growth over twenty years."""
    n = round(1000 * times)
    model = f"""
sets: {{year: 1..20, asset: 1..{n}}}
data:
  gain[year, asset]: table.csv
variables:
  - w[asset]
maximize: sum(log(sum(gain[y, a] * w[a] for a in asset)) for y in year)
subject_to:
  - sum(w[a] for a in asset) = 1
lower: 0
"""
    goal = f"cp.Maximize(cp.sum(cp.log(table @ (w := cp.Variable({n})))))"
    table = wide("year", np.exp(rng.normal(0.01, 0.2, (20, n))).round(4))
    return model, CVXPY.format(f"{goal}, [cp.sum(w) == 1, w >= 0]"), {"table": table}


def logistic(rng: np.random.Generator, times: float) -> Model:
    """A logistic regression. Each row of its table has been multiplied by its class, 1 or -1."""
    features = rng.normal(size=(n := round(2000 * times), 100))
    classes = np.sign(features @ rng.normal(0, 0.2, 100) + rng.logistic(size=n))
    model = f"""
sets: {{case: 1..{n}, feature: 1..100}}
data:
  z[case, feature]: table.csv
variables:
  - w[feature]
minimize: sum(log(1 + exp(-sum(z[i, j] * w[j] for j in feature))) for i in case)
"""
    goal = "cp.Minimize(cp.sum(cp.logistic(-table @ cp.Variable(100))))"
    return model, CVXPY.format(goal), {"table": wide("case", (features.T * classes).T.round(3))}


def measured(folder: str, *arguments: str, runs: int = 3) -> tuple[float, float, str]:
    """Returns the least seconds of some runs of Python, the peak megabytes, and the output."""
    found = []
    for _ in range(runs):
        start, command = time.perf_counter(), [sys.executable, *arguments]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
            output, usage = process.stdout.read(), os.wait4(process.pid, 0)[2]
        found.append((time.perf_counter() - start, usage.ru_maxrss / 1024, output))
    return min(found)


def main() -> None:
    parser = parser_for(__doc__)
    known = {make.__name__: make for make in (transport, network, portfolio, logistic)}
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--times", type=float, default=1, metavar="N")
    options = parser.parse_args()
    compileall.compile_dir(Path(stationary_cli.__file__).parent, quiet=1)  # As installing does.
    print("| model | variables | ours, s | MB | the script, s | MB | its time ÷ ours |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name in options.names or known:
        model, script, tables = known[name](np.random.default_rng(0), options.times)
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "model.yaml").write_text(model)
            for table, rows in tables.items():
                lines = (",".join(map(str, row)) for row in rows)
                Path(folder, f"{table}.csv").write_text("\n".join(lines))
            command = "-m", "stationary_cli", "solve", "model.yaml", "--json"
            seconds, memory, output = measured(
                folder, *command, runs=3 if options.times == 1 else 1
            )
            answer, beside = json.loads(output), "| |"
            if options.times == 1:
                theirs, their_memory, optimum = measured(folder, "-c", script)
                assert np.isclose(answer["objective"], float(optimum), rtol=1e-5), name
                beside = f"{theirs:.2f} | {their_memory:.0f} | {theirs / seconds:.2f}"
        print(
            f"| {name} | {len(answer['x']):,} | {seconds:.2f} | {memory:.0f} | {beside} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
