"""AMPL's text format, without a modelling tool."""

import pytest

from stationary_cli import InputError, load, solve


def nl(variables, rows, objectives, entries, body):
    header = f"g3 1 1 0\n{variables} {rows} {objectives} 0 0\n0 0\n0 0\n0 0 0\n0 0 0 1\n0 0 0 0 0"
    return f"{header}\n{entries}\n0 0\n0 0 0 0 0\n" + body.replace("; ", "\n") + "\n"


# Minimise (x - 3)^2 + y, with x - 3 as a named expression, x - y <= 1 and y >= 0.
PROGRAM = nl(
    2, 1, 1, "2 1", "V2 1 0; 0 1; n-3; C0; n0; O0 0; o5; v2; n2; r; 1 1; b; 3; 2 0; "
    "J0 2; 0 1; 1 -1; G0 1; 1 1",
)  # fmt: skip
# 0 <= x with 2x + y - 4 >= 0, and the equation x - y = 1 for the free y.
CONDITIONS = nl(
    2, 2, 0, "4 0", "C0; n-4; C1; n0; x1; 0 2; r; 5 1 1; 4 1; b; 2 0; 3; "
    "J0 2; 0 2; 1 1; J1 2; 0 1; 1 -1",
)  # fmt: skip


def test_a_program(write):
    result = solve(load(write("m.nl", PROGRAM)))
    assert (result.x.tolist(), result.objective) == ([2.5, 1.5], 1.75)


def test_conditions_with_the_names_beside_them(write):
    write("m.col", "flow\nprice\n")
    problem = load(write("m.nl", CONDITIONS))
    assert problem.variables == ("flow", "price")
    assert solve(problem).x.tolist() == pytest.approx([5 / 3, 2 / 3])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PROGRAM.replace("n2\n", "n3\n"), "the objective has a nonlinear term"),
        (PROGRAM.replace("C0\nn0", "C0\no2\nv0\nv1"), "row 1 has a nonlinear term"),
        (PROGRAM.replace("0 0 0 0 0\n2 1", "0 1 0 0 0\n2 1"), "1 integer variable"),
        (PROGRAM[: PROGRAM.index("G0")], "missing"),
        ("b" + PROGRAM[1:] + "\0\1", "binary"),
    ],
    ids=["cube", "product", "integer", "cut short", "binary"],
)
def test_refusals_reach_the_caller_of_the_protocol_too(text, words, write, cli):
    path = write("m.nl", text)
    with pytest.raises(InputError, match=words):
        load(path)
    assert cli(path, "-AMPL").code == 0
    answer = path.with_suffix(".sol").read_text()
    assert words in answer
    assert answer.endswith("objno 0 500\n")


def test_the_sol_file(write, cli):
    path = write("m.nl", PROGRAM)
    assert cli(path.with_suffix(""), "-AMPL", "tolerance=1e-8").code == 0
    lines = path.with_suffix(".sol").read_text().splitlines()
    assert " ".join(lines[1:]) == " Options 3 1 1 0 1 1 2 2 -1.0 2.5 1.5 objno 0 0"


@pytest.mark.parametrize(("options", "code"), [("max_pivots=0", 400), ("colour=red", 500)])
def test_options_from_the_environment(options, code, write, cli, monkeypatch):
    monkeypatch.setenv("stationary_options", options)
    cli(path := write("m.nl", PROGRAM), "-AMPL")
    assert path.with_suffix(".sol").read_text().endswith(f"objno 0 {code}\n")
