"""The folders are layers, and imports point one way."""

import ast
from graphlib import TopologicalSorter

from support import ROOT

PACKAGE = ROOT / "stationary_cli"
LAYERS = [
    *("errors", "numerics", "expressions", "inputs", "results", "model", "forms", "formats"),
    *("proof", "pivoting", "steps", "guess", "workspace", "strategies", "newton"),
    *("solving", "questions", "report", "cli", "__main__"),
]
"""Each may import those before it."""


def imports():
    for path in PACKAGE.rglob("*.py"):
        *folder, stem = path.relative_to(PACKAGE).with_suffix("").parts
        targets = set()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = folder[: len(folder) + 1 - node.level]
                names = [node.module] if node.module else [alias.name for alias in node.names]
                targets |= {".".join([*base, name]) for name in names}
        if path != PACKAGE / "__init__.py":
            yield ".".join([*folder, stem]).removesuffix(".__init__"), targets - {"__version__"}


def test_no_module_imports_a_later_layer():
    for module, targets in imports():
        allowed = LAYERS[: LAYERS.index(module.split(".")[0]) + 1]
        assert [target for target in targets if target.split(".")[0] not in allowed] == [], module


def test_only_the_commands_read_files():
    readers = {
        module.split(".")[0]
        for module, targets in imports()
        if any(target.startswith("formats") for target in targets)
    }
    assert readers == {"formats", "cli"}


def test_there_is_no_cycle():
    graph = dict(imports())
    assert set(TopologicalSorter(graph).static_order()) >= set(graph)


def test_each_folder_says_what_it_is_for():
    for path in PACKAGE.rglob("__init__.py"):
        assert ast.get_docstring(ast.parse(path.read_text(encoding="utf-8")))
