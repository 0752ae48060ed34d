"""What each release offered keeps working. Nothing in a release's folder is ever edited.

`commands.jsonl` has commands with what that release printed for them, without the messages and
times, which may change. `answers/` has answers, sweeps and lists that it saved.
"""

import inspect
import json
from dataclasses import fields
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import stationary_cli
from stationary_cli import (
    InputError,
    Problem,
    Result,
    Status,
    lcp,
    nonlinear,
    qp,
    solve,
    solve_all,
    sweep,
)
from stationary_cli.cli import stationary
from stationary_cli.cli.options import EXIT_CODES

RELEASES = [Path(__file__).with_name(version) for version in ("0.1.0", "0.2.0", "0.3.0", "0.4.0")]
COMMANDS = [
    pytest.param(folder, old, id=" ".join([folder.name, *old["args"]]))
    for folder in RELEASES
    for old in map(json.loads, (folder / "commands.jsonl").read_text().splitlines())
]
ANSWERS = sorted(answer for folder in RELEASES for answer in (folder / "answers").iterdir())
SOLVING = "--exact --float --x0 --tolerance --max-pivots --time-limit --format --set"
FLAGS = {
    "solve": f"{SOLVING} --search --fractions --digits --json --csv --quiet -q --jobs -j "
    "--method --start --warm --all --wide --defined",
    "sweep": f"{SOLVING} --from --to --vary --output -o --csv --json --fractions --digits "
    "--method --defined",
    "trace": f"{SOLVING} --table --pivots --tableau --iteration --csv --latex --json --fractions "
    "--digits",
    "check": "--tolerance --time-limit --format --json --set",
    "show": "--equations --format --set",
    "plot": f"{SOLVING} --output -o --variables",
    "example": "",
}
LIMITS = "arithmetic='auto', tolerance=1e-9, max_pivots=None, time_limit=None"
SIGNATURES = {
    "Problem": "*, C, c, A=None, a=None, Aeq=None, aeq=None, lower=None, upper=None, name='', "
    "variables=None, constraints=None, x0=None, B=None, b=None, beta=None, dc=None, da=None, "
    "daeq=None, dlower=None, dupper=None",
    "solve": f"problem, *, {LIMITS}, search=False, method='auto', start=None",
    "solve_all": f"problem, *, {LIMITS}",
    "sweep": f"problem, first, last, *, vary=None, {LIMITS}",
    "lcp": "M, q, **fields",
    "qp": "*, c, C=None, constant=0, sense='min', **fields",
    "game": "row, column=None, **fields",
    "nonlinear": "F, start, jacobian=None, **fields",
    "load": "path, format=None, *, define=None",
}


def assert_kept(now, then, tolerance):
    """`now` may have more fields."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_kept(now[key], value, tolerance)
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_kept(*pair, tolerance)
    elif now != then:
        assert abs(Fraction(now) - Fraction(then)) <= tolerance


@pytest.mark.parametrize(("folder", "old"), COMMANDS)
def test_commands_print_what_they_did(folder, old, cli, monkeypatch):
    monkeypatch.chdir(folder)
    is_saddle = "downhill" in old.get("json", {})  # Only the paper's method still ends there.
    ran = cli(*old["args"], *["--method", "paper"] * is_saddle)
    assert ran.code == old["exit"]
    if "json" in old:
        assert_kept(ran.record, old["json"], 0 if "--fractions" in old["args"] else 1e-7)
    else:
        assert [word for word in old["words"] if word not in ran.out] == []


@pytest.mark.parametrize("answer", ANSWERS, ids=lambda p: f"{p.parents[1].name} {p.name}")
def test_saved_answers_pass_check(answer, cli):
    problem = json.loads(answer.read_text())["file"]
    changes = ["--set", "capacity=30"] if answer.name == "scenario.json" else []
    assert cli("check", answer.parents[1] / problem, answer, *changes).code == 0


@pytest.mark.parametrize("name", SIGNATURES)
def test_functions_keep_their_parameters(name):
    then = inspect.signature(eval(f"lambda {SIGNATURES[name]}: None")).parameters
    now = inspect.signature(getattr(stationary_cli, name)).parameters
    assert name in stationary_cli.__all__
    for key, old in then.items():
        assert (now[key].kind, now[key].default) == (old.kind, old.default)
        if old.kind == old.POSITIONAL_OR_KEYWORD:
            assert list(now).index(key) == list(then).index(key)
    assert all(new.default is not new.empty for key, new in now.items() if key not in then)


def test_classes_keep_their_attributes():
    attributes = (
        "x multipliers ray certificate last_iterate objective strategies payoffs status message "
        "arithmetic pivot_count seconds residual exists optimality search exact method "
        "close_call unverified_x downhill newton_iterates backward_error"
    )
    assert {field.name for field in fields(Result)} >= set(attributes.split())
    problem = Problem(C=[[1]], c=[2], name="p", variables=["u"])
    for key in ("C", "c", "A", "a", "Aeq", "aeq", "lower", "upper", "B", "b"):
        array = getattr(problem, key)
        assert (type(array), array.dtype, array.flags.writeable) == (np.ndarray, float, False)
    labels = problem.name, problem.variables, problem.constraints
    assert (problem.x0, problem.beta, labels) == (None, None, ("p", ("u",), ()))
    error = InputError("why", place="line 1", file="f")
    assert isinstance(error, ValueError)
    assert (error.cause, error.place, error.file) == ("why", "line 1", "f")


def test_sweeps_and_lists_keep_their_attributes():
    problem = qp(C=[[1]], c=[0], lower=0, upper=2, dlower=1)
    assert (problem.dlower.tolist(), problem.dc, problem.da, problem.daeq) == ([1], *[None] * 3)
    path, listing = sweep(problem, 0, 3), solve_all(problem)
    attributes = (
        "status message first last vary points exact_points arithmetic pivot_count seconds "
        "residual beyond end gaps exact_gaps close_call"
    )
    assert set(vars(path)) >= set(attributes.split())
    assert set(vars(path.points[0])) >= {"t", "x", "multipliers", "objective", "change"}
    assert (path.at(1.5).x.tolist(), path.end.status, path.beyond > 2) == (
        [1.5],
        "infeasible",
        True,
    )
    assert isinstance(listing, Result)
    assert set(vars(listing)) >= {"points", "exact_points", "complete", "continuum"}


@pytest.mark.parametrize("command", FLAGS)
def test_commands_keep_their_flags(command):
    flags = {flag for option in stationary.commands[command].params for flag in option.opts}
    assert flags >= set(FLAGS[command].split())


def test_statuses_keep_their_exit_codes():
    statuses = ["stationary", "failed", "error", "ray", "infeasible", "limit"]
    assert [EXIT_CODES[Status[status.upper()]] for status in statuses] == [0, 1, 2, 3, 4, 5]


def test_problems_keep_replace_and_results_their_newton_steps():
    problem = lcp([[2]], [-4])
    assert solve(problem.replace(M=[[1]], q=[-3])).x.tolist() == [3]
    result = solve(nonlinear(lambda x: x**2 - 4, [1]))
    assert result.newton_steps == len(result.newton_iterates) - 1 > 0
    assert set(vars(result.newton_iterates[0])) >= {"residual", "length", "pivots"}
