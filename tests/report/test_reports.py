"""What the commands print for one problem."""

import csv
import io
import json
import os
import re
import shutil
import subprocess
from fractions import Fraction

import pytest
from support import COMMAND, GALLERY, PAPER, as_json, dense_monotone, long_path_yaml

from stationary_cli.report.text import number_text

NAMES = ["[bold red]x[/]", "\x1b[31mred", "=SUM(A1)", "50% & $a_b$ \\input{x} é 名"]
ODD = json.dumps(
    {"name": NAMES[0], "variables": NAMES, "constraints": ["@row"], "A": [[1] * 4], "a": [1]}
    | {"C": [[int(i == j) for j in range(4)] for i in range(4)], "c": [-1] * 4}
)


def words(text):
    return " ".join(text.split())


def saved(problem, write):
    return write("p.json", as_json(problem))


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [
        (Fraction(-4, 17), 4, "-0.2353"),
        (Fraction(1, 17), 4, "0.05882"),
        (123456.7, 4, "123457"),
        (1e-9 / 3, 2, "3.3e-10"),
        (10**400, 4, "1e+400"),
        (Fraction(1, 3), 20, "0." + "3" * 20),
        (-0.0, 4, "0"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_numbers(value, digits, text):
    assert number_text(value, digits) == text


def test_solve_shows_the_choices_the_pivots_the_table_and_the_result(cli):
    ran = cli("solve", PAPER)
    assert (ran.code, ran.err) == (0, "")
    for part in (
        "3 variables, 3 inequalities",
        "x⁰ = (0, 1, 0)",
        "row 6: 3 x1 + 4 x2 + x3 ≤ 4",
        "β = {3, 4, 6}",
        "3 μ2 s2 (5, 11) 1.143",
        "μ3 1 0.05882 0.2 0.2857 0.02857 0.05 0 0",
        "Result: stationary",
        "A row 2 0.5",
        "Verified with residual 0",
    ):
        assert part in words(ran.out)


def test_digits_fractions_and_quiet(cli):
    assert "-0.23529412" in cli("solve", PAPER, "--digits", 8).out
    assert "-4/17" in cli("solve", PAPER, "--fractions").out
    assert cli("solve", PAPER, "--quiet").out.startswith("Result: stationary")


def test_x0_from_the_command_line(cli):
    assert cli("trace", PAPER, "--x0", "-1,5/2,7", "--json").record["x0"] == [-1, 2.5, 7]
    assert "--x0: Step One needs x0 to lie in X" in cli("solve", PAPER, "--x0", "9,9,9").err


@pytest.mark.parametrize(
    "flags", ["--exact --float", "--float --fractions", "--json --csv", "--time-limit nan"]
)
def test_bad_usage(flags, cli):
    ran = cli("solve", PAPER, *flags.split())
    assert (ran.code, ran.out) == (2, "")
    assert flags.split()[0] in ran.err


def test_a_wide_table_wraps_into_blocks_and_cuts_no_number(cli, write):
    path = saved(dense_monotone(6, 12), write)
    shown = cli("trace", path, "--table", "--digits", 12).out
    assert max(map(len, shown.splitlines()[1:])) <= 80
    assert len(lines := re.findall("^x1 (.*)", shown, re.MULTILINE)) > 1
    exported = cli("trace", path, "--csv", "--digits", 12).out.splitlines()[1]
    assert " ".join(lines).split() == exported.split(",")[1:]


def test_a_large_problem_is_abridged_with_a_line_on_the_rest(cli, write):
    path = saved(dense_monotone(60, 120), write)
    shown = cli("solve", path).out
    assert len(shown.splitlines()) < 95
    assert "stationary trace" in shown
    assert "--quiet or --json" in shown
    assert "x60" in cli("solve", path, "--quiet").out


def test_tableaus_mark_each_pivot(cli):
    shown = cli("trace", PAPER, "--tableau", "--fractions").out
    assert "1 0 0 -3/4 -5/2 0 -1 1 -1 -2 -1 0 3 7/2 1" in words(shown)
    assert len(re.findall(r"\[[-0-9/]+\]", shown)) == 6
    one = cli("trace", PAPER, "--iteration", 2).out
    assert re.findall(r"Tableau \d", one) == ["Tableau 2"]
    assert "no iteration 7" in cli("trace", PAPER, "--iteration", 7).err


@pytest.mark.parametrize(
    "flags", ["--table", "--pivots", "--tableau", "--csv", "--latex", "--json"]
)
@pytest.mark.parametrize("arithmetic", ["--exact", "--float"])
def test_each_view_of_each_outcome(flags, arithmetic, cli):
    for name, code in {"portfolio": 0, "ray-with-proof": 3, "empty-set": 4}.items():
        ran = cli("trace", GALLERY / f"{name}.yaml", flags, arithmetic)
        assert (ran.code, bool(ran.out or ran.err)) == (code, True)
    assert cli("trace", PAPER, flags, arithmetic, "--max-pivots", 2).code == 5


def test_json_fields_by_status(cli, write):
    def fields(path, *flags):
        record = cli("solve", path, "--json", *flags).record
        always = "version file status message arithmetic pivot_count seconds residual exists kind"
        always += " method close_call"
        assert set(always.split()) <= set(record)
        return set(record) - {*always.split(), "name", "variables", "constraints"}

    point = {"x", "multipliers"}
    assert fields(PAPER) == point
    assert fields(GALLERY / "workshop-lp.yaml") == point | {"objective", "optimality"}
    assert fields(GALLERY / "inspection-game.yaml") == point | {"strategies", "payoffs"}
    assert fields(GALLERY / "ray-with-proof.yaml") == {"ray", "certificate"}
    assert fields(GALLERY / "ray-without-proof.yaml") == {"ray"}
    assert fields(GALLERY / "empty-set.yaml") == {"certificate"}
    assert fields(write("long.yaml", long_path_yaml()), "--max-pivots", 9) == {"last_iterate"}


def test_names_stay_text_on_the_terminal(cli, write):
    shown = cli("solve", write("odd.json", ODD)).out
    assert "\x1b" not in shown
    assert NAMES[0] in shown
    assert "\\x1b[31mred" in shown


def test_names_stay_text_in_csv(cli, write, monkeypatch):
    monkeypatch.chdir(write("=odd.json", ODD).parent)
    for command in ("trace", "solve"):
        rows = list(csv.reader(io.StringIO(cli(command, "=odd.json", "--csv").out)))
        assert len({len(row) for row in rows}) == 1
        assert any(row[0].startswith("'=") for row in rows)
        assert not any(row[0].startswith(("=", "@")) for row in rows)


def test_names_stay_text_in_latex(cli, write):
    source = cli("trace", write("odd.json", ODD), "--latex").out
    assert r"50\% \& \$a\_b\$ \textbackslash{}input\{x\} \'{e} [U+540D]" in source


def test_latex_sets_currency_signs_subscripts_and_powers(cli, write):
    path = write("signs.yaml", "C: [[1, 0], [0, 1]]\nc: [-1, -1]\nvariables: [p₁ €, m²]\n")
    source = cli("trace", path, "--latex").out
    assert r"p$_1$ \texteuro{}" in source
    assert "m$^2$" in source


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles(cli, write):
    for problem in (write("odd.json", ODD), saved(dense_monotone(12, 24), write)):
        source = write("table.tex", cli("trace", problem, "--latex").out)
        command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", source.name]
        log = subprocess.check_output(command, cwd=source.parent, text=True)
        assert "Output written" in log
        assert "Overfull" not in log


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp437"])
def test_a_console_that_is_not_utf_8(encoding, write):
    environment = os.environ | {"PYTHONIOENCODING": encoding, "COLUMNS": "80"}
    shown = subprocess.check_output([*COMMAND, "solve", write("odd.json", ODD)], env=environment)
    assert "beta = {" in shown.decode(encoding)


def test_colour_only_where_it_is_wanted(cli, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    assert "\x1b[" in cli("solve", PAPER).out
    monkeypatch.setenv("NO_COLOR", "1")
    assert "\x1b[" not in cli("solve", PAPER).out
