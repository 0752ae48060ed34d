"""Whatever a reader passes over is blank, surely a comment, or named in a warning."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
import scipy.io
import xlsxwriter

from stationary_cli import InputError, Problem, game, lcp, load, qp, solve
from stationary_cli.formats import read

LP = "variables: [x, y]\nmaximize: 3x + 5y\nlower: 0\n"
ROWS = "kind,qp\nsense,max\nc,3,1\nlower,0\n"
ROWS += "A\nland,1,1\n{0},1,0\nwater,0,1\na\nland,10\n{0},1\nwater,8\n"
SAMPLES = {
    "matrices": {
        "p.yaml": "kind: qp\nC: |\n  4 1\n  1 3\nc: [-7, 2]\nA:\n  - [1, 2]\n  - [3, 5]\na: 6 9\n"
        "lower: -2\nupper: 100 + 20\nconstant: 8"
    },
    "equations": {
        "p.yaml": "define:\n  k: 3 + 4\nF:\n  x: 2x + 5y - k\n  y: 6y - x/2 + min(8, 9)\n"
        "subject_to:\n  - 2x + 3y <= 12\n  - -3 <= x - 4y <= 7\nupper: {x: 2 * 9}"
    },
    "csv": {"p.csv": ROWS.format("% fat").replace("1,0", "2,7").replace("0,1", "4,5")},
    "sets": {
        "p.yaml": "sets: {i: a.csv, j: [u, v]}\ndata:\n  cap[i]: a.csv#cap\n  w[i, j]: w.csv\n"
        "  k[j]: [6, 8]\nvariables: [x[i, j]]\nlower: -2\n"
        "minimize: sum(w[a, b] * x[a, b] for a in i for b in j)\n"
        "subject_to:\n  c[a in i]: sum(k[b] * x[a, b] for b in j) <= cap[a]",
        "a.csv": "i,cap\nNA,4\nLine #b,7",
        "w.csv": "i,j,w\nNA,u,2\nNA,v,3\nLine #b,v,5\nLine #b,u,9",
    },
    "tables": {
        "p.yaml": "C: C.csv\nc: c.csv",
        "C.csv": ",NA,May 2025,Line #b\nNA,4,1,2\nMay 2025,3,5,7\nLine #b,6,8,9",
        "c.csv": "item,cost\nLine #b,-2\nNA,-3\nMay 2025,-4",
    },
}


def mutations(text):
    """Yields the text with one number or operator changed, or with one row dropped or marked."""
    for match in re.finditer(r"(?<![\w#])(?<!May )\d+", text):
        for new in (
            f"{int(match[0]) + 1}",
            f"{match[0]} + 1",
            f"{match[0]}  (2)",
            f"{match[0]},500",
        ):
            if (match[0], new[:1]) not in (("9", "1"), ("9", "9")) or "min(8, 9" not in text:
                yield text[: match.start()] + new + text[match.end() :]
    for match in re.finditer(r"(?<=\w) [-+*] |<=", text):
        new = {" + ": " - ", "<=": ">="}.get(match[0], " + ")
        yield text[: match.start()] + new + text[match.end() :]
    lines = text.split("\n")
    for k, line in enumerate(lines):
        if re.search(r"(?<!May )\b\d", line):
            yield "\n".join(lines[:k] + lines[k + 1 :])


def arrays(path):
    problem, source = read(str(path))
    numbers = {key: str(value.exact()) for key, value in problem.definition.numbers.items()}
    data = problem.definition.floats
    dense = [getattr(problem, key).tolist() for key in ("C", "A")]
    vectors = {key: numbers[key] for key in ("c", "a", "lower", "upper")}
    return dense, vectors, data.order, problem.definition.kind, source.warnings


@pytest.mark.parametrize("name", SAMPLES)
def test_any_change_to_a_file_changes_the_problem_or_gets_a_message(name, write):
    paths = {file: write(file, text) for file, text in SAMPLES[name].items()}
    main = next(iter(paths.values()))
    before, tried = arrays(main), 0
    assert not before[-1]
    for file, text in SAMPLES[name].items():
        for changed in mutations(text):
            write(file, changed)
            try:
                after = arrays(main)
            except InputError:
                after = None
            assert after != before, changed
            tried += 1
        write(file, text)
    assert tried > 40


@pytest.mark.parametrize(
    ("text", "x"),
    [
        (f"{LP}upper: 100 + 20", [120, 120]),
        (f"{LP}upper: [100 / 2, 2+3]", [50, 5]),
        (f"{LP}upper: 7 9", [7, 9]),
        ("C: [[1]]\nc: [-20]\nupper: 2 * 3", [6]),
        (f"{LP}subject_to:\n  - 0 <= x\n    + y <= 4", [0, 4]),
        (f"{LP}subject_to:\n  - x + y\n    <= 2(2)", [0, 4]),
        ("F:\n  p: max(0,100-p) - 2p + min(1, 2, 300)", [101 / 3]),
        ("variables: [1, 2]\nminimize: (x_1 - 2)^2 + (x_2 - 1)^2\nupper: {1: 1}", [1, 1]),
        ("F:\n  N: N - 1\n  S: S - 3\n  N-S: N_S - (N - S)", [1, 3, -2]),
        ("F:\n  e: e - 1.27e-08 - 1e-8", [2.27e-8]),
        ("C: [[1, 2.75e-314], [5e-324, 1]]\nc: [-1, -2]", [1, 2]),
    ],
)
def test_typed_files_are_read_as_meant(text, x, write):
    assert solve(load(write("p.yaml", text))).x == pytest.approx(x)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("C: [[1]]\nc: [-20]\nA: [[1]]\na: 10 + 5", "work the sum out"),
        ("C: [[1]]\nc: 10 x 5", "not a number"),
        ("C: |\n  - 1, 2\n  - 3, 4\nc: [1, 1]", "minus sign"),
        (f"{LP}upper: 10-20", "not a number"),
        (f"{LP}subject_to:\n  - 2y <= 12   (2)", r"\(2\) looks like a row's number"),
        (f"{LP}subject_to:\n  - 2y <= 12 [2]", "row's number"),
        (f"{LP}subject_to:\n  - 2. x + y <= 12", "row's number"),
        (f"{LP}subject_to:\n  - (2) -x + y <= 12", "row's number"),
        (f"{LP}subject_to:\n  x + y <= 4\n  -x + y <= 1", "line 6: .* dash"),
        (f"{LP}subject_to:\n  - x + y <= 4\n    - x + y <= 1", "dash"),
        (f"{LP}subject_to: >\n  x + y <= 4\n  -x + y <= 1", "dash"),
        (f"{LP}subject_to: |\n  - x + y <= 4\n  - x + 2y <= 6", "minus sign"),
        (f"{LP}upper: {{x: 1,000}}", "write 1,000 as 1000"),
        (f"{LP}upper: {{x: 0,5}}", "write 0,5 as 0.5"),
        ("F:\n  p: min(20p, 1,200) - 7", "write 1200"),
        ("F:\n  p: max(p, 0,5) - 7", "write 0.5"),
        ("variables: [2025, 2030]\nminimize: 3*2025 + 2*2030", "'2025' as x_2025"),
        ("F:\n  N: N - N-S\n  S: S\n  N-S: N - S", "'N-S' as N_S"),
        ("F:\n  e: 2e-1", "ambiguous"),
        ("F:\n  x: - 3 + x", "quotation marks"),
    ],
)
def test_what_could_mean_two_things_is_refused_with_its_remedy(text, words, write):
    with pytest.raises(InputError, match=words):
        load(write("p.yaml", text))


@pytest.mark.parametrize("label", ["% fat", '"# trucks"', "Line #2", "NA", "2025-01-31", "18-25"])
@pytest.mark.parametrize("separator", ",;\t")
def test_a_row_keeps_its_odd_label(label, separator, write):
    problem = load(write("p.csv", ROWS.format(label).replace(",", separator)))
    assert (problem.constraints[1], solve(problem).x.tolist()) == (label.strip('"'), [1, 8])


def test_a_row_that_may_be_commented_out_gets_a_warning_and_a_plain_comment_none(write):
    with pytest.warns(UserWarning, match="'# trucks' is taken to start a comment"):
        assert len(load(write("p.csv", ROWS.format("# trucks"))).a) == 2
    write("C.csv", "% 1 1\n% size, 2\n1,0 # first\n# 5,5\n0,1")
    with warnings.catch_warnings(action="error"):
        assert load(write("p.yaml", "C: C.csv\nc: [1, 1]")).C.tolist() == [[1, 0], [0, 1]]


@pytest.mark.parametrize("corner", [None, "name"])
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize(
    "labels",
    [
        [3, 1, 2],
        [0.5, 1.5, 0.25],
        ["NO", "NA", "SE"],
        ["Jan 2025", "Feb 2025", "Mar 2025"],
        ["Plant 1", "Plant 2", "Plant 3"],
        ["2025-01", "2025-02", "2025-03"],
        pd.date_range("2025-01-01", periods=3),
        ["% fat", "Line #2", "salt"],
    ],
    ids=str,
)
def test_tables_from_pandas_are_matched_by_any_labels(labels, suffix, corner, tmp_path, write):
    index = pd.Index(labels, name=corner)
    tables = {
        "C": pd.DataFrame(np.diag([1, 2, 4]), index, index.rename(None)),
        "costs": pd.DataFrame({"cost": [-10, -40, -120]}, index).iloc[[2, 0, 1]],
    }
    for name, table in tables.items():
        (table.to_csv if suffix == "csv" else table.to_excel)(tmp_path / f"{name}.{suffix}")
    problem = load(write("p.yaml", f"C: C.{suffix}\nc: costs.{suffix}"))
    assert problem.variables == tuple(index.astype(str))
    assert solve(problem).x.tolist() == [10, 20, 30]


@pytest.mark.parametrize("saved", [0, -4])
def test_a_formula_that_was_never_calculated_is_refused(saved, tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "p.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["C", "c"])
        sheet.write(0, 1, 2)
        sheet.write_formula(1, 1, "=-2*B1", None, saved)
    if saved:
        assert solve(load(path)).x.tolist() == [2]
    else:
        with pytest.raises(InputError, match=r"cell B2: .* recalculate"):
            load(path)


@pytest.mark.parametrize("matrix", [[[1, 2], [3, 4]], [[1, 2], [2, 4]], [[0, 2], [-2, 0]]])
def test_dense_matrix_market_files_of_each_symmetry(matrix, tmp_path, write):
    scipy.io.mmwrite(tmp_path / "C.mtx", np.array(matrix))
    problem = load(write("p.yaml", "C: C.mtx\nc: [1, 1]"))
    assert problem.C.tolist() == problem.definition.exact.C.tolist() == matrix


def test_a_sum_that_every_component_shares_is_counted_before_it_is_copied(write, monkeypatch):
    monkeypatch.setenv("STATIONARY_MAX_MEMORY", "0.1")
    names = [f"x{j}" for j in range(2_000)]
    text = f"define:\n  s: {' + '.join(names)}\nF:\n" + "".join(f"  {x}: s^3\n" for x in names)
    with pytest.raises(InputError, match="over the size limit"):
        load(write("p.yaml", text))


def test_frames_and_series_are_matched_by_their_labels():
    C = pd.DataFrame(np.diag([1, 2, 4]), [*"abc"], [*"abc"])
    c = pd.Series({"c": -120, "a": -10, "b": -40})
    for problem in (qp(C=C, c=c), lcp(C.iloc[::-1], c), Problem(C=C, c=0 * c).replace(c=c)):
        assert (problem.variables, solve(problem).x.tolist()) == ((*"abc",), [10, 20, 30])
    upper = pd.Series({"b": 1, "c": None, "a": None}, dtype=object)
    assert solve(qp(C=C, c=c, upper=upper)).x.tolist() == [10, 1, 30]
    counted = pd.Series([-10, -40, -120]).sort_values()
    assert solve(qp(C=C.to_numpy(), c=[0, 0, 0]).replace(c=counted)).x.tolist() == [10, 20, 30]
    assert game(C, C.iloc[::-1, ::-1]).C.tolist() == game(C, C).C.tolist()
    with pytest.raises(InputError, match="agree only in part"):
        qp(C=C, c=c.rename({"a": "z"}))
