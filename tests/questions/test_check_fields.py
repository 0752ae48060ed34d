"""`check` judges every field of an answer, and names all that a point misses."""

import json

import pytest
from support import GALLERY

SWEEP = ("sweep", "--vary", "capacity", "--from", -10, "--to", 60)


@pytest.mark.parametrize(
    ("command", "change"),
    [
        (("solve", "--all"), lambda saved: saved["points"][0]["defined"].update(price=1)),
        (("solve", "--all"), lambda saved: saved.update(optimality="unbounded")),
        (("solve", "--all"), lambda saved: saved.update(exists=False)),
        (("solve",), lambda saved: saved["variables"].reverse()),
        (("solve",), lambda saved: saved.update(radius=[0] * len(saved["x"]))),
        (SWEEP, lambda saved: saved["points"][1]["defined"].update(price=1)),
        (SWEEP, lambda saved: saved.update(points=saved["points"][:1])),
        (SWEEP, lambda saved: saved.update(points=saved["points"][1:])),
        (SWEEP, lambda saved: saved.update(points=[])),
        (SWEEP, lambda saved: saved["variables"].reverse()),
    ],
)
def test_a_false_field_is_rejected(command, change, cli):
    path = GALLERY / "cournot.yaml"
    saved = cli(command[0], path, *command[1:], "--json").record
    assert cli("check", path, "-", stdin=json.dumps(saved)).code == 0
    change(saved)
    assert cli("check", path, "-", stdin=json.dumps(saved)).code == 1


@pytest.mark.parametrize("power", [1, 2])
def test_the_start_is_judged_and_every_miss_is_named(power, cli, write):
    rows = f"  small: x + y = 2.01\n  fine: y^{power} = z\n  large: z + x = 5\n"
    ran = cli("check", write("p.yaml", f"equations:\n{rows}start: 1"), "--json")
    assert ran.code == 1
    assert ran.record["misses"] == [
        {"name": "large", "left": 2, "right": 5},
        {"name": "small", "left": 2, "right": 2.01},
    ]
    calibrated = rows.replace("2.01", "2").replace("5", "2").replace("z + x", "z + 2x - y")
    assert cli("check", write("p.yaml", f"equations:\n{calibrated}start: 1")).code == 0


def test_without_a_start_there_is_nothing_to_check(cli):
    ran = cli("check", GALLERY / "braess.yaml")
    assert (ran.code, "nothing to check" in ran.err) == (2, True)


def test_a_bare_x_passes_where_a_row_holds_variables_of_both_kinds(cli, write):
    path = write(
        "p.yaml", "variables: [x, y]\nF: {x: x - 3}\nequations: [y = 1]\nsubject_to: [x + y <= 2]"
    )
    assert [cli("check", path, "-", stdin=x).code for x in ("1 1", "2 0")] == [0, 1]
