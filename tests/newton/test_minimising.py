"""`minimize` ends on a minimum, and says what is known of it."""

import json
import math

import pytest

from stationary_cli import solve

SATURATION = "(v*1/(k + 1) - 10)^2 + (v*2/(k + 2) - 15)^2 + (v*4/(k + 4) - 20)^2"
TARIFF = "minimize: 2*min(x, 1) + 3*max(x - 1, 0) + (x - 3.5)^2"


@pytest.mark.parametrize(
    ("text", "x", "claim"),
    [
        ("maximize: -q^3 + 59.25q^2 - 328.5q\nlower: 0", [36.5], "strict local"),
        (f"minimize: {SATURATION}", [30, 2], "strict local"),
        (TARIFF, [2], "strict local"),
        ("minimize: sqrt(x)\nlower: 0", [0], "strict local"),
        ("minimize: x^4 + y^4 + (x - y)^2", [0, 0], "global"),
        ("maximize: x^0.3*y^0.7\nsubject_to: [x + y <= 10]\nlower: 0\nstart: 0", [3, 7], "global"),
        ("minimize: 4sqrt(x) + 2sqrt(y)\nsubject_to: [x + y >= 20]\nlower: 0", [0, 20], "strict"),
        ("minimize: 3x^4 - 8x^3 + 6x^2\nstart: 1", [0], "strict local"),
        ("minimize: cos(x)\nlower: 0\nupper: 4\nstart: 0", [math.pi], "strict local"),
        ("minimize: (x^2 - 1)^2 + x/4", [-1.029895985], "strict local"),
        ("minimize: (x^2 - 1)^2 + x/4\nstart: 1", [0.967148938], "strict local"),
        ("minimize: x - log(x)\nstart: -1", [1], "global"),
    ],
)
def test_everyday_objectives(text, x, claim, cli, write):
    saved = cli("solve", path := write("p.yaml", text), "--json").record
    assert (saved["x"], saved["close_call"]) == (pytest.approx(x, abs=1e-8), False)
    assert claim in saved["message"]
    assert (saved["optimality"] == "global") == (claim == "global")
    code = cli("check", path, "-", stdin=json.dumps(saved | {"optimality": "global"})).code
    assert code == (claim != "global")


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_steps_do_not_depend_on_the_units(read, unit):
    text = "minimize: 100*(y - (u*x)^2)^2 + (1 - u*x)^2\ndefine: {{u: {}}}\nstart: {{x: {}, y: 1}}"
    plain, scaled = (solve(read(text.format(u, -1.2 / u))) for u in (1, unit))
    assert scaled.x == pytest.approx([1, 1 / unit])
    assert abs(plain.newton_steps - scaled.newton_steps) <= 1


def test_an_infinite_multiplier_is_saved_as_null_and_is_checked(cli, write):
    steep, gentle = (write(f"{p}.yaml", f"minimize: x^{p} + x\nlower: 0") for p in (0.5, 1.5))
    saved = cli("solve", steep, "--json").record
    assert saved["multipliers"]["lower"] == [None]
    finite = saved | {"multipliers": {"lower": [5]}}
    asked = (steep, saved), (gentle, saved), (steep, finite), (steep, {"x": [0]})
    assert [cli("check", p, "-", stdin=json.dumps(own)).code for p, own in asked] == [0, 1, 1, 0]


def test_a_kink_never_passes_by_the_slope_of_one_side(read, cli, write):
    result = solve(read("minimize: abs(x - 1) + (x - 1.2)^2"))
    assert (result.status, "kink" in result.message) == ("failed", True)
    assert cli("check", write("tariff.yaml", TARIFF), "-", stdin="1").code == 1


@pytest.mark.parametrize("text", ["minimize: x^3", "minimize: exp(x)", "maximize: log(x)"])
def test_no_optimum_is_claimed_where_there_is_none(read, text):
    result = solve(read(text))
    assert result.status != "stationary" or result.close_call
