"""The manual's examples do what it says, and it covers every command, option and file."""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from operator import attrgetter

import pytest
from support import COMMAND, GALLERY, ROOT

import stationary_cli
from stationary_cli import load, solve
from stationary_cli.cli import stationary
from stationary_cli.expressions.tokens import CALLED

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
needs_a_shell = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")


def blocks(*languages):
    return [
        pytest.param(language, body, id=f"{page.stem}-{language}")
        for page in PAGES
        for language, body in re.findall(
            r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
        )
        if language in languages
    ]


@pytest.fixture
def shell(tmp_path):
    """Runs a script beside a copy of the gallery, and returns what it prints."""
    shutil.copytree(GALLERY, tmp_path / "problems")
    (tmp_path / "plan.yaml").write_text(blocks("yaml")[0].values[1])  # The README's.
    (program := tmp_path / "stationary").write_text(f'#!/bin/sh\nexec {shlex.join(COMMAND)} "$@"\n')
    program.chmod(0o755)
    settings = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "COLUMNS": "80", "NO_COLOR": "1"}
    settings |= {"PYTHONIOENCODING": "utf-8", "PARALLEL_HOME": str(tmp_path)}

    def run(script):
        for tool in ("jq", "parallel"):
            if f"{tool} " in script and not shutil.which(tool):
                pytest.skip(f"needs {tool}")
        ran = subprocess.run(
            ["sh", "-c", script], cwd=tmp_path, env=os.environ | settings, capture_output=True
        )
        assert not re.search(b"error|Error|not found", ran.stderr)
        return ran.stdout.decode()

    return run


def without_times(text):
    text = re.sub(r"\d+\.\d{3} s\)", "s)", text)
    return re.sub(r"(?m)^((?:stationary|infeasible) +\w+ +\d+) +\d+\.\d{3}", r"\1", text)


@needs_a_shell
@pytest.mark.parametrize(("_language", "body"), blocks("console"))
def test_console_examples(_language, body, shell):
    script = "\n".join(re.findall(r"(?m)^\$ (.*)", body))
    expected = without_times(re.sub(r"(?m)^\$ .*\n", "", body))
    printed = re.sub(r"(?m) +$", "", without_times(shell(script)))
    assert re.fullmatch("(?s)" + ".*".join(map(re.escape, expected.split("...\n"))), printed), (
        printed
    )


@pytest.mark.parametrize("name", [*stationary_cli.__all__, "Result.tidy", "Problem.replace"])
def test_each_public_name_has_an_example_that_runs(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    text, names = attrgetter(name)(stationary_cli).__doc__, {}
    exec("from stationary_cli import *", names)
    example = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert (failed, tried > 0) == (0, True)


def test_python_examples(monkeypatch):
    monkeypatch.chdir(ROOT)
    page = ROOT / "docs" / "python.md"
    failed, tried = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert (failed, tried > 0) == (0, True)


@pytest.mark.parametrize(("language", "body"), blocks("yaml", "csv"))
def test_problem_examples(language, body, write):
    known = {"quarry": [300, 0, 0, 0, 0, 180, 130, 0, 0, 0, 130, 120], "timber": [10, 30]}
    known |= {"pipeline": [25, 15, 5], "m*2x": [1, 1, 0.5], "equations": [3], "": [0.375, 0.5]}
    for table in GALLERY.glob("*.csv"):
        write(table.name, table.read_text())
    expected = next(x for mark, x in known.items() if mark in body)
    assert solve(load(write(f"p.{language}", body))).x == pytest.approx(expected)


def test_every_function_is_listed():
    manual = (ROOT / "docs" / "equations.md").read_text(encoding="utf-8")
    assert [name for name in CALLED if not re.search(rf"`{name}[`(]", manual)] == []


@needs_a_shell
@pytest.mark.parametrize("name", stationary.commands)
def test_each_command_has_docs_and_a_help_example_that_runs(name, cli, shell):
    manual = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    assert f"`stationary {name} " in manual
    flags = {flag for option in stationary.commands[name].params for flag in option.opts}
    assert [flag for flag in flags if flag[:2] == "--" and f"`{flag}" not in manual] == []
    examples = re.search(r"(?s)Examples?:\n(.*?)\n\n", cli(name, "--help").out)[1]
    for example in examples.splitlines():
        assert shell(f"{{ {example}; }} > /dev/null; echo $?") in ("0\n", "4\n"), example


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
