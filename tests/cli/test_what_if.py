"""Scenarios, sampled sweeps, and results in long form."""

import csv
import json
import pickle

import pytest
from support import GALLERY

from stationary_cli import InputError, load, solve, sweep

TAXED = "define: {tax: 0}\nmaximize: (100 - q)*q/(1 + tax) - 20 q\nlower: 0"
CONSUMER = (GALLERY / "consumer.yaml", "--vary", "income", "--from", -50, "--to", 150, "--steps", 4)


def rows(ran):
    return list(csv.DictReader(ran.out.splitlines()))


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_bad_scenario_costs_only_its_own_result(cli, write, jobs):
    table = write("t.csv", "scenario;tax\nnone;0\nslip;high\nblank;\npole;-1\n=half;0,5")
    ran = cli("solve", write("p.yaml", TAXED), "--scenarios", table, "--json", "--jobs", jobs)
    found = [(record["scenario"], record.get("x")) for record in ran.records]
    assert found == [
        ("none", [40]),
        ("slip", None),
        ("blank", None),
        ("pole", None),
        ("=half", [35]),
    ]
    assert (ran.code, "t.csv: line 3" in ran.err) == (2, True)


def test_scenarios_agree_with_set_and_read_the_tables_once(cli, write, monkeypatch):
    model, opened = GALLERY / "transport.yaml", []
    write("far.csv", (GALLERY / "transport-km.csv").read_text().replace("12", "99"))
    single = cli("solve", model, "--set", "km[Hill, Bridge]=99", "--set", "rate=1", "--json").record
    from stationary_cli.formats.native import sets_and_data

    read = sets_and_data.read_text
    monkeypatch.setattr(sets_and_data, "read_text", lambda file: opened.append(file) or read(file))
    for text, files in (("rate,km[Hill, Bridge]\n1,99\n1,99", 4), ("rate,km\n1,far.csv", 5)):
        opened.clear()
        ran = cli("solve", model, "--scenarios", write("t.csv", text), "--json")
        assert ({r["objective"] for r in ran.records}, len(opened)) == (
            {single["objective"]},
            files,
        )


def test_a_misspelt_column_is_refused_before_any_solve(cli, write):
    ran = cli("solve", write("p.yaml", TAXED), "--scenarios", write("t.csv", "taxx\n1"))
    assert (ran.code, ran.out, "did you mean 'tax'?" in ran.err) == (2, "", True)


def test_tidy_rows_have_the_indices_apart_and_keep_labels_as_text(cli, write):
    text = "sets: {s: ['=a', 'b, c']}\nvariables:\n  - x[s]\nminimize: sum((x[i] + 1)^2 for i in s)"
    found = rows(cli("solve", path := write("p.yaml", text), "--tidy", "--only", "x"))
    assert [(r["name"], r["index1"], r["value"]) for r in found] == [
        ("x", "'=a", "-1"),
        ("x", "b, c", "-1"),
    ]
    result = pickle.loads(pickle.dumps(solve(load(path))))
    assert [row["index1"] for row in result.tidy()] == ["=a", "b, c", ""]
    assert "did you mean" in cli("solve", GALLERY / "power.yaml", "--only", "prise").err


def test_only_keeps_a_name_whole_and_the_report_misses_no_family(cli, write):
    text = "sets: {t: 1..40}\nvariables: [x[t], y[t], z[t, t]]\nminimize: 0\nlower: 1\nupper: 1"
    report = cli("solve", path := write("p.yaml", text)).out.partition("Result")[2]
    assert ("\nx[1] " in report, "\ny[1] " in report, "\nz " in report) == (True, True, True)
    assert "\ny[40] " not in report
    only = cli("solve", path, "--only", "y").out.partition("Result")[2]
    assert ("\ny[40] " in only, "x[1]" in only) == (True, False)


def test_a_sampled_sweep_marks_its_gaps_and_is_checked(cli, tmp_path):
    saved = cli("sweep", *CONSUMER, "--json", "-o", tmp_path / "sweep.svg").record
    assert [[p["t"], *p["x"]] for p in saved["points"]] == [
        pytest.approx([t, 0.15 * t, 0.14 * t]) for t in (50, 100, 150)
    ]
    assert [value["t"] for value in saved["unsolved"]] == [-50, 0]
    assert [row["bread"] for row in rows(cli("sweep", *CONSUMER, "--csv"))][:3] == ["", "", "7.5"]
    slack = [
        r["value"] for r in rows(cli("sweep", *CONSUMER, "--tidy")) if r["quantity"] == "slack"
    ]
    assert slack == ["0"] * 3
    moved = [saved["points"][0] | {"t": 100}]
    versions = saved, saved | {"points": moved}, saved | {"status": "stationary"}
    codes = [cli("check", CONSUMER[0], "-", stdin=json.dumps(own)).code for own in versions]
    assert codes == [0, 1, 1]


def test_a_sweep_is_sampled_only_where_it_must_be(read):
    factor = sweep(read(TAXED), 0, 1, vary="tax")
    assert (factor.sampled, len(factor.points), factor.at(0.5).x) == (True, 41, [35])
    with pytest.raises(InputError, match="sampled"):
        factor.at(0.51)
    assert not sweep(load(GALLERY / "cournot.yaml"), 0, 60, vary="capacity").sampled


def test_the_side_of_a_nonlinear_problem_is_swept_with_a_proof(read):
    problem = read("maximize: log(x) + sqrt(2)*log(y)\nsubject_to: {budget: x + y <= 1}")
    for point in sweep(problem, 2, 3, vary="budget", steps=3).points:
        assert abs(point.x[0] - point.t / (1 + 2**0.5)) <= point.radius[0] < 1e-12


def test_the_multiplier_of_the_swept_row_is_shown_even_if_it_stays(cli):
    ran = cli("sweep", GALLERY / "workshop-lp.yaml", "--vary", "timber", "--from", 100, "--to", 110)
    assert "multiplier of timber" in ran.out
