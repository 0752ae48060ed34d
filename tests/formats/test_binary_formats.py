"""Workbooks, Matrix Market and .npz matrices, and compressed files."""

import bz2
import datetime
import io
import lzma
import re
import zipfile

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from samples import SHEET, npz, workbook

from stationary_cli import InputError, load, solve

MATRIX = np.array([[2, -1, 0], [0.5, 0, 0], [0, 0, 3]])


def edited(archive, edit):
    source, packed = zipfile.ZipFile(io.BytesIO(archive)), io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in source.namelist():
            new.writestr(name, edit(source.read(name)))
    return packed.getvalue()


@pytest.fixture
def matrix_in(write):
    def read(name, content):
        write(name, content)
        return load(write("p.yaml", f"C: {name}\nc: [1, 2, 3]")).C.tolist()

    return read


def test_a_workbook_is_read_like_csv(write):
    problem = load(write("p.xlsx", workbook(SHEET)))
    assert (problem.C.tolist(), problem.c.tolist()) == ([[2, 1], [1, 0.5]], [-4, 0.1])


def test_a_labelled_matrix_in_a_workbook(matrix_in):
    rows = [[None, "u", "v", "w"], *([name, *row] for name, row in zip("uvw", MATRIX, strict=True))]
    assert matrix_in("C.xlsx", workbook(rows)) == MATRIX.tolist()


def test_a_formula_counts_by_its_saved_value(write):
    book = workbook([["C", 1], ["c", "=-2*3"]])
    with pytest.raises(InputError, match="cell B2: its formula has no saved value"):
        load(write("p.xlsx", book))
    saved = edited(book, lambda xml: re.sub(b"<v ?/>|<v></v>", b"<v>-6</v>", xml))
    assert solve(load(write("p.xlsx", saved))).x.tolist() == [6]


def test_a_date_is_an_error_with_its_cell(write):
    with pytest.raises(InputError, match=r"line 1, cell 3: .* looks like a date"):
        load(write("p.xlsx", workbook([["c", 1, datetime.date(2024, 3, 4)]])))


def test_the_size_limit_holds_before_unpacking(write, monkeypatch):
    monkeypatch.setenv("STATIONARY_MAX_TEXT", "0.001")
    with pytest.raises(InputError, match="STATIONARY_MAX_TEXT"):
        load(write("p.xlsx", edited(workbook(SHEET), lambda xml: xml + b" " * 10**6)))


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia"])
def test_each_layout_of_npz(layout, matrix_in):
    assert matrix_in("C.npz", npz(sp.csr_array(MATRIX).asformat(layout))) == MATRIX.tolist()


def test_an_index_outside_the_shape(matrix_in):
    matrix = sp.csr_array(MATRIX)
    matrix.indices[0] = 7
    with pytest.raises(InputError, match="column index 7 is outside"):
        matrix_in("C.npz", npz(matrix))


@pytest.mark.parametrize("stored", [np.array, sp.coo_array])
@pytest.mark.parametrize("matrix", [MATRIX, MATRIX + MATRIX.T, MATRIX - MATRIX.T])
def test_matrix_market_as_scipy_writes_it(matrix, stored, matrix_in):
    scipy.io.mmwrite(saved := io.BytesIO(), stored(matrix))
    assert matrix_in("C.mtx", saved.getvalue()) == matrix.tolist()


def test_a_pattern_has_ones(matrix_in):
    text = "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 3\n"
    assert matrix_in("C.mtx", text) == [[0, 1, 0], [1, 0, 0], [0, 0, 1]]


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        ("real general\n3 3 1\n0 1 5", "line 3: the row and the column count from 1"),
        ("real general\n3 3 2\n1 1 5", "declares 2 entries"),
        ("real symmetric\n3 3 2\n1 2 5\n2 1 5", "lists one triangle"),
        ("complex general\n3 3 1\n1 1 5 0", "a real matrix"),
    ],
)
def test_matrix_market_refusals(rest, words, matrix_in):
    with pytest.raises(InputError, match=words):
        matrix_in("C.mtx", f"%%MatrixMarket matrix coordinate {rest}")


@pytest.mark.parametrize(("suffix", "module"), [("bz2", bz2), ("xz", lzma)])
def test_compressed_problems(suffix, module, write):
    path = write(f"p.yaml.{suffix}", module.compress(b"C: [[2]]\nc: [-3]"))
    assert solve(load(path)).x.tolist() == [1.5]
