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


def test_nonlinear_conditions_and_square_systems():
    model = pe.ConcreteModel()
    model.x, model.y = pe.Var(initialize=1), pe.Var(initialize=-1, bounds=(0.1, None))
    model.root = pe.Constraint(expr=model.y**2 == 2 * model.x)
    model.pair = Complementarity(expr=complements(model.x**3 - 8 >= 0, model.x >= 0))
    assert solved(model, major_iteration_limit=1) == "maxIterations"
    assert solved(model, lemke_start="automatic") == "optimal"
    assert (model.x.value, model.y.value) == pytest.approx((2, 2))


@pytest.mark.parametrize("domain", [pe.Reals, pe.NonNegativeReals])
@pytest.mark.parametrize("way", [1, -1])
def test_the_spelling_of_a_market_does_not_matter(domain, way):
    """Thirty plants meet a demand of 205, so the twenty-first sets the price."""
    m, plants = pe.ConcreteModel(), range(30)
    m.made, m.floor, m.cap = (pe.Var(plants, within=domain) for _ in range(3))
    m.price = pe.Var()
    m.margin = pe.Constraint(plants, rule=lambda m, i: i + m.cap[i] - m.floor[i] == m.price)
    m.balance = pe.Constraint(expr=sum(m.made.values()) == 205)
    pairs = [p for i in plants for p in ((m.floor[i], m.made[i]), (m.cap[i], 10 - m.made[i]))]
    m.pairs = Complementarity(
        range(60), rule=lambda _, k: complements(*(e >= 0 for e in pairs[k][::way]))
    )
    assert (solved(m, time_limit=20), m.price.value) == ("optimal", pytest.approx(20))


def test_reduced_costs_and_the_way_downhill():
    model = workshop(pe.maximize)
    model.rc = pe.Suffix(direction=pe.Suffix.IMPORT)
    assert (solved(model), model.rc[model.x], model.rc[model.y]) == ("optimal", 1, 0)
    model.x.value = model.y.value = 0
    model.profit.set_value(model.x**2)
    assert (solved(model), model.x.value) == ("optimal", 3)
