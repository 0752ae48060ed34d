"""Bad input gets one message with the file, the place and the cause, and soon."""

import gzip
import io
import subprocess
import sys

import numpy as np
import pytest
from support import COMMAND

from stationary_cli import InputError, load

GOOD = "C: [[1, 0], [0, 1]]\nc: [1, 2]\n"
LONG = ",".join(["1.25"] * 60)
CASES = [
    ("p.csv", "C,1,,3\n,4,5,6\n,7,8,9\nc,1,2,3", "line 1, cell 3", "missing"),
    ("p.csv", "C,1,2\n,,4\nc,1,2", "line 2, cell 2", "missing"),
    ("p.csv", "C,1,2,3\n,4,5\n,7,8,9\nc,1,2,3", "line 2, cell 4", "row 2 has 2 entries"),
    ("p.csv", "C;1,000\nc;1", "line 1, cell 2", "ambiguous"),
    ("p.csv", "C,1,000\n,2,5\nc,1,1", "line 1", "ambiguous"),
    ("p.csv", "C;0,5\nc;1.000", "line 2, cell 2", "ambiguous"),
    ("p.csv", "C,1\nc,04-Mar", "line 2, cell 2", "date"),
    ("p.csv", "C,1\nc,3/4/2024", "line 2, cell 2", "date"),
    ("p.csv", "C,#DIV/0!\nc,1", "line 1, cell 2", "spreadsheet"),
    ("p.csv", "C,1\nc,5%", "line 2, cell 2", "percentage"),
    ("p.csv", "C,1\nc,1\nlowr,0", "line 3, cell 1", "did you mean 'lower'"),
    ("p.csv", "knd,qp\nC,1\nc,1", "line 1, cell 1", "did you mean 'kind'"),
    ("p.csv", "C,1\nc,1\nC,2", "line 3", "repeated"),
    ("p.csv", "1,2\n3,4", "line 1", "no key"),
    ("p.csv", f"C,{LONG}\n,{LONG},1e\nc,1", "line 2", "entries"),
    ("p.csv", f"C,1\nc,{LONG},1e-999", "line 2, cell 62", "out of range"),
    ("p.csv", b"PK\x03\x04", "", "workbook"),
    ("p.yaml", GOOD + "A: [[1, 1]]\nb: [1]", "line 4", "did you mean 'a'"),
    ("p.yaml", GOOD + "uper: 1", "line 3", "did you mean 'upper'"),
    ("p.yaml", GOOD + "c: [1, 2]", "line 3", "repeated"),
    ("p.yaml", GOOD + "A: [[1, 1]]", "line 3", "a is missing"),
    ("p.yaml", GOOD + "A: [[1, 1, 1]]\na: [1]", "line 3", "3 columns but needs 2"),
    ("p.yaml", GOOD + "x0: [0, 0]\nlower: 1", "line 3", "lower bound of x1"),
    ("p.yaml", GOOD + "kind: lp", "line 3", "write qp"),
    ("p.yaml", GOOD + "sense: max", "line 3", "kind: qp"),
    ("p.yaml", GOOD + "upper: 1,5", "line 3", "ambiguous"),
    ("p.yaml", GOOD + "---\n" + GOOD, "line 4", "second document"),
    ("p.yaml", "c: [1]", "", "C is missing"),
    ("p.yaml", "C: [[1]]\nc: [.nan]", "line 2", "NaN"),
    ("p.yaml", "C: [[inf]]\nc: [1]", "line 1", "not a finite number"),
    ("p.yaml", "C: [[one]]\nc: [1]", "line 1", "not a number"),
    ("p.yaml", "C: [[1/0]]\nc: [1]", "line 1", "divides by zero"),
    ("p.yaml", "C: [[1]]\nc: [1,000]", "line 2", "ambiguous"),
    ("p.yaml", "C: |\n  1 2\n  3\nc: [1, 1]", "line 3", "row 2 has 1 entry"),
    ("p.yaml", "C: [[1]\nc: [1]", "line 2", "not valid YAML"),
    ("p.yaml", "C: absent.csv\nc: [1]", "line 1", "no such file"),
    ("p.yaml", "C: !!python/object/apply:os.getcwd []\nc: [1]", "line 1", "not allowed"),
    ("p.yaml", "C: " + "[" * 30 + "]" * 30, "line 1", "deeper than the limit of 20"),
    ("p.yaml", "", "", "empty"),
    ("p.yaml", gzip.compress(GOOD.encode())[:-9], "", "gzip"),
    ("p.docx", GOOD, "", "--format"),
]


@pytest.mark.parametrize(("name", "text", "place", "cause"), CASES, ids=[c[3] for c in CASES])
def test_the_message(name, text, place, cause, cli, write):
    path = write(name, text)
    ran = cli("solve", path)
    assert (ran.code, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert ran.err.startswith(f"error: {path}: {place}")
    assert cause in ran.err.removeprefix(f"error: {path}")


def test_an_error_has_its_json_line_too(cli, tmp_path):
    for command in ("solve", "trace"):
        ran = cli(command, tmp_path / "absent.yaml", "--json")
        assert (ran.code, ran.record["status"], ran.record["version"]) == (2, "error", 1)
        assert "no such file" in ran.record["message"]


def test_an_array_of_objects_is_not_unpickled(write):
    array = io.BytesIO()
    np.save(array, np.array([[1]], dtype=object), allow_pickle=True)
    write("C.npy", array.getvalue())
    with pytest.raises(InputError, match="never unpickled"):
        load(write("p.yaml", "C: C.npy\nc: [1]"))


def oversized(case, write):
    if case == "header":
        header = io.BytesIO()
        fields = {"descr": "<f8", "fortran_order": False, "shape": (10**5, 10**5)}
        np.lib.format.write_array_header_1_0(header, fields)
        write("C.npy", header.getvalue())
    levels = "".join(f"  - &n{i + 1} [{', '.join([f'*n{i}'] * 9)}]\n" for i in range(12))
    name, content = {
        "variables": ("p.yaml", f"kind: game\nrow: [{[1] * 100_000}]"),
        "header": ("p.yaml", "C: C.npy\nc: [1]"),
        "strategies": ("p.nfg", 'NFG 1 R "" { "" "" } { 900000 900000 } 1 1'),
        "nesting": ("p.yaml", "C: " + "[" * 100_000),
        "aliases": ("p.yaml", f"C:\n  - &n0 [1]\n{levels}c: [1]"),
        "exponent": ("p.yaml", "C: [[1e999999999]]\nc: [1]"),
        "digits": ("p.yaml", f"C: [[0.{'3' * 200_000}]]\nc: [1]"),
        "decompressed": ("p.csv.gz", gzip.compress(b"0," * 5_000_000, 1) * 400),
    }[case]
    return write(name, content)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on memory")
@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("variables", "GB of memory, over the size limit of 8 GB; to raise the limit, set"),
        ("header", "STATIONARY_MAX_MEMORY"),
        ("strategies", "STATIONARY_MAX_MEMORY"),
        ("nesting", "nesting"),
        ("aliases", "aliases expand"),
        ("exponent", "exponent limit"),
        ("digits", "limit of 100,000 digits"),
        ("decompressed", "STATIONARY_MAX_TEXT"),
    ],
)
def test_each_limit_refuses_within_2_gb(case, words, write):
    capped = ["sh", "-c", 'ulimit -v 2000000; OPENBLAS_NUM_THREADS=1 exec "$@"', "sh", *COMMAND]
    ran = subprocess.run(
        [*capped, "solve", oversized(case, write)], capture_output=True, text=True, timeout=60
    )
    assert (ran.returncode, ran.stderr.count("\n")) == (2, 1)
    assert words in ran.stderr


def test_the_size_limit_can_be_changed(monkeypatch, write):
    path = write("p.yaml", f"kind: qp\nc: {[1] * 300}")
    assert len(load(path).c) == 300
    monkeypatch.setenv("STATIONARY_MAX_MEMORY", "0.0001")
    with pytest.raises(InputError, match="300 variables"):
        load(path)
