"""Whatever the bytes, a reader gives a problem or an `InputError`.

Set MUTATIONS for a longer run.
"""

import io
import os
import random
import warnings
import zipfile

import pytest
import scipy.sparse as sp
from samples import (
    CONDITIONS,
    CURVED,
    FIXED,
    OUTCOMES,
    PAYOFFS,
    PROGRAM,
    QPS,
    SHEET,
    binary,
    npz,
    workbook,
)
from support import GALLERY

from stationary_cli import InputError, load, solve

ROUNDS = int(os.environ.get("MUTATIONS", 200))
LONG = ",".join(["1.25"] * 60)
MATRIX = sp.csr_array([[2.0, 1], [0, 3]])
PROBLEMS = {
    "p.yaml": (GALLERY / "portfolio.yaml").read_text(),
    "game.yaml": (GALLERY / "inspection-game.yaml").read_text(),
    "typed.yaml": "C: [2 1; 1 2]\nc: [-3 -3]\nA:\n  1 1\n  1 0\na: 6,4;\ndc: 1\nupper: 1e308\n",
    "p.csv": (GALLERY / "eaves-1977.csv").read_text() + "lower,-9\nvariables,u,v,w\nx0,0,1,0\n",
    "long.csv": f"kind,qp\nc,{LONG}\nA,{LONG}\na,1\n",
    "long.json": f'{{"kind": "qp", "c": [{LONG}], "A": [[{LONG}]], "a": [1], "beta": null}}',
    "fixed.mps": FIXED,
    "p.qps": QPS,
    "payoffs.nfg": PAYOFFS,
    "outcomes.nfg": OUTCOMES,
    "program.nl": PROGRAM,
    "conditions.nl": CONDITIONS,
    "curved.nl": CURVED,
    "binary.nl": binary(CONDITIONS),
    "binary-curved.nl": binary(CURVED),
    "equations.yaml": (GALLERY / "cournot.yaml").read_text().rpartition("#")[2].partition("\n")[2],
    "sets.yaml": (
        "sets: {t: 1..3}\ndata:\n  d[t]: [5, 6, 7]\nvariables: [x[t]]\n"
        "minimize: sum((x[s] - d[s])^2 for s in t)\n"
        "subject_to:\n  r[s in t if s > 1]: x[s] <= x[s-1]"
    ),
    "objective.yaml": (
        "variables: [α, b]\nminimize: (α - 3)² + 2b^2 + α*b/4\nsubject_to: [1 ≤ α + b ≤ 5/2]"
    ),
    "curved.yaml": (
        "F: {x: 'max(x, 1)^3 - exp(y)', y: sqrt(y + 1) - 2}\nlower: {x: 0}\nstart: [1, 1]"
    ),
    "p.xlsx": workbook(SHEET),
}
MATRICES = {
    "pandas.csv": ",0,1\n0,2,1\n1,0,3\n",
    "r.txt": '"u" "v"\n"1" 2 1\n"2" 0 3\n',
    "numpy.txt": "array([[2., 1.],\n       [0., 3.]])",
    "listed.mtx": "%%MatrixMarket matrix coordinate real symmetric\n%\n2 2 2\n1 1 2\n2 1 1e0\n",
    "array.mtx": "%%MatrixMarket matrix array integer general\n2 2\n2\n0\n1\n3\n",
    **{f"{layout}.npz": npz(MATRIX.asformat(layout)) for layout in ("csr", "coo", "bsr", "dia")},
}
SPLINTERS = [
    *(bytes([byte]) for byte in b'\0\1\t\n\r "#$%&*,-./059:;[]e{|}\x80\xff'),
    *(b"1e308", b"1e-300", b"inf", b"-inf", b"nan", b"null", b"[]", b"\xef\xbb\xbf", b"sep="),
    b"99999999999",
]


def damaged(data, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        start = rng.randrange(len(data) + 1)
        other = rng.randrange(len(data) + 1)
        new = rng.choice([b"", rng.choice(SPLINTERS), data[other : other + rng.randrange(30)]])
        data = data[:start] + new + data[start + rng.choice([0, 1, 1, len(new), 4, 30, 9999]) :]
    return data


def damaged_inside(data, rng):
    """One member of an archive, so that the checksums still hold."""
    archive, packed = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    victim = rng.choice(archive.namelist())
    with zipfile.ZipFile(packed, "w") as new:
        for name in archive.namelist():
            member = archive.read(name)
            if name == victim and name.endswith(".npy") and rng.random() < 0.7:
                place = rng.randrange(128, len(member))
                member = member[:place] + rng.choice(SPLINTERS)[:1] + member[place + 1 :]
            elif name == victim:
                member = damaged(member, rng)
            new.writestr(name, member)
    return packed.getvalue()


@pytest.mark.parametrize("name", [*PROBLEMS, *MATRICES])
def test_a_damaged_file_gives_a_result_or_our_own_error(name, write):
    rng, outcomes, sample = random.Random(name), set(), (PROBLEMS | MATRICES)[name]
    holder = write("holder.yaml", f"C: {name}\nc: [1, -1]\nlower: 0")
    for _ in range(ROUNDS):
        if isinstance(sample, str):
            path = write(name, damaged(sample.encode(), rng))
        elif name.endswith(".nl"):
            path = write(name, damaged(sample, rng))
        else:
            path = write(name, rng.choice([damaged, damaged_inside])(sample, rng))
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                problem = load(holder if name in MATRICES else path)
            outcomes.add(solve(problem, max_pivots=20, time_limit=0.2).status)
        except InputError:
            outcomes.add("error")
    assert "error" in outcomes
    assert len(outcomes) > 1
