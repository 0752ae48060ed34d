"""Batches, exit codes, signals and pipes."""

import csv
import io
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from support import COMMAND, GALLERY, PAPER, long_path_yaml

from stationary_cli import __version__, load
from stationary_cli.cli import task
from stationary_cli.errors import needs_extra

GOOD = "C: [[1]]\nc: [-1]"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc, signals and a pty")


def test_a_directory_gives_its_problems_in_order_but_not_their_matrices(cli, write, tmp_path):
    for name in ("b.yaml", "a/z.YML", "a/deep/y.yaml", ".hidden/h.yaml", "notes.md"):
        write(name, GOOD)
    write("c.yaml", "C: data/C.csv\nc: [1]")
    write("data/C.csv", "2")
    write("data/whole.csv", "C,1\nc,1")
    ran = cli("solve", tmp_path, "--json")
    found = [Path(record["file"]).relative_to(tmp_path).as_posix() for record in ran.records]
    assert found == ["a/deep/y.yaml", "a/z.YML", "b.yaml", "c.yaml", "data/whole.csv"]
    assert ran.code == 0


def test_an_empty_directory_is_an_error(cli, tmp_path):
    ran = cli("solve", tmp_path)
    assert ran.code == 2
    assert "no problem file" in ran.err


@pytest.mark.parametrize(
    ("names", "code"),
    [
        ("braess cournot", 0),
        ("braess ray-with-proof", 3),
        ("empty-set ray-with-proof", 4),
        ("empty-set absent braess", 2),
    ],
)
def test_the_exit_code_of_several_files(names, code, cli):
    ran = cli("solve", *(GALLERY / f"{name}.yaml" for name in names.split()))
    assert ran.code == code
    assert f"{len(names.split())} files: " in ran.out


def test_a_fault_costs_one_result_and_outranks_other_outcomes(cli, monkeypatch):
    honest = task.run
    monkeypatch.setattr(task, "run", lambda p, *rest: honest(p, *rest) if p.variables else 1 / 0)
    ran = cli("solve", PAPER, GALLERY / "empty-set.yaml", "--json")
    assert (ran.code, [r["status"] for r in ran.records]) == (1, ["failed", "infeasible"])


def test_csv_rows(cli):
    ran = cli("solve", GALLERY / "workshop-lp.yaml", "absent.yaml", "--csv")
    solved, absent = csv.DictReader(io.StringIO(ran.out))
    assert (solved["objective"], json.loads(solved["x"])) == ("1600", [10, 30])
    assert (absent["status"], absent["message"]) == ("error", "absent.yaml: no such file")


def test_jobs_change_nothing_but_the_time(cli):
    runs = [
        cli("solve", GALLERY, "absent.yaml", "-", "--json", "-j", j, stdin=GOOD) for j in (1, 2)
    ]
    one, two = ([record | {"seconds": 0} for record in ran.records] for ran in runs)
    assert one == two
    assert len(one) > 14


def test_a_worker_that_prints_as_it_starts_still_answers(cli, write, monkeypatch):
    monkeypatch.syspath_prepend(write("sitecustomize.py", "print('hello', flush=True)").parent)
    ran = cli("solve", PAPER, PAPER, "--json", "-j", 2)
    assert [record["status"] for record in ran.records] == ["stationary"] * 2


@pytest.mark.parametrize(
    ("receipt", "advice"),
    [
        ("pyvenv.cfg", "pip install matplotlib"),
        ("pipx_metadata.json", "pipx inject stationary-cli matplotlib"),
        ("uv-receipt.toml", "--with matplotlib"),
    ],
)
def test_the_advice_for_an_extra_suits_the_installer(receipt, advice, write, monkeypatch):
    monkeypatch.setattr(sys, "prefix", str(write(receipt, "").parent))
    assert advice in needs_extra("a picture", "matplotlib", "plot")


def test_version_and_completion(cli):
    assert cli("--version").out == f"stationary {__version__}\n"
    asked = {"_STATIONARY_COMPLETE": "bash_complete", "COMP_WORDS": "stationary example br"}
    offered = subprocess.check_output(COMMAND, env=os.environ | asked | {"COMP_CWORD": "2"})
    assert offered.split() == [b"plain,braess"]


@contextmanager
def started(*arguments, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    with subprocess.Popen(
        [*COMMAND, "solve", *arguments],
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        **streams,
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def workers(process):
    """The living members of its session, apart from itself."""
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, _, _, session, *_ = path.read_text().rpartition(")")[2].split()
            if int(session) == process.pid != int(path.parent.name) and state != "Z":
                found.append(int(path.parent.name))
    return found


def eventually(condition):
    deadline = time.monotonic() + 30
    while not (holds := condition()) and time.monotonic() < deadline:
        time.sleep(0.02)
    return holds


@pytest.fixture
def endless(write):
    return write("endless.yaml", long_path_yaml())


@on_linux
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c_keeps_the_finished_lines_and_leaves_no_worker(jobs, endless):
    with started(PAPER, endless, endless, "--json", "--exact", "-j", jobs) as process:
        assert json.loads(process.stdout.readline())["status"] == "stationary"
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate(timeout=30) == (b"", b"")
        assert (process.returncode, workers(process)) == (130, [])


@on_linux
def test_workers_end_with_a_parent_that_is_killed(endless):
    with started(PAPER, endless, endless, "--json", "--exact", "-j", "2") as process:
        process.stdout.readline()
        assert workers(process)
        process.kill()
        assert eventually(lambda: not workers(process))


@on_linux
def test_a_dead_worker_costs_only_its_own_file(endless):
    with started(endless, endless, PAPER, "--json", "--exact", "-j", "2") as process:
        assert eventually(lambda: len(workers(process)) == 2)
        for worker in workers(process):
            os.kill(worker, signal.SIGKILL)
        records = [json.loads(line) for line in process.communicate(timeout=60)[0].splitlines()]
    assert [record["status"] for record in records] == ["failed", "failed", "stationary"]
    assert "worker died" in records[0]["message"]
    assert process.returncode == 1


@on_linux
@pytest.mark.parametrize("arguments", [[PAPER], [GALLERY, "--json", "-j", "2"], ["--help"]])
def test_a_closed_pipe_is_silent(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    with started(*arguments, stdout=writing) as process:
        os.close(writing)
        assert process.communicate(timeout=60)[1] == b""
        assert process.returncode == 141


@on_linux
def test_progress_shows_on_a_terminal_only(endless):
    import pty

    ours, theirs = pty.openpty()
    with started(endless, "--exact", "--time-limit", "20", stderr=theirs):
        os.close(theirs)
        assert b"Step Five: " in os.read(ours, 1000)
    os.close(ours)
    with started(endless, "--exact", "--time-limit", "1") as process:
        assert (process.communicate(timeout=60)[1], process.returncode) == (b"", 5)


@pytest.mark.parametrize("flag", ["--help", "-v"])
def test_help_and_version_do_not_load_numpy(flag):
    script = "import sys; from stationary_cli.cli import run; run(); print('numpy' in sys.modules)"
    ran = subprocess.run([sys.executable, "-c", script, flag], capture_output=True, text=True)
    assert ran.stdout.splitlines()[-1] == "False"


def test_what_is_shown_reads_back_whatever_the_consoles_encoding(write):
    path = write("p.yaml", "F:\n  blé: blé - 1\n")
    settings = os.environ | {"PYTHONIOENCODING": "ascii"}
    ran = subprocess.run([*COMMAND, "show", path], env=settings, capture_output=True, check=True)
    assert load(write("shown.yaml", ran.stdout)).variables == ("blé",)
