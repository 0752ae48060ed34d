"""Files in other tools' formats, which several test modules read."""

import io
import struct

import openpyxl
import scipy.sparse as sp

SHEET = [["kind", "lcp"], ["M", 2, 1], [None, 1, "1/2"], [], ["q", -4, 0.1]]


def workbook(rows):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(saved)
    return saved.getvalue()


def npz(matrix):
    sp.save_npz(saved := io.BytesIO(), matrix)
    return saved.getvalue()


def nl(variables, rows, objectives, entries, body):
    header = f"g3 1 1 0\n{variables} {rows} {objectives} 0 0\n0 0\n0 0\n0 0 0\n0 0 0 1\n0 0 0 0 0"
    return f"{header}\n{entries}\n0 0\n0 0 0 0 0\n" + body.replace("; ", "\n") + "\n"


# Minimise (x - 3)^2 + y, with x - 3 as a named expression, x - y <= 1 and y >= 0.
PROGRAM = nl(
    2, 1, 1, "2 1", "V2 1 0; 0 1; n-3; C0; n0; O0 0; o5; v2; n2; r; 1 1; b; 3; 2 0; "
    "J0 2; 0 1; 1 -1; G0 1; 1 1",
)  # fmt: skip

# 0 <= x with 2x + y - 4 >= 0, and the equation x - y = 1 for the free y.
CONDITIONS = nl(
    2, 2, 0, "4 0", "C0; n-4; C1; n0; x1; 0 2; r; 5 1 1; 4 1; b; 2 0; 3; "
    "J0 2; 0 2; 1 1; J1 2; 0 1; 1 -1",
)  # fmt: skip

# The equation max(x, 0)^3 + (if x < 1 then 0 else p log x) = 8 + 3 log 2, with p fixed at 3.
CURVED = nl(
    2, 1, 0, "2 0", "C0; o0; o5; o12; 2; v0; n0; n3; o35; o22; v0; n1; n0; o2; v1; o43; v0; "
    "x1; 0 1.5; r; 4 10.079441541679836; b; 3; 4 3; J0 2; 0 0; 1 0",
)  # fmt: skip


def binary(text, order="<"):
    lines, segment, body = text.strip().split("\n"), "", b""
    lines[5] = f"0 0 {1 + (order == '>')} 1"
    for line in lines[10:]:
        has_key = line[0].isalpha() or segment in "rb"
        key, words = (line[0], line[1:].split()) if has_key else ("", line.split())
        segment = key if key.isalpha() else segment
        codes = (
            "id"[: len(words)]
            if not key
            else "d" * len(words)
            if key in "n01234"
            else "i" * len(words)
        )
        numbers = [
            float(w) if code == "d" else int(w) for code, w in zip(codes, words, strict=True)
        ]
        body += key.encode() + struct.pack(order + codes, *numbers)
    return ("b" + "\n".join(lines[:10])[1:] + "\n").encode() + body


FIXED = """\
* Blanks in names, empty set names, and an objective that is not the first row.
NAME          SMALL MILL
ROWS
 L  SAW 1
 N  COST
 G  ORDER
 E  MIX
 N  UNUSED
COLUMNS
    OAK A     COST                1.   SAW 1               2.
    OAK A     ORDER               1.   MIX                 1.
    PINE      COST               0.1   SAW 1               1.
    PINE      ORDER               1.   MIX                -1.
    PINE      UNUSED              7.
RHS
              SAW 1              10.   ORDER               4.
              COST               -5.
BOUNDS
 UP           PINE                3.
ENDATA
"""

QPS = """\
NAME two
OBJSENSE MIN
ROWS
 N obj
 L r
COLUMNS
 u obj -3 r 1
 v obj -3 r 1
RHS
 r r 10
QUADOBJ
 u u 2
 u v 1
 v v 2
ENDATA
"""

PAYOFFS = (
    'NFG 1 R "A \\"title\\" {with\nbraces}" { "Ann" "Bob" } { 2 3 }\n1 2 3 4 5 6 7 8 9 10 11 1/2'
)

OUTCOMES = """NFG 1 D "" { "Ann" "Bob" } { { "up" "" } { "go" "go" } } "a comment"
{ { "win" 1, -1 } { "" 0.5 3 } }
1 0 2 1
"""
