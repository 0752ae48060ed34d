"""Real Pyomo calls the installed command."""

import os
import re
import runpy
import sysconfig

import pyomo.environ as pe
import pytest
from pyomo.mpec import Complementarity, complements
from support import ROOT


@pytest.fixture(autouse=True)
def _command_on_the_path(monkeypatch):
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"])


def solved(model, **options):
    results = pe.SolverFactory("asl:stationary").solve(model, load_solutions=False, options=options)
    if (ending := str(results.solver.termination_condition)) == "optimal":
        model.solutions.load_from(results)
    return ending


def linear_conditions(M, q):
    model, places = pe.ConcreteModel(), range(len(q))
    model.z = pe.Var(places)
    model.pairs = Complementarity(
        places,
        rule=lambda m, i: complements(
            m.z[i] >= 0, sum(M[i][j] * m.z[j] for j in places) + q[i] >= 0
        ),
    )
    return model


def workshop(sense):
    model = pe.ConcreteModel()
    model.x, model.y = pe.Var(bounds=(0, 3)), pe.Var(bounds=(0, None))
    model.hours = pe.Constraint(expr=model.x + model.y <= 4)
    model.profit = pe.Objective(expr=sense * -(3 * model.x + 2 * model.y), sense=sense)
    model.dual = pe.Suffix(direction=pe.Suffix.IMPORT)
    return model


def test_the_manuals_model(write, capsys):
    page = (ROOT / "docs" / "pyomo.md").read_text(encoding="utf-8")
    script, printed = re.findall(r"(?s)```(?:python|text)\n(.*?)```", page)
    runpy.run_path(str(write("model.py", script)))
    assert capsys.readouterr().out == printed


def test_a_mixed_model_keeps_its_equations():
    model = linear_conditions([[1]], [0])
    model.price, model.sold = pe.Var(), pe.Var()
    model.demand = pe.Constraint(expr=model.price == 10 - 2 * model.sold)
    model.supply = Complementarity(expr=complements(model.sold >= 0, 1 + model.sold >= model.price))
    assert solved(model) == "optimal"
    assert (model.sold.value, model.price.value) == (3, 4)


@pytest.mark.parametrize("sense", [pe.minimize, pe.maximize])
def test_duals_are_the_objectives_rates(sense):
    model = workshop(sense)
    assert solved(model) == "optimal"
    assert (model.x.value, model.y.value, model.dual[model.hours]) == (3, 1, -2 * sense)


def test_a_quadratic_objective():
    model = workshop(pe.minimize)
    model.profit.set_value((model.x - 4) ** 2 + (model.y - model.x) ** 2)
    assert solved(model) == "optimal"
    assert (model.x.value, model.y.value) == pytest.approx((2.4, 1.6))


def test_termination_conditions():
    model = workshop(pe.maximize)
    assert solved(model, max_pivots=0) == "maxIterations"
    model.hours.set_value(model.x + model.y <= -1)
    assert solved(model) == "infeasible"
    model.hours.set_value(model.x - model.y <= 1)
    assert solved(model) == "unbounded"


def test_a_ray_without_a_proof_leads_to_the_search():
    model = linear_conditions([[-1, 2], [2, -1]], [-1, -1])
    assert solved(model) == "optimal"
    assert [z.value for z in model.z.values()] == [1, 1]
    assert solved(linear_conditions([[-1]], [-1])) == "infeasible"


def test_the_current_values_are_the_start():
    model = linear_conditions([[-1]], [2])
    model.z[0].value = 1.9
    assert (solved(model), model.z[0].value) == ("optimal", 2)


def test_a_written_model_is_shown_in_its_own_names(cli, tmp_path):
    model = linear_conditions([[2, 1], [1, 2]], [-4, 1])
    pe.TransformationFactory("mpec.nl").apply_to(model)
    model.write(str(path := tmp_path / "m.nl"), io_options={"symbolic_solver_labels": True})
    record = cli("solve", path, "--json").record
    assert dict(zip(record["variables"], record["x"], strict=True)) == {"z[0]": 2, "z[1]": 0}
    assert cli("trace", path).code == 0


def test_an_objective_with_complementarity_is_refused(cli, tmp_path):
    model = linear_conditions([[2]], [-4])
    model.cost = pe.Objective(expr=model.z[0])
    pe.TransformationFactory("mpec.nl").apply_to(model)
    model.write(str(path := tmp_path / "m.nl"))
    assert "objective as well as complementarity" in cli("solve", path).err
