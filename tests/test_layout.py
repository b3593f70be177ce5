"""Imports run one way, and the help stays light."""

import ast
import subprocess
import sys
from pathlib import Path

import rss

PACKAGE = Path(__file__).parents[1] / "rss"
# A sub-package -> the others that it may import. All may import the core modules, rss/*.py.
# The two halves of rss/paper count apart: the solver runs the methods; the experiments run both.
MAY_IMPORT = {
    "core": {"views", "matching"},  # lazily: a result shows itself, an error suggests a name
    "matching": set(),
    "views": {"analysis", "experiments", "io"},
    "places": set(),
    "io": {"matching", "places"},
    "methods": set(),
    "solver": {"methods"},
    "graph": {"solver", "analysis", "places"},
    "analysis": {"matching", "solver", "places"},
    "experiments": {"methods", "solver"},
    "report": {"analysis", "io", "places", "solver", "views"},
    "web": {"graph", "io", "places", "report", "views"},
    "cli": {"views"},
}
ONLY_IN = {"neo4j": "graph", "py2neo": "graph", "click": "cli", "rich": "cli", "nicegui": "web"}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_run_one_way():
    wrong = []
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py", PACKAGE / "__main__.py"}:
        parts = [part for part in path.relative_to(PACKAGE).parts if part != "paper"]
        layer = parts[0] if len(parts) > 1 and parts[0] != "model" else "core"
        for name in imports(path):
            top, below = [*name.replace("rss.paper.", "rss.").split("."), ""][:2]
            barred = top == "rss" and below in MAY_IMPORT.keys() - MAY_IMPORT[layer] - {layer}
            if barred or ONLY_IN.get(top, layer) != layer:
                wrong.append((str(path), name))
    assert wrong == []


def test_the_command_line_uses_only_the_public_api():
    # Beside the public names: what is light, and decides nothing about a network.
    light = ("cli", "views", "errors", "arguments", "files", "backup_file", "progress", "wording")
    modules = (*light, "model.columns", "model.durations")
    used = set()
    for path in (PACKAGE / "cli").glob("*.py"):
        used |= {name for name in imports(path) if name.startswith("rss.")}
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "rss":
                used.add(ast.unparse(node))
            elif isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self":
                assert not node.attr.startswith("_"), (path.name, ast.unparse(node))
    public = {f"rss.{name}" for name in rss.__all__}
    assert len(used & public) > 10
    prefixes = tuple(f"rss.{module}." for module in modules)
    assert [name for name in used - public if not name.startswith(prefixes)] == []


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "rss", "--help"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "click" in imported
    assert not imported & {"numpy", "scipy", "neo4j", "numba", "polars", "matplotlib", "rich"}
