"""stationary check"""

import io
import json

import numpy as np
import pytest
from support import GALLERY, PAPER, as_json, needing_search

from stationary_cli import load

COURNOT = GALLERY / "cournot.yaml"
MODELS = sorted(GALLERY.glob("*.yaml"))
VERSION_1 = (
    '{"version": 1, "file": "eaves-1977.yaml", "status": "stationary", "message": "", '
    '"arithmetic": "exact", "pivot_count": 6, "seconds": 0.004, "residual": 0.0, "exists": true, '
    '"x": ["-1", "5/2", "-1"], "multipliers": {"A": ["0", "1/2", "0"], "Aeq": [], '
    '"lower": ["0", "0", "0"], "upper": ["0", "0", "0"]}}'
)


@pytest.mark.parametrize("flag", ["--exact", "--fractions", "--float"])
@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_our_own_answers_are_accepted(path, flag, cli):
    saved = cli("solve", path, "--json", flag)
    if flag != "--float" and load(path).definition.function:
        assert (saved.code, "needs an affine F" in saved.err) == (2, True)
        return
    ran = cli("check", path, "-", "--json", stdin=saved.out)
    assert (ran.code, ran.record["accepted"]) == (0, True)
    assert ran.record["status"] == saved.record["status"]


def test_an_answer_may_hold_numbers_too_small_for_a_problem_file(cli, write):
    path = write("p.yaml", "kind: game\nrow: [[1e-300, 0], [0, 1e-300]]")
    assert cli("check", path, "-", stdin=cli("solve", path, "--json", "--fractions").out).code == 0


def test_an_answer_of_version_1_opens(cli):
    ran = cli("check", PAPER, "-", stdin=VERSION_1)
    assert ran.code == 0
    assert "Checked exactly" in ran.out


@pytest.mark.parametrize(
    ("model", "change", "words"),
    [
        ("cournot", {"x": [25, 15, 6]}, "x lies in X: off by 1 at pipeline"),
        ("cournot", {"x": [24, 16, 5]}, "balance F(x): off by 1 at Birch"),
        ("cournot", {"x": ["25", "15", "4999999999999/1000000000000"]}, "only active rows"),
        ("cournot", {"exists": False}, "'exists' follows"),
        ("workshop-lp", {"objective": 1601}, "the objective is as stated: off by 1"),
        ("nonconvex-qp", {"optimality": "global"}, "the problem is convex"),
        ("inspection-game", {"payoffs": {"row": 9, "column": 9}}, "the payoffs are as stated"),
        ("ray-with-proof", {"ray": {"point": [0, 0], "direction": [1, -1]}}, "stays in X"),
        ("ray-without-proof", {"exists": False}, "no stationary point exists"),
        ("ray-without-proof", {"certificate": {"A": [1]}}, "rows cancel"),
        ("empty-set", {"certificate": {"A": [1, 1, 0]}}, "rows cancel"),
    ],
)
def test_damage_is_named_and_measured(model, change, words, cli):
    path = GALLERY / f"{model}.yaml"
    answer = json.dumps(cli("solve", path, "--json").record | change)
    ran = cli("check", path, "-", stdin=answer)
    assert ran.code == 1
    assert any(line.startswith("FAILS") and words in line for line in ran.out.splitlines())


@pytest.mark.parametrize(
    "text",
    ["25 15 5", "[25, 15, 5]", "x\n25\n15\n5\n", '{"x": [25, 15, 5]}', "25.00000001,15,4.99999999"],
)
def test_a_bare_x_gets_its_multipliers(text, cli):
    ran = cli("check", COURNOT, "-", "--json", stdin=text)
    assert ran.code == 0
    assert ran.record["multipliers"]["A"] == pytest.approx([20])


def test_a_bare_x_at_a_degenerate_point_and_from_an_array(cli, write):
    array = io.BytesIO()
    np.save(array, [0, 1e-12, 1])
    assert cli("check", GALLERY / "degenerate.yaml", write("x.npy", array.getvalue())).code == 0
    assert cli("check", GALLERY / "degenerate.yaml", "-", stdin="1 0 0").code == 1


def test_a_rough_x_is_told_which_tolerance_it_meets(cli):
    rough = "25.0001 14.9999 5"
    ran = cli("check", COURNOT, "-", stdin=rough)
    assert ran.code == 1
    assert "--tolerance 1e-06" in " ".join(ran.out.split())
    assert cli("check", COURNOT, "-", "--tolerance", "1e-6", stdin=rough).code == 0


def test_a_searchs_verdict_is_checked_by_searching_again(cli, write):
    path = write("p.json", as_json(needing_search()))
    saved = cli("solve", path, "--search", "--json")
    assert saved.record["exists"] is False
    assert cli("check", path, "-", stdin=saved.out).code == 0


def test_answers_that_prove_nothing(cli):
    assert cli("check", PAPER, "-", stdin=cli("solve", "absent", "--json").out).code == 1
    stopped = cli("solve", PAPER, "--json", "--max-pivots", 2).out
    assert cli("check", PAPER, "-", stdin=stopped).code == 5


def test_the_right_line_of_a_batch_is_taken(cli, write):
    assert cli("check", COURNOT, write("all.jsonl", cli("solve", GALLERY, "--json").out)).code == 0


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1 2", "needs 3"),
        ('{"x": [1, 2, NaN]}', "not a number"),
        ('{"status": "ray"}', "ray.point is missing"),
        ('{"version": 2}', "upgrade"),
        ('{"x": [1, ', "not valid JSON"),
    ],
)
def test_a_malformed_answer_is_bad_input(text, words, cli):
    ran = cli("check", COURNOT, "-", stdin=text)
    assert ran.code == 2
    assert words in ran.err
