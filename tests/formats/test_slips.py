"""A slip gets a warning or an error, its advice is right, and a fair file raises no alarm."""

import re

import pytest

GAME = "kind: game\nrow:"


@pytest.fixture
def run(cli, write):
    def solved(text, table=""):
        write("t.csv", table)
        return cli("solve", write("p.yaml", text), "--json")

    return solved


@pytest.mark.parametrize(
    ("text", "slip", "advice", "x"),
    [
        ("minimize: π*r^2 - 2pi*r", "π", r"write (pi)", [1]),
        ("minimize: (x - e)^2", "e)", r"write (exp\(1\))", [2.718281828]),
        ("minimize: (x - 1.5x10^3)^2", "1.5x10^3", r"as in (1.5e3)", [1500]),
        ("minimize: x^2 + y^2 - 4X", "X", r"from '(\w)'", [2, 0]),
        ("minimize: x_1^2 + y^2 - 4 x1", "x1", r"from '(\w+)'", [2, 0]),
        ("minimize: x1^2 + y^2 - 4 x₁", "x₁", r"from '(\w+)'", [2, 0]),
        ("define: {w: 3}\nminimize: (x - W)^2", "W", r"from '(\w)'", [3]),
        ("define: {beta: 3}\nminimize: (x - β)^2", "β", r"from '(\w+)'", [3]),
        ("minimize: corn^2 + corn - 7 corm", "corm", r"from '(\w+)'", [3]),
        ("minimize: wheat^2 + wheat - 7 whaet", "whaet", r"from '(\w+)'", [3]),
        ("minimize: x^2 + y^2 + z^2 + xyz\nlower: 1", "xyz", r"write (\S+);", [1, 1, 1]),
        ("minimize: 2 full-time + y\nlower: 1", "full-time", r"write (\w+)", [1, 1]),
        ("maximize: x\nsubject_to: [x <= 10 000]", "10 000", r"as in (\d+)", [10000]),
        ("minimize: EXP(x) - x", "EXP", r"mean '(\w+)'", [0]),
        ("#\nmaximize: x\nsubject_to: [x <= y, y <= 2]", "#", r"(variables: .*\])", [2, 2]),
        ("#\nsubject_to: [u + v = 3, u - v = 1]", "#", r"(variables: .*\])", [2, 1]),
    ],
)
def test_following_the_advice_gives_what_was_meant(run, text, slip, advice, x):
    remedy = re.search(advice, run(text).err)[1] + ")" * (slip == "e)")
    mended = run(text.replace(slip, remedy))
    assert (mended.err, mended.record["x"]) == ("", pytest.approx(x))


@pytest.mark.parametrize(
    ("text", "table", "words"),
    [
        ("minimize: x + 100 EUR\nlower: 0", "", "not a unit"),
        ("minimize: a + b + 2q\nsubject_to: [a + b >= 1]\nlower: 0", "", "no constraint mentions"),
        ("maximize: t\nsubject_to: [t <= 40 t]\nupper: 90", "", "both sides"),
        ("C: t.csv\nc: [1, 1, 1]", "i,j,value\n1,1,2\n2,2,3\n3,3,4", "long table"),
        ("kind: qp\nc: [1, 1]\nA: t.csv\na: 1", "row,name,v\nr,x,1\nr,y,2", "long table"),
        ("kind: qp\nc: [1, 1]\nA: t.csv\na: 1", "x,y,sign,b\n1,2,>=,3", "column of signs"),
        ("C: t.csv\nc: [1, 1]", "1,-\n0,1", "write 0"),
        ("C: t.csv\nc: [1, 1]", "x,y\nkg,kg\n1,0\n0,1", "units"),
        ("variables: [tea cup, jug]\nC: t.csv\nc: 1 1", "jugs,tea.cup\n1,0\n0,2", "by position"),
        ("maximize: x + y\nA: t.csv\na: 9\nupper: [1, 2]", "y,x\n1,1", "order of the table: y, x"),
        (f"{GAME} t.csv", '"3,2","0,0"\n"0,0","2,3"', "pair"),
        (f"{GAME} t.csv", "3,2;0,0\n0,0;2,3", "pair"),
        (f"{GAME} [[3,3, 0,5], [5,0, 1,1]]", "", "pair"),
    ],
)
def test_a_likely_slip_is_named(run, text, table, words):
    assert words in run(text, table).err


@pytest.mark.parametrize(
    "text",
    [
        "define: {Q: q + r}\nmaximize: (9 - Q)*Q - q^2 - r^2",
        "minimize: (x1 - 1)^2 + (x2 - 2)^2 + (x12 - 3)^2",
        "minimize: R^2 + r^2\nsubject_to: [R + r >= 3]",
        "minimize: (x - 1)^2 + (y - 2)^2\nsubject_to: [x <= 0]",
        "minimize: a^2 + b^2 + c^2 + d^2 + e*e",
        "maximize: 10 hours - hours^2",
        "minimize: (beef - 1)^2 + (beer - 2)^2",
        "minimize: costA^2 + costA + costB^2",
        "minimize: (supply-demand)^2 + supply^2 + demand",
        "equations: [π = 2 + u/2, u = 5 - π, Y = 100 + 0.8 Y]",
    ],
)
def test_a_fair_file_raises_no_alarm(run, text):
    assert run(text).err == ""


@pytest.mark.parametrize(
    ("row", "table"),
    [
        ("t.csv", ',Opera,Match\nOpera,"3, 2","0, 0"\nMatch,"0, 0","2, 3"'),
        ("t.csv", ";Opera;Match\nOpera;(3,2);(0,0)\nMatch;(0,0);(2,3)"),
        ("[[(3, 2), (0, 0)], [(0, 0), (2, 3)]]", ""),
        ("[[(3,2), (0,0)], [(0,0), (2,3)]]", ""),
        ("|\n  (3,2) (0,0)\n  (0,0) (2,3)", ""),
        ("|\n  (3, 2)  (0, 0)\n  (0, 0)  (2, 3)", ""),
    ],
)
def test_a_table_of_pairs_is_the_game_of_both_players(cli, write, row, table):
    write("t.csv", table)
    ran = cli("solve", write("p.yaml", f"{GAME} {row}"), "--all", "--json")
    payoffs = [[*point["payoffs"].values()] for point in ran.record["points"]]
    assert (ran.err, payoffs) == ("", [[3, 2], [1.2, 1.2], [2, 3]])
    assert ("Opera" in ran.record["variables"]) == bool(table)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("F:\n  p: 10 - 2p - q = 20\n  q: 9 - p - 2q = 1\nlower: 0", "write >= or <="),
        ("minimize: x + 2y\nsubject_to: [x + y >= 1]", "add lower: 0"),
        ("maximize: x + y\nsubject_to: [x + y <= 1]\nlower: 0", "other optima"),
        (f"{GAME} [[3, 0], [0, 2]]\ncolumn: [[2, 0], [0, 3]]", "other equilibria"),
        ("maximize: x^2 - x\nlower: 0\nupper: 3", "better point exists, with the objective 6"),
        ("maximize: x + 2y\nsubject_to: [x + y <= 1]\nlower: 0", None),
        ("maximize: x^2 - 4x\nlower: 0\nupper: 3", None),
    ],
)
def test_the_report_remarks_on_what_may_not_be_meant(cli, write, text, words):
    report = " ".join(cli("solve", write("p.yaml", text)).out.split())
    assert words in report if words else "--all" not in report
