"""Labels decide the order, and workbooks and bundles of arrays are read by part."""

import io
import random

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse as sp

from stationary_cli import InputError, load
from stationary_cli.formats import read

C = ",wheat,corn,rice\nwheat,4,1,0\ncorn,1,3,1\nrice,0,1,2"
IDS = ",101,205,307\n205,1,3,1\n101,4,1,0\n307,0,1,2"
MATRIX, COSTS = [[4, 1, 0], [1, 3, 1], [0, 1, 2]], [-9, -14, -5]


@pytest.fixture
def joined(write):
    def make(more="", **tables):
        lines = [
            f"{key}: {write(f'{k}.csv', text).name}" for k, (key, text) in enumerate(tables.items())
        ]
        return read(str(write("p.yaml", "\n".join([*lines, more]))))

    return make


@pytest.mark.parametrize(
    ("square", "costs"),
    [
        (C, ",cost\ncorn,-14\nrice,-5\nwheat,-9"),
        (C, "Rice , WHEAT,corn\n-5,-9,-14"),
        (C, ",index,cost\n0,corn,-14\n1,wheat,-9\n2,rice,-5"),
        (IDS, ",cost\n307,-5\n101,-9\n205,-14"),
        ("id" + IDS, "id,cost\n307,-5\n101,-9\n205,-14"),
        (IDS, ",id,cost\n0,307,-5\n1,101,-9\n2,205,-14"),
        (IDS, "307,101,205\n-5,-9,-14"),
        (",0,1,2\n0,4,1,0\n1,1,3,1\n2,0,1,2", ",cost\n1,-14\n0,-9\n2,-5"),
    ],
)
def test_tables_are_matched_by_label(joined, square, costs):
    problem, source = joined(C=square, c=costs)
    assert (problem.C.tolist(), problem.c.tolist(), source.warnings) == (MATRIX, COSTS, [])
    assert problem.definition.exact.c.tolist() == COSTS


def test_the_names_given_decide_the_order(joined):
    rows = {"A": ",rice,corn,wheat\nland,1,2,3\nwater,4,5,6", "a": ",cap\nwater,8\nland,7"}
    more = "variables: [corn, wheat, rice]\nconstraints: [water, land]\nc: [1, 2, 3]"
    problem, _ = joined(more, C=C, **rows)
    assert (problem.C[0].tolist(), problem.c.tolist()) == ([3, 1, 1], [1, 2, 3])
    assert (problem.A.tolist(), problem.a.tolist()) == ([[5, 6, 4], [2, 3, 1]], [8, 7])


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"c": ",cost\nmaize,1\nwheat,2\nrice,3"}, "'maize' only in the rows of c"),
        ({"c": "farm,crop,cost\nn,wheat,1\nn,corn,2\ns,rice,3"}, "long table"),
        ({"c": "1,2,3", "upper": ",most\ncorn,5"}, "only in part"),
        (
            {"c": "1,2,3", "A": ",u,v,w\nwheat,1,2,3\ncorn,1,2,3\nrice,0,0,1", "a": "1,2,3"},
            "transpose",
        ),
        ({"c": "1,2,3", "A": "1,2,3\n4,5,6\n7,8,9", "a": "1,2"}, "needs 3"),
    ],
)
def test_labels_that_do_not_fit_are_refused(joined, tables, words):
    with pytest.raises(InputError, match=words):
        joined(C=C, **tables)


@pytest.mark.parametrize("label", ["Total", "everything"])
def test_a_total_gets_a_warning(joined, label):
    _, source = joined(
        "c: [1, 1, 1]", C=C, A=f",wheat,corn,rice\nu,1,2,3\nv,1,1,1\n{label},2,3,4", a="1,2,4"
    )
    assert [label in warning for warning in source.warnings] == [True]


@pytest.mark.parametrize(
    "rows", ["A\nland,1,2\nwater,3,4", "A,v,u\nland,2,1\nwater,4,3", "A,land,1,2\n,water,3,4"]
)
def test_row_labels_inside_a_block(write, rows):
    problem = load(write("p.csv", f"variables,u,v\nC,1,0\n,0,1\nc,1,1\n{rows}\na\nwater,9\nland,8"))
    assert (problem.A.tolist(), problem.a.tolist()) == ([[1, 2], [3, 4]], [8, 9])
    assert problem.constraints == ("land", "water")


@pytest.mark.parametrize(("bound", "warnings"), [("upper,2,", 1), ("upper,2", 0), ("lower,0,", 0)])
def test_one_bound_before_blank_cells(write, bound, warnings):
    assert len(read(str(write("p.csv", f"C,1,0\n,0,1\nc,1,1\n{bound}")))[1].warnings) == warnings


def test_a_workbook_as_people_keep_it(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Our model", np.datetime64("2024-03-04").item()])
    for name, cost in (("Old", 1), ("Model", 2), ("Draft", 3)):
        book.create_sheet(name).append(["C", 1])
        book[name].append(["c", cost])
    book["Old"].sheet_state = "hidden"
    for row in (*range(1, 3000), 1_048_576):
        book["Model"].cell(row, 16_384).number_format = "0.0"
    book.save(path := tmp_path / "book.xlsx")
    problem, source = read(str(path))
    assert (problem.c.tolist(), "'Old', 'Draft'" in source.warnings[0]) == ([2], True)
    assert load(f"{path}#draft").c.tolist() == [3]
    with pytest.raises(InputError, match="no sheet 'New'"):
        load(f"{path}#New")


def mat_file(packed=False):
    names = np.array(["u", "vv", "w"], dtype=object)
    fields = {
        "kind": "qp",
        "C": sp.csc_matrix(MATRIX) * 1.0,
        "c": COSTS,
        "lower": 0,
        "A": [],
        "variables": names,
    }
    scipy.io.savemat(content := io.BytesIO(), fields, do_compression=packed)
    return content.getvalue()


@pytest.mark.parametrize("name", ["p.npz", "p.mat", "packed.mat"])
def test_a_problem_and_its_parts_in_a_bundle(name, write, tmp_path):
    path = write(name, mat_file(name != "p.mat"))
    if name == "p.npz":
        np.savez(path, kind="qp", C=MATRIX, c=COSTS, lower=0, variables=["u", "vv", "w"])
    for problem in (load(path), load(write("q.yaml", f"C: {name}#C\nc: {name}#c"))):
        assert (problem.C.tolist(), problem.c.tolist()) == (MATRIX, COSTS)
    assert (load(path).variables, load(path).lower.tolist()) == (("u", "vv", "w"), [0] * 3)


def test_a_damaged_mat_file_is_an_error_and_never_a_crash(write):
    generator, sound, errors = random.Random(0), mat_file(), 0
    for _ in range(1500):
        data = bytearray(
            sound[: generator.choice([len(sound)] * 9 + [generator.randrange(1, len(sound))])]
        )
        data[generator.randrange(min(120, len(data) - 1), len(data))] = generator.choice(
            [0, 1, 8, 14, 127, 255]
        )
        try:
            load(write("p.mat", bytes(data)))
        except InputError:
            errors += 1
    assert errors > 300


def test_an_lp_file_gets_advice(write):
    with pytest.raises(InputError, match="write the model as MPS"):
        load(write("p.lp", "Minimize\n obj: x\nEnd"))


def test_an_accent_matches_however_it_is_encoded(joined):
    square = ",bl\u00e9,ma\u00efs\nbl\u00e9,1,0\nma\u00efs,0,2"
    problem, _ = joined(C=square, c=",cost\nmai\u0308s,-2\nble\u0301,-1")
    assert problem.c.tolist() == [-1, -2]


def test_a_row_label_may_begin_with_a_digit(write):
    text = "C,1,0\n,0,1\nc,1,1\nA\n2nd shift,1,2\nland,3,4\na,5,6"
    problem = load(write("p.csv", text))
    assert (problem.constraints, problem.A.tolist()) == (("2nd shift", "land"), [[1, 2], [3, 4]])
