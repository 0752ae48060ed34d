"""stationary plot"""

import os
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from support import COMMAND, GALLERY, PAPER

from stationary_cli import Problem, load
from stationary_cli.cli import pictures
from stationary_cli.report.outline import Shadow

PLANE = "C: [[1, 0], [0, 1]]\nc: [-2, 1]\n"


@pytest.fixture
def texts(cli, tmp_path):
    """All the text in the picture of a problem."""

    def drawn(path, *flags):
        ran = cli("plot", path, "-o", tmp_path / "out.svg", *flags)
        assert (ran.code, ran.err) == (0, "")
        elements = ElementTree.parse(tmp_path / "out.svg").iterfind(".//{*}text")
        return ["".join(element.itertext()) for element in elements]

    return drawn


def test_the_outline_of_the_papers_set_is_its_triangle():
    shadow = Shadow(load(PAPER), (0, 1))
    corners = shadow.polygon(np.array([[-9.0, -9], [9, 9]]), np.array([[0.0, 1]]))
    np.testing.assert_allclose(corners, [[-2, 2], [2, 0], [2, 4]], atol=1e-9)
    assert shadow.complete


def test_an_unbounded_outline_is_cut_at_the_window():
    shadow = Shadow(Problem(C=np.eye(2), c=[0, 0], lower=0), (0, 1))
    corners = shadow.polygon(np.array([[-1.0, -1], [2, 3]]), np.array([[1.0, 1]]))
    np.testing.assert_allclose(corners, [[0, 0], [2, 0], [2, 3], [0, 3]], atol=1e-9)


def test_the_papers_figures(texts):
    assert {"x1", "x2", "θ", "Σμ", "X, projected", "stationary point (-1, 2.5)"} <= set(
        texts(PAPER)
    )
    assert "x3" in texts(PAPER, "--variables", "1,x3")


def test_two_variables_show_the_field_and_the_growing_sets(texts):
    shown = texts(GALLERY / "ray-without-proof.yaml")
    assert {"direction of −F", "ray", "u", "v"} <= set(shown)
    assert any(text.startswith("X_θ") for text in shown)


@pytest.mark.parametrize(
    "problem",
    [
        PLANE,
        PLANE + "Aeq: [[1, 1]]\naeq: [3]",
        PLANE + "lower: 1\nupper: 1",
        "C: [[1]]\nc: [-2]\nupper: 1",
    ],
    ids=["whole plane", "line", "point", "one variable"],
)
def test_odd_sets(problem, texts, write):
    shown = texts(write("p.yaml", problem))
    assert {"X", "stationary point"} <= {text.partition(" (")[0] for text in shown}


def test_edges_are_named_and_idle_panels_are_left_out(texts, write):
    assert {"timber", "objective", "k = 3, 4"} <= set(texts(GALLERY / "workshop-lp.yaml"))
    assert "Σμ" not in texts(write("p.yaml", PLANE + "x0: [2, -1]"))


def test_an_empty_set_shows_its_certificate(texts):
    assert "emissions cap" in texts(GALLERY / "empty-set.yaml")


def test_names_stay_text(texts, write):
    assert r"$\bad{$" in texts(write("p.yaml", PLANE + r"variables: ['$\bad{$', '名']"))


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_formats(name, start, cli, tmp_path):
    assert cli("plot", PAPER, "-o", tmp_path / name).code == 0
    assert (tmp_path / name).read_bytes().startswith(start)


def test_errors_leave_an_older_picture_alone(cli, write, monkeypatch):
    old = write("old.png", "before")
    assert "must end in" in cli("plot", PAPER, "-o", old.with_suffix(".gif")).err
    assert "cannot be written" in cli("plot", PAPER, "-o", old.parent / "absent" / "a.png").err
    assert "no variable 'x9'" in cli("plot", PAPER, "-o", old, "--variables", "x1,x9").err
    monkeypatch.setattr(pictures, "find_spec", lambda _: None)
    assert "needs matplotlib" in cli("plot", PAPER, "-o", old).err
    assert [path.read_text() for path in old.parent.iterdir()] == ["before"]


def test_a_missing_back_end_does_no_harm(tmp_path):
    settings = os.environ | {"MPLBACKEND": "inline"}
    subprocess.run([*COMMAND, "plot", PAPER, "-o", tmp_path / "a.png"], env=settings, check=True)
    assert (tmp_path / "a.png").stat().st_size


def test_names_that_the_font_lacks_get_a_warning(cli, write, tmp_path):
    path = write("p.yaml", PLANE + "variables: [u, 名]")
    assert "the font lacks '名'" in cli("plot", path, "-o", tmp_path / "a.png").err
