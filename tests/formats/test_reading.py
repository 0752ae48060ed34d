"""Files as people save them give the same numbers as their clean form."""

import codecs
import gzip
import io
import json
from fractions import Fraction

import numpy as np
import pytest
import yaml
from support import PAPER

from stationary_cli import load
from stationary_cli.model.problem import data_of

CSV = "name,Café\nC,2,-0.5\n,0.25,1000\nc,-1,3\nA,1,1\na,4\n"
YAML = "name: Café\nC:\n  - [2, -0.5]\n  - [0.25, 1000]\nc: [-1, 3]\nA: [[1, 1]]\na: [4]\n"
NUMBERS = {"C": [[2, -0.5], [0.25, 1000]], "c": [-1, 3], "A": [[1, 1]], "a": [4]}
SEMICOLONS = CSV.replace(",", ";")

ANY_FORMAT = {
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16, big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "CR LF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "gzip": lambda text: gzip.compress(text.encode()),
    "comments": lambda text: "# A note, with; marks\n" + text.replace("\nc", "\n# more\nc"),
    "empty lines": lambda text: text.replace("\n", "\n\n  \n"),
    "non-breaking spaces": lambda text: text.replace(",", ",\xa0"),
    "zero-width space": lambda text: text.replace("25", "2\u200b5"),
    "Unicode minus": lambda text: text.replace("-0", "−0").replace("-1", "–1"),
    "exponent": lambda text: text.replace("1000", "1E+03"),
    "Fortran": lambda text: text.replace("0.25", "250D-3"),
    "fraction": lambda text: text.replace("-0.5", "-1/2").replace("0.25", "¼"),
    "bare point and plus": lambda text: text.replace("0.25", "+.25").replace("1000", "1000."),
    "long key in capitals": lambda text: text.replace("name", "NAME"),
    "Markdown fence": lambda text: f"```text\n{text}```\n",
}
CSV_FORMS = {
    "tabs": CSV.replace(",", "\t"),
    "semicolons": SEMICOLONS,
    "decimal commas": SEMICOLONS.replace(".", ","),
    "quoted decimal commas": CSV.replace("-0.5", '"-0,5"').replace("0.25", '"0,25"'),
    "thousands that are plain": SEMICOLONS.replace(".", ",").replace("1000", "1.000,0"),
    "sep line": "sep=|\n" + CSV.replace(",", "|"),
    "padding": ",,,,\n" + CSV.replace("\n", ",,\n,,,,\n"),
    "an empty first column": "".join(f",{line}\n" for line in CSV.splitlines()),
    "title": "Market model, second draft\nSaved 2024\n\n" + CSV,
    "spaces": CSV.replace(",", " , "),
    "all quoted": "\n".join('"' + line.replace(",", '","') + '"' for line in CSV.splitlines()),
    "repeated key": CSV.replace("\n,", "\nC,"),
    "blocks": "name\nCafé\nC\n2,-0.5\n0.25,1000\nc\n-1\n3\nA\n1,1\na\n4\n",
    "trailing comment": CSV.replace("a,4", "a,4 # capacity"),
}
YAML_FORMS = {
    "text block": YAML.replace("C:\n  - [2, -0.5]\n  - [0.25, 1000]", "C: |\n  2 -0.5\n  0.25 1e3"),
    "block with decimal commas": "name: Café\nC: |\n 2;-0,5\n 0,25;1000\nc: -1 3\nA: 1 1\na: 4\n",
    "tab indent": YAML.replace("  - ", "\t- "),
    "JSON": json.dumps({"name": "Café"} | NUMBERS),
    "JSON with tabs": json.dumps({"name": "Café"} | NUMBERS, indent="\t"),
    "anchor": YAML.replace("[[1, 1]]", "[[&one 1, *one]]"),
    "document marks": f"---\n{YAML}...\n",
}


def assert_clean(problem):
    assert problem.name == "Café"
    for exact in (True, False):
        assert {key: getattr(data_of(problem, exact), key).tolist() for key in NUMBERS} == NUMBERS


@pytest.mark.parametrize("form", ANY_FORMAT)
@pytest.mark.parametrize(("name", "text"), [("p.csv", CSV), ("p.yaml", YAML)], ids=["csv", "yaml"])
def test_forms_of_any_file(name, text, form, write):
    assert_clean(load(write(name, ANY_FORMAT[form](text))))


@pytest.mark.parametrize("form", CSV_FORMS)
def test_forms_of_csv(form, write):
    assert_clean(load(write("p.csv", CSV_FORMS[form])))


@pytest.mark.parametrize("form", YAML_FORMS)
def test_forms_of_yaml(form, write):
    assert_clean(load(write("p.yaml", YAML_FORMS[form])))


def test_a_windows_code_page_is_read_with_a_warning(write):
    with pytest.warns(UserWarning, match="Windows-1252"):
        assert_clean(load(write("p.csv", CSV.replace("-1", "–1").encode("cp1252"))))


def test_extensions_and_kind_in_any_case(write):
    assert_clean(load(write("P.CSV.GZ", gzip.compress(CSV.encode()))))
    assert_clean(load(write("p.txt", YAML), format="yaml"))
    assert load(write("p.YML", "Kind: LCP\nM: [[1]]\nq: [2]")).lower.tolist() == [0]


def test_scalars_are_read_as_text(write):
    problem = load(write("p.yaml", "C: [[010, 1e-3], [0.1, 0]]\nc: [0, 0]\nvariables: [no, 1:30]"))
    assert data_of(problem, True).C.tolist() == [[10, Fraction(1, 1000)], [Fraction(1, 10), 0]]
    assert problem.variables == ("no", "1:30")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.yaml", "C: [[1, 0], [0, 1]]\nc: [0, 0]\nlower: 0\nupper: [null, 2]"),
        ("p.yaml", "C: [[1, 0], [0, 1]]\nc: [0, 0]\nlower: [0, 0]\nupper: [.inf, 2]"),
        ("p.csv", "C,1,0\n,0,1\nc,0,0\nlower,0\nupper,inf,2"),
    ],
)
def test_bounds(name, text, write):
    problem = load(write(name, text))
    assert (problem.lower.tolist(), problem.upper.tolist()) == ([0, 0], [np.inf, 2])


def test_matrices_by_path_beside_the_problem(write):
    array = io.BytesIO()
    np.save(array, np.asfortranarray(NUMBERS["C"]))
    write("data/C.npy", array.getvalue())
    write("data/cost.CSV", "cost\n-1\n3\n")
    write("rows.csv.gz", gzip.compress(b"u;v\r\n1;1\r\n"))
    text = "name: Café\nC: data/C.npy\nc: data\\cost.CSV\nA: rows.csv.gz\na: 4"
    assert_clean(load(write("p.yaml", text)))


@pytest.mark.parametrize("style", ["lists", "wrapped", "dumped", "block", "csv", "commas"])
def test_long_rows_are_read_in_bulk_without_losing_exactness(style, write):
    C = (np.random.default_rng(0).integers(-9999, 9999, (50, 50)) / 1000).tolist()
    rows = [", ".join(map(str, row)) for row in C]
    name, text = {
        "lists": ("p.yaml", f"C: {C}\nc: {C[0]}"),
        "wrapped": ("p.json", json.dumps({"C": C, "c": C[0]}, indent=1)),
        "dumped": ("p.yaml", yaml.safe_dump({"C": C, "c": C[0][:]})),
        "commas": (
            "p.csv",
            "\n".join(["C", *rows, "c", rows[0]]).replace(",", ";").replace(".", ","),
        ),
        "block": ("p.yaml", "C: |\n " + "\n ".join(rows) + f"\nc: {C[0]}"),
        "csv": ("p.csv", "C\n" + "\n".join(rows) + f"\nc,{rows[0]}"),
    }[style]
    problem = load(write(name, text))
    assert problem.C.tolist() == C
    assert data_of(problem, True).C.tolist() == [[Fraction(str(v)) for v in row] for row in C]


def test_a_dumped_row_may_end_in_a_fraction(write):
    problem = load(write("p.yaml", "kind: game\nrow:\n- - 1\n" + "  - 1\n" * 9 + "  - 1/2\n"))
    assert problem.C[0].tolist() == [0] + [-1] * 10 + [-0.5]


def test_standard_input(cli):
    assert cli("solve", "-", "--json", stdin=PAPER.read_text()).record["x"] == [-1, 2.5, -1]
    assert cli("solve", "-", "--format", "csv", "--json", stdin=CSV).record["name"] == "Café"
