"""Models as textbooks write them: equations, relations in F, objectives and indexed names."""

import csv
import json
import math
import shutil
import subprocess

import numpy as np
import pytest
from support import GALLERY

from stationary_cli import InputError, Problem, load, solve, solve_all, sweep
from stationary_cli.expressions.operators import FUNCTIONS

MARKET = "F:\n  a: 10 + a >= price\n  b: 70 + b >= price\nequations:\n  - price = 100 - a - b\n"
TEXTBOOK = {
    "IS-LM": (
        "define: {C: 200 + 0.75 (Y - 100), I: 200 - 25 r}\nequations:\n"
        "  IS: Y = C + I + 100\n  LM: Y - 100 r = 500",
        [1100, 6],
    ),
    "diet": (
        "minimize: 0.6 x1 + 0.35 x2\nsubject_to:\n  - 5x1 + 7x2 >= 8\n  - 4x1 + 2x2 >= 15\n"
        "  - x1, x2 >= 0",
        [3.75, 0],
    ),
    "transport": (
        "minimize: 2 x[a, 1] + 3 x[a, 2] + 4 x[b, 1] + x[b, 2]\nsubject_to: [x[a,1] + x[b,1] = 5, "
        "x[a,2] + x[b,2] = 7]\nlower: 0\nupper: {x[b, 2]: 6}",
        [5, 1, 0, 6],
    ),
    "box": ("maximize: V(x, y, z) = x*y*z\nsubject_to: [x + y + z = 12, x, y, z >= 0]", [4, 4, 4]),
    "can": ("minimize: 2 pi*r^2 + 2000/r\nlower: 0", [(500 / math.pi) ** (1 / 3)]),
    "Cobb-Douglas": (
        "maximize: K^(1/3) * L^(2/3)\nsubject_to: 2K + 4L <= 1200\nlower: 0",
        [200, 200],
    ),
    "cake": (
        "maximize: sqrt(c[0]) + 0.5 sqrt(c[1])\nsubject_to:\n  - c[0] + c[1] = 5\n"
        "  - c[0] >= 0, c[1] >= 0",
        [4, 1],
    ),
    "Kelly": ("maximize: 0.6 ln(1 + f) + 0.4 ln(1 - f)\nlower: 0\nupper: 1", [0.2]),
    "Solow": ("equations: 0.2 k^0.5 = 0.05 k\nstart: 10", [16]),
    "circle and line": ("equations: [x^2 + y^2 = 25, y = x + 1]\nlower: 0", [3, 4]),
    "Rosenbrock": ("minimize: (1 - x)^2 + 100 (y - x^2)^2\nstart: [-1.2, 1]", [1, 1]),
    "entropy": (
        "minimize: p*ln(p) + q*ln(q) + r*ln(r)\n"
        "subject_to: [p + q + r = 1, q + 2r = 10/7]\nlower: 0",
        [1 / 7, 2 / 7, 4 / 7],
    ),
    "newsvendor": (
        "F:\n  q: (1 + erf((q - 100) / (20 sqrt(2)))) / 2 >= 0.975\nstart: 100",
        [139.19928],
    ),
    "peak": ("minimize: cos(x)\nlower: 0\nupper: 2 pi\nstart: 0", [math.pi]),
    "flat peak": ("minimize: -x^4\nlower: 0\nupper: 2\nstart: 0", [2]),
    "saddle": ("minimize: x^4 - 2x^2 + y^2\nlower: {x: 0}\nstart: {y: 1}", [1, 0]),
    "bounds steer": ("equations: [x^2 - 2x = 3]\nlower: 0\nstart: 0.1", [3]),
    "sides swapped": ("equations: [3 = x^2 - 2x]\nlower: 0\nstart: 0.1", [3]),
    "rows steer": ("equations: [3 = x^2 - 2x]\nsubject_to: [x >= 0]\nstart: 0.1", [3]),
    "own pi": ("F: {pi: pi - 2}", [2]),
    "market": (f"{MARKET}lower: 0", [45, 0, 55]),
    "clearing": ("F:\n  p: 100 - 3p = 10 + 2p\nlower: 0", [18]),
    "free goods": ("F:\n  p: 4 - 3p <= 10 + 2p\nlower: 0", [0]),
    "free linear F": ("F: {x: x + y - 10, y: x - y - 2}", [6, 4]),
    "only constraints": ("variables: [x, y]\nsubject_to: [x + y = 3, x - y = 1]", [2, 1]),
    "past a bound that pushes": ("F: {a: a - 2p, p: a - 3p + 1 = 0}\nlower: 0", [2, 1]),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", TEXTBOOK)
def test_textbook_models_are_solved_checked_and_shown(name, write, cli, read):
    text, x = TEXTBOOK[name]
    path = write("model.yaml", text)
    saved = cli("solve", path, "--json").record
    assert (saved.get("x"), saved["close_call"]) == (pytest.approx(x, abs=1e-12, rel=1e-7), False)
    assert cli("check", path, "-", stdin=json.dumps(saved)).code == 0
    assert cli("solve", path).code == 0
    for view in ([], ["--equations"]):
        assert solve(read(cli("show", path, *view).out)).x == pytest.approx(x, abs=1e-12, rel=1e-7)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("equations: [x^2 + y^2 = 1]", r"2 variables \(x, y\) but 1 equation"),
        ("equations: [x <= 1]", "belongs under subject_to"),
        ("maximize: 3 corm\nsubject_to: [corn <= 4]", "did you mean 'corm'"),
        ("maximize: 3x + 2y + xy", r"could mean x\*y"),
        ("minimize: lnx + x", r"could mean ln\(x\)"),
        ("minimize: e^x - 2x", "exp"),
        ("define: {k: 2}\nminimize: k[x] + x^2", r"could mean k\*\[x\]"),
        ("maximize: z = 3x\nsubject_to: [z <= 1]", "an expression is expected"),
        ("minimize: k u", r"as in k\*u"),
        ("minimize: (x + 1)(y + 1)", r"write \* between"),
        ("minimize: x + y\nsubject_to:\n  - 0 <= x, y <= 1", "comma"),
        ("minimize: x\nsubject_to: [x^2 <= 1]", "its multiplier"),
        ("minimize: x\nequations: [x = 1]", "under subject_to"),
    ],
)
def test_what_cannot_be_read_says_what_to_write(text, words, read):
    with pytest.raises(InputError, match=words):
        read(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("minimize: y + 2x\nlower: [1, 2]", "first appear: y, x"),
        ("minimize: (pi - 2)^2 + y^2", "pi is taken"),
        ("define: {price: 3}\nminimize: (prcie - x)^2", "apart from 'price'"),
    ],
)
def test_a_likely_slip_in_undeclared_names_gets_a_warning(text, words, read):
    with pytest.warns(UserWarning, match=words):
        read(text)


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("equations: [x^2 = 1]\nlower: 2", "failed"),
        ("equations: [x + y = 3, x - y = 1]\nlower: 2", "infeasible"),
        ("F:\n  p: 4 - 3p = 10 + 2p\nlower: 0", "infeasible"),
        (f"{MARKET}lower: 0\nupper: {{price: 20}}", "failed"),
        ("minimize: ln(x)\nlower: 0\nupper: 1", "limit failed"),
        ("minimize: exp(-x)\nlower: 0", "limit failed"),
        ("maximize: x^3\nlower: 1", "limit failed"),
    ],
)
def test_no_answer_is_given_where_there_is_none(text, status, read):
    assert solve(read(text)).status in status.split()


def test_a_bound_that_keeps_an_equation_from_holding_is_never_accepted(write, cli):
    path = write("p.yaml", f"define: {{top: 20}}\n{MARKET}lower: 0\nupper: {{price: top}}")
    assert cli("check", path, "-", stdin="[10, 0, 20]").code == 1
    with pytest.raises(InputError, match="keeps an equation from holding"):
        solve_all(load(path))
    found = sweep(load(path), 90, 20, vary="top")
    assert (found.sampled, found.points[0].t, found.unsolved[-1].t) == (True, 90, 20)


@pytest.mark.parametrize("arithmetic", ["exact", "float"])
@pytest.mark.parametrize("seed", range(12))
def test_a_linear_system_is_always_decided(seed, arithmetic):
    rng = np.random.default_rng(seed)
    C, c = rng.integers(-3, 4, (5, 4)) @ rng.integers(-3, 4, (4, 5)), rng.integers(-3, 4, 5)
    rows = {"Aeq": rng.integers(1, 4, (1, 5)), "aeq": [1]} if seed % 3 == 2 else {}
    result = solve(Problem(C=C, c=C @ c if seed % 3 == 1 else c, **rows), arithmetic=arithmetic)
    assert result.exists == (result.certificate is None)
    assert result.exists or seed % 3 != 1


def test_the_papers_method_keeps_its_ray(read):
    assert solve(read(TEXTBOOK["free linear F"][0]), method="paper").status == "ray"


@pytest.mark.parametrize("name", FUNCTIONS)
def test_gradients_agree_with_differences(name, read):
    call = ", ".join(
        ["1 + x*y" if name == "acosh" else "x*y", "x/y", "y^x"][: FUNCTIONS[name].operands]
    )
    definition = read(f"maximize: x*{name}({call}) + (x + y)^3").definition
    x, cost = np.array([0.4, 0.7]), definition.kind.cost
    slopes = [(cost(x + h) - cost(x - h)) / 2e-6 for h in 1e-6 * np.eye(2)]
    assert definition.function.values(x) == pytest.approx(slopes, rel=1e-6)


def test_answers_have_the_defined_values(cli):
    path = GALLERY / "cournot.yaml"
    saved = cli("solve", path, "--json", "--fractions", "--set", "capacity=61/2").record
    assert saved["defined"] == {"capacity": "61/2", "price": "139/2"}
    saved = cli("solve", path, "--json").record
    assert cli("check", path, "-", stdin=json.dumps(saved | {"defined": {"price": 1}})).code == 1
    assert cli("solve", path, "--json", "--set", "capacity=-1").record["defined"] == {
        "capacity": -1
    }
    (row,) = csv.DictReader(cli("solve", path, "--csv", "--wide", "--defined").out.splitlines())
    assert (row["capacity"], row["price"]) == ("45", "55")
    flags = "--vary", "capacity", "--from", 0, "--to", 60, "--csv", "--defined"
    rows = csv.DictReader(cli("sweep", path, *flags).out.splitlines())
    assert [(r["capacity"], r["price"]) for r in rows][:2] == [("0", "100"), ("10", "90")]


def test_the_report_uses_the_users_own_terms(write, cli):
    path = write(
        "p.yaml", "maximize: status + 2 x11\nsubject_to: [1 <= status + x11 <= 4]\nlower: 0"
    )
    report = cli("solve", path).out
    assert "status + x11 <= 4" in report
    assert "A row" not in report
    assert "x2" not in report
    assert cli("solve", path, "--csv", "--wide").out.startswith(
        "file,status,point,objective,status (2)"
    )
    assert cli("sweep", path, "--vary", "A row 1", "--from", 2, "--to", 3).code == 0
    assert "kind: game" in cli("show", GALLERY / "inspection-game.yaml", "--equations").out


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
@pytest.mark.parametrize("name", ["eaves-1977", "spatial-prices", "portfolio"])
def test_the_latex_fits_its_pages_after_one_pass(name, cli, write, tmp_path):
    flags = "--latex", "--table", "--pivots", "--tableau", "--fractions"
    path = write("path.tex", cli("trace", GALLERY / f"{name}.yaml", *flags).out)
    log = subprocess.run(
        ["pdflatex", "-halt-on-error", path],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=True,
    ).stdout
    assert "Overfull" not in log
    assert "Rerun" not in log
