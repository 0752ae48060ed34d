"""Files from pandas, R, MATLAB, NumPy and modelling tools give the problem that was meant."""

import sys

import pytest

from stationary_cli import InputError, load, solve

C = [[2, 1], [5, 3]]
TABLES = {
    "pandas": ",0,1\n0,2,1\n1,5,3\n",
    "pandas without the index": "0,1\n2,1\n5,3\n",
    "pandas without the header": "0,2,1\n1,5,3\n",
    "write.csv": '"","V1","V2"\n"1",2,1\n"2",5,3\n',
    "write.table": '"V1" "V2"\n"1" 2 1\n"2" 5 3\n',
    "write.csv2": '"";"V1";"V2"\n"1";2,0;1\n"2";5;3,0\n',
    "MATLAB": "[2, 1; 5, 3]",
    "an assignment": "C = [2 1\n     5 3];",
    "Octave's save": "# name: C\n# type: matrix\n# rows: 2\n# columns: 2\n 2 1\n 5 3\n",
    "print(frame)": "   0  1\n0  2  1\n1  5  3\n",
    "print(array)": "[[2. 1.]\n [5. 3.]]",
    "repr(array)": "array([[2, 1],\n       [5, 3]])",
}
LP = """\
NAME
ROWS
 N  cost
 L  cap
COLUMNS
    x  cost  3  cap  1
    y  cost  2  cap  1
RHS
    rhs  cap  4
BOUNDS
 UP b  x  3
ENDATA
"""


@pytest.fixture
def joined(write):
    def read(problem, **files):
        for key, text in files.items():
            write(f"{key}.csv", text)
        return load(write("p.yaml", problem))

    return read


@pytest.mark.parametrize("form", TABLES)
def test_a_header_and_an_index_are_not_data(form, joined):
    problem = joined("C: C.csv\nc: [1, 2]", C=TABLES[form])
    assert (problem.C.tolist(), problem.variables) == (C, ())


def test_labels_become_names_unless_the_problem_has_its_own(joined):
    files = {"C": ",oak,pine\noak,2,1\npine,5,3\n", "A": ",oak,pine\nsaw,1,1\n"}
    text = "C: C.csv\nc: [1, 2]\nA: A.csv\na: [4]\n"
    problem = joined(text, **files)
    assert (problem.variables, problem.constraints) == (("oak", "pine"), ("saw",))
    assert joined(text + "variables: [u, v]", **files).variables == ("u", "v")


def test_octaves_list_of_entries_is_not_taken_for_rows(joined):
    saved = "# name: C\n# type: sparse matrix\n# nnz: 3\n1 1 4\n2 2 3\n3 3 5\n"
    with pytest.raises(InputError, match="line 2: Octave saved a sparse matrix"):
        joined("C: C.csv\nc: [1, 2, 3]", C=saved)


def test_a_header_that_fits_as_data_too_is_kept_with_a_warning(joined):
    with pytest.warns(UserWarning, match="may be the header that pandas writes"):
        problem = joined("kind: game\nrow: row.csv", row="0,1\n2,1\n5,3\n")
    assert len(problem.c) == 5


@pytest.mark.parametrize("hole", ["NA", "NaN", "#N/A"])
def test_a_first_row_of_holes_is_no_title(hole, joined):
    with pytest.raises(InputError, match="line 1"):
        joined("kind: game\nrow: row.csv", row=f"{hole},{hole}\n2,1\n5,3\n")


@pytest.mark.parametrize(
    "text",
    [
        "\n  2 1\n  5 3",
        " >\n  2 1\n  5 3",
        " [2 1; 5 3]",
        " [[2 1]\n  [5 3]]",
        " |\n  2,1;\n  5,3;",
    ],
)
def test_rows_typed_in_yaml_stay_rows(text, joined):
    assert joined(f"C:{text}\nc: [-3 -3]").C.tolist() == C


def test_a_game_typed_without_a_bar_keeps_its_shape(joined):
    result = solve(joined("kind: game\nrow:\n  3 -1\n  -2 1"))
    assert result.strategies.row.tolist() == pytest.approx([3 / 7, 4 / 7])


def test_a_semicolon_after_a_comma_is_never_guessed_at(joined):
    with pytest.raises(InputError, match="ambiguous"):
        joined("kind: game\nrow: 6,4;3,5")


def test_a_row_that_binds_nothing_keeps_its_place(joined):
    result = solve(joined("C: [[1]]\nc: [-5]\nA: [[1], [1]]\na: [inf, 2]"))
    assert (result.x.tolist(), result.multipliers.A.tolist()) == ([2], [0, 3])


@pytest.mark.parametrize("huge", ["1e308", repr(sys.float_info.max)])
def test_the_largest_floats_are_absent_bounds(huge, joined):
    result = solve(joined(f"kind: qp\nc: [-1]\nlower: -{huge}\nupper: [{huge}]"))
    assert result.optimality == "unbounded"


@pytest.mark.parametrize(
    "text",
    ["*SENSE:Maximize\n" + LP, LP.replace("NAME\n", "NAME\n OBJSENSE\n  MAX\n")],
    ids=["PuLP", "indented"],
)
def test_a_maximisation_stays_one(text, write):
    assert solve(load(write("p.mps", text))).objective == 11


def test_gurobis_lazy_rows_bind_and_its_cuts_do_not(write):
    text = "*SENSE:Maximize\n" + LP.replace(
        "COLUMNS", "LAZYCONS\n L  lazy\nUSERCUTS\n L  cut\nCOLUMNS"
    )
    text = text.replace("RHS", "    y  lazy  1  cut  1\nRHS").replace("cap  4", "cap  4  lazy  0.5")
    assert solve(load(write("p.mps", text))).objective == 10


def test_glpks_blank_names_and_comments(write):
    lines = [
        "NAME\nROWS\n N  cost\n G  need      $ a comment\nCOLUMNS",
        "    x         cost                3.",
        "              need                2.   $another",
        "RHS\n    rhs       need                4.\nENDATA",
    ]
    assert solve(load(write("p.mps", "\n".join(lines)))).objective == 6


@pytest.mark.parametrize(
    ("old", "new", "words", "c"),
    [
        ("RHS", "    y  cost  5\nRHS", "repeated entries are added up", [3, 7]),
        ("ENDATA", " UP b  z  1\nENDATA", "unused variable", [3, 2, 0]),
        ("ENDATA", "ENDATA\nRANGES", "after ENDATA", [3, 2]),
    ],
)
def test_mps_warnings(old, new, words, c, write):
    with pytest.warns(UserWarning, match=words):
        assert load(write("p.mps", LP.replace(old, new))).c.tolist() == c


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("ENDATA", "QMATRIX\n  x x 2\n  x y 1\n  y y 2\nENDATA", "QMATRIX must be symmetric"),
        ("ENDATA", "QSECTION cap\n  x x 2\nENDATA", "quadratic constraints"),
        ("ROWS", " stray words\nROWS", "line 2"),
    ],
)
def test_mps_lines_are_never_skipped(old, new, words, write):
    with pytest.raises(InputError, match=words):
        load(write("p.mps", LP.replace(old, new)))


def test_matrices_on_the_command_line_are_told_how_to_join(cli, write):
    ran = cli("solve", *(write(f"{key}/{key}.csv", "1\n") for key in ("A", "a", "C", "c")))
    assert ran.code == 2
    assert [line.split(":")[0].strip() for line in ran.err.splitlines()[-4:]] == list("AaCc")


def test_a_directory_passes_over_what_holds_no_problem(cli, write, tmp_path):
    write("answer.json", cli("solve", write("p.yaml", "C: [[1]]\nc: [1]"), "--json").out)
    write("expected.csv", "file,expect\np.yaml,stationary\n")
    ran = cli("solve", tmp_path, "--json")
    assert (ran.code, len(ran.records), ran.err.count("passed over")) == (0, 1, 2)
    write("damaged.csv", "C,1\nc,x\n")
    assert cli("solve", tmp_path, "--json").code == 2
