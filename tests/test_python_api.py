"""The Python API explains itself, and speaks to a Python caller in Python's terms."""

import ast
import inspect
import re
import tomllib
from pathlib import Path
from typing import is_typeddict

import nbformat
import pytest
from nbclient import NotebookClient

import rss
from rss.messages import graph_changes, stored_networks
from rss.messages.audiences import TERMINAL
from rss.messages.message import worded
from tests.networks import small

ROOT = Path(__file__).parents[1]
COMMAND_LINE = re.compile(r"(?<![\w-])--[a-z]|(?<![\w-])-k\b|'rss [a-z]")


def public_functions():
    for name in rss.__all__:
        value = getattr(rss, name)
        if not inspect.isclass(value):
            yield name, value
            continue
        for member, function in inspect.getmembers(value, inspect.isroutine):
            if not member.startswith("_") and str(getattr(function, "__module__", "")).startswith(
                "rss"
            ):
                yield f"{name}.{member}", function


def test_every_argument_is_explained():
    unexplained = []
    for name, function in public_functions():
        text = inspect.getdoc(function) or ""
        explained = re.findall(r"(?m)^    \**(\w+): \S", text.partition("Args:\n")[2])
        arguments = [each for each in inspect.signature(function).parameters if each != "self"]
        if not text or sorted(explained) != sorted(arguments):
            unexplained.append((name, set(arguments) ^ set(explained)))
    assert unexplained == []


def test_the_types_of_results_and_the_version_are_public():
    types = set()
    for _, function in public_functions():
        hint = str(inspect.signature(function).return_annotation)
        known = vars(inspect.getmodule(function))
        # What is described by a TypedDict is a plain dict to the caller.
        types |= {w for w in re.findall(r"\b[A-Z]\w+", hint) if not is_typeddict(known.get(w))}
    assert {"Plan", "Reading", "Stress"} <= types
    of_other_libraries = {"Any", "None", "Path", "DataFrame", "Process"}
    aliases = {"Flags", "JsonObject", "Py2neoObject"}  # of an array, a dict and py2neo's types
    assert types - set(rss.__all__) <= of_other_libraries | aliases
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert rss.__version__ == project["version"]


# These put a command together in steps, and then choose. The next test reads what comes out.
BUILD_A_COMMAND = ("merge_command", "command_on_a_network", "network_is_incomplete")


def fixed_texts(node):
    """String constants, but for docstrings and the wordings that are chosen for other readers."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if isinstance(node, ast.keyword) and node.arg in ("terminal", "page"):
        return
    if isinstance(node, ast.FunctionDef) and node.name in BUILD_A_COMMAND:
        return
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    for child in ast.iter_child_nodes(node):
        yield from fixed_texts(child)


def test_no_message_names_a_flag_to_a_python_caller():
    # What views say is checked on their output, in tests/views.
    catalogues = ("messages/views.py", "messages/commands.py", "messages/audiences.py")
    for_other_readers = ("cli/", "web/", "views/", "messages/page.py", *catalogues)
    parses_old_notes = "graph/history/stored_notes.py"
    found = []
    for path in (ROOT / "rss").rglob("*.py"):
        name = path.relative_to(ROOT / "rss").as_posix()
        source = path.read_text("utf-8")
        if name.startswith((*for_other_readers, parses_old_notes)) or not COMMAND_LINE.search(
            source
        ):
            continue
        for text in fixed_texts(ast.parse(source)):
            is_option_of_java = name.startswith("graph/local/") and " " not in text
            if COMMAND_LINE.search(text) and not is_option_of_java:
                found.append((name, text))
    assert not found, "\n".join(map(str, found))


def test_a_built_command_is_python_for_a_python_caller():
    for message in (
        graph_changes.merge_command("-x", "Acme", "Bolt", undo=True),
        stored_networks.command_on_a_network("accept", "-x"),
        stored_networks.network_is_incomplete("-x", "Graph.load"),
    ):
        assert not COMMAND_LINE.search(message)
        assert COMMAND_LINE.search(worded(message, TERMINAL))


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: rss.solve(small()), "k, ratio or budget"),
        (lambda: rss.solve(small(), 1, time_limit=-1), "time_limit"),
        (lambda: rss.solve(small(), teams=2), "horizon=60"),
        (lambda: rss.solve(small(), horizon=9, teams=2), "help_days=5"),
        (lambda: rss.curve(small(), 1, max_budget=1), "max_budget"),
        (lambda: rss.stress(small(), scenarios=0), "scenarios"),
        (lambda: rss.generate(0), "scale"),
        (lambda: rss.read(ROOT / "examples/supply.csv", supplier="nope"), "supplier"),
    ],
)
def test_errors_name_arguments(call, named):
    with pytest.raises(rss.RssError, match=named) as raised:
        call()
    assert not COMMAND_LINE.search(str(raised.value))


@pytest.mark.slow
def test_the_example_notebook_runs(tmp_path, monkeypatch):
    notebook = nbformat.read(ROOT / "examples/recovery.ipynb", as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in code), "clear the outputs before committing"
    for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path / name))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    shown = "".join(out.get("data", {}).get("text/html", "") for c in code for out in c.outputs)
    assert "Money saved" in shown
    assert "Time to survive" in shown
    assert (tmp_path / "recovery.html").exists()
