"""Imports run one way, and the command line starts without the mathematics."""

import ast
import re
import subprocess
import sys
from collections.abc import Iterator
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest

from tests.odeaudit.command import ENVIRONMENT, ROOT

LAYERS = ["derive", "checks", "reports", "odeaudit"]
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for layer in LAYERS
    for path in (ROOT / layer).rglob("*.py")
}


def _nodes(node: ast.AST) -> Iterator[ast.AST]:
    """Walk all that can run, which includes functions but not `if TYPE_CHECKING`."""
    yield node
    if not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from _nodes(child)


def _imports(module: str, walk=ast.walk) -> set[str]:
    package = ".".join(FILES[module].parent.relative_to(ROOT).parts)
    found = set()
    for node in walk(ast.parse(FILES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            found |= {name if (name := f"{base}.{alias.name}") in FILES else base for alias in node.names}
    return {name for name in found if name.partition(".")[0] in LAYERS}


def _height(module: str) -> int:
    return LAYERS.index(module.partition(".")[0])


def test_no_module_imports_a_higher_layer():
    assert "checks.errors" in _imports("odeaudit.cli")
    upward = [
        (module, name) for module in FILES for name in _imports(module) if _height(name) > _height(module)
    ]
    assert upward == []


def test_imports_form_no_circle():
    TopologicalSorter({module: _imports(module, _nodes) for module in FILES}).prepare()  # raises CycleError


@pytest.mark.parametrize(
    "arguments", [["--help"], ["audit", "--help"], ["--version"], ["papers"]], ids=" ".join
)
def test_light_commands_import_no_sympy(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "odeaudit", *arguments]
    run = subprocess.run(command, env=ENVIRONMENT, capture_output=True, encoding="utf-8", check=True)
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "odeaudit.cli" in imported
    assert imported.isdisjoint({"sympy", "flint", "numpy"})


def test_no_pattern_repeats_a_group_possessively():
    """Early releases of Python 3.11 match `(?:...)*+` wrongly. The atomic `(?>(?:...)*)` is safe."""
    possessive = re.compile(r"(?<![\\(])\)(?:[*+?]|\{+[\d,]+\}+)\+")
    assert [name for name, path in FILES.items() if possessive.search(path.read_text(encoding="utf-8"))] == []
