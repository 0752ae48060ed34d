"""A limit or Ctrl-C ends the work without harm to the caller; and the wide CSV of a batch."""

import csv
import os
import signal
import subprocess
import sys
import time

import pytest
from support import long_path_yaml

ABANDONING = """
import time
from stationary_cli.numerics.background import in_background
from stationary_cli.numerics.budget import Budget, LimitReached

def factorisation():
    time.sleep(1.2)
    print("finished")

try:
    in_background(factorisation, Budget(time_limit=0.01))
except LimitReached:
    print("stopped")
"""


def test_the_interpreter_waits_for_work_that_was_given_up():
    done = subprocess.run([sys.executable, "-c", ABANDONING], capture_output=True, text=True)
    assert (done.returncode, done.stdout.split()) == (0, ["stopped", "finished"])


@pytest.mark.skipif(os.name != "posix", reason="it needs process groups")
@pytest.mark.parametrize("pause", [0, 0.0003, 0.002])
def test_two_interrupts_end_a_parallel_batch_and_its_workers(write, pause):
    paths = [write("0.yaml", "C: 1\nc: 1"), *(write(f"{k}.yaml", long_path_yaml()) for k in "123")]
    command = [sys.executable, "-m", "stationary_cli", "solve", *paths, "--jobs", "2", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, start_new_session=True, **pipes) as process:
        process.stdout.readline()
        for _ in range(2):
            process.send_signal(signal.SIGINT)
            time.sleep(pause)
        assert (process.wait(30), process.stderr.read()) == (130, b"")
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)


def test_the_wide_csv_has_every_point_and_every_variable(cli, write):
    hill = write("hill.yaml", "kind: qp\nC: -2\nc: 1\nlower: -1\nupper: 1\nvariables: [=u]")
    rows = list(
        csv.DictReader(
            cli(
                "solve", hill, write("b.yaml", "C: 1\nc: -3"), "--all", "--csv", "--wide"
            ).out.splitlines()
        )
    )
    assert [(row["point"], row["'=u"], row["x1"]) for row in rows] == [
        ("1", "-1", ""),
        ("2", "1", ""),
        ("3", "0.5", ""),
        ("1", "", "3"),
    ]
    assert "one point of 3" in cli("solve", hill, "--all", "--csv").err
    assert "not complete" in cli("solve", hill, "--all", "--max-pivots", 1).err


def test_a_warm_batch_takes_step_2_before_step_10(cli, write, tmp_path):
    paths = [write(f"step{k}.yaml", f"C: 1\nc: -{k}") for k in (1, 10, 2)]
    for given in ([tmp_path], paths):
        assert [r["x"] for r in cli("solve", *given, "--warm", "--json").records] == [
            [1],
            [2],
            [10],
        ]


def test_latex_has_the_pivots_and_the_tableaus(cli):
    out = cli("trace", "--latex", "--pivots", "--tableau").out
    assert ("driving" in out, out.count(r"\fbox")) == (True, out.count("Tableau") - 1)


def test_an_lcps_report_says_z(cli, write):
    out = cli("solve", write("p.yaml", "kind: lcp\nM: [[2, 1], [1, 2]]\nq: [-1, -1]")).out
    assert ("z1" in out, "x1" in out, "x⁰" in out) == (True, False, False)
