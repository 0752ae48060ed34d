"""AMPL's format, without a modelling tool."""

import math

import pytest
from samples import CONDITIONS, CURVED, PROGRAM, binary, nl

from stationary_cli import InputError, load, solve


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("text", [PROGRAM, CONDITIONS, CURVED], ids=["program", "pairs", "curved"])
def test_a_binary_file_is_read_as_its_twin(text, order, write):
    twins = (write("text.nl", text), write("binary.nl", binary(text, order)))
    first, second = (solve(load(path)).x.tolist() for path in twins)
    assert first == second


def test_kinks_conditions_and_fixed_parameters(write, cli):
    assert solve(load(path := write("m.nl", CURVED))).x == pytest.approx([2, 3])
    assert solve(load(write("shown.yaml", cli("show", path).out))).x == pytest.approx([2, 3])
    product = CURVED.replace(CURVED[CURVED.index("C0") : CURVED.index("x1")], "C0\no2\nv0\nv1\n")
    assert solve(load(write("m.nl", product))).arithmetic == "exact"


@pytest.mark.parametrize(
    ("words", "is_written"), [(["-s", "m"], True), (["m", "wantsol=1"], True), (["m"], False)]
)
def test_the_standard_flags_and_the_echoed_header(words, is_written, write, cli, monkeypatch):
    path = write("m.nl", PROGRAM.replace("g3 1 1 0", "g3 0 1 0"))
    monkeypatch.chdir(path.parent)
    assert (cli(*words).code, path.with_suffix(".sol").exists()) == (0, is_written)
    assert not is_written or "Options\n3\n0\n1\n0\n" in path.with_suffix(".sol").read_text()
    assert "time_limit" in cli("-=").out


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
        (PROGRAM.replace("C0\nn0", "C0\no2\nv0\nv1"), "row 1 has a nonlinear term"),
        (PROGRAM.replace("0 0 0 0 0\n2 1", "0 1 0 0 0\n2 1"), "1 integer variable"),
        (PROGRAM[: PROGRAM.index("G0")], "missing"),
        ("b" + PROGRAM[1:] + "\0\1", "binary"),
        (PROGRAM.replace("0 0\n0 0\n0 0 0", "0 0 1 0\n0 0\n0 0 0"), "1 complementarity condition"),
    ],
    ids=["product", "integer", "cut short", "binary", "lost pair"],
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
    assert " ".join(lines[1:15]) == " Options 3 1 1 0 1 1 2 2 -1.0 2.5 1.5 objno 0 0"
    assert lines[15:19] == ["suffix 4 2 3 0 0", "rc", "0 0.0", "1 0.0"]


@pytest.mark.parametrize(
    ("options", "code"),
    [("max_pivots=0", 400), ("time_limit soon", 500), ("colour=red version max_iter=1e3", 0)],
)
def test_options_from_the_environment(options, code, write, cli, monkeypatch):
    monkeypatch.setenv("stationary_options", options)
    cli(path := write("m.nl", PROGRAM), "-AMPL")
    assert path.with_suffix(".sol").read_text().count(f"objno 0 {code}\n") == 1


@pytest.mark.parametrize(
    ("condition", "x"),
    [("n-1", 10), ("n0", 20), ("o34; n-2", 20), ("o21; n-1; n2", 10), ("o20; n-1; o3; n1; n0", 10)],
)
def test_any_number_but_zero_is_true_and_a_side_not_taken_is_not_evaluated(condition, x, write):
    body = f"C0; o16; o35; {condition}; n10; n20; r; 4 0; b; 3; J0 1; 0 1"
    assert solve(load(write("p.nl", nl(1, 1, 0, "1 0", body)))).x.tolist() == [x]


def test_odd_headers_suffixes_and_options_of_the_protocol(write, cli):
    path = write("p.nl", PROGRAM.replace("g3 1 1 0", "g0") + "S0 1 sos_priority\n0 1\n")
    said = cli(path, "-AMPL", "log_file=my run.txt", "max_pivots=0").out
    assert "limit of 0 pivots" in said
    assert said.rstrip().endswith("ignored: log_file.")
    assert "Options\n3\n1\n1\n0\n" in path.with_suffix(".sol").read_text()


def test_a_smooth_objective_is_minimised(write):
    result = solve(load(write("m.nl", PROGRAM.replace("n2\n", "n4\n"))))
    x = 3 - 0.25 ** (1 / 3)
    assert (result.x, result.optimality) == (pytest.approx([x, x - 1]), "global")


@pytest.mark.parametrize(
    ("expression", "value", "x"), [("o79; v0", 0.75, math.log(3)), ("o80; v0; n2", -9, -3)]
)
def test_the_logistic_function_and_the_signed_power(expression, value, x, write):
    body = f"C0; {expression}; x1; 0 -0.5; r; 4 {value}; b; 3; J0 1; 0 0"
    assert solve(load(write("p.nl", nl(1, 1, 0, "1 0", body)))).x == pytest.approx([x])


def test_the_code_for_an_unbounded_program_comes_with_a_feasible_point(write, cli):
    path = write("p.nl", nl(1, 0, 1, "0 1", "O0 0; n0; b; 2 7; G0 1; 0 -1"))
    cli(path, "-AMPL")
    *_, x, ending = path.with_suffix(".sol").read_text().splitlines()
    assert ending == "objno 0 300"
    assert float(x) >= 7
