"""Imports run one way, each name and each sentence has one home, and the help stays light."""

import ast
import subprocess
import sys
from collections import Counter
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import rss

PACKAGE = Path(__file__).parents[1] / "rss"
CORE = {"core", "messages", "matching", "model"}
# A layer -> the others that it may import. "core" is the small modules rss/*.py.
# The two halves of rss/paper count apart: the solver runs the methods; the experiments run both.
MAY_IMPORT = {
    "messages": {"core"},
    "matching": {"core", "messages"},
    "core": {"messages", "model"},
    "model": CORE,
    "places": CORE,
    "io": CORE | {"places"},
    "methods": CORE,
    "solver": CORE | {"methods"},
    "experiments": CORE | {"methods", "solver"},
    "analysis": CORE | {"solver", "places"},
    "graph": CORE | {"solver", "analysis", "places", "io"},
    "loading": CORE | {"io", "graph"},
    "views": CORE | {"analysis", "experiments", "io", "graph", "loading"},
    "report": CORE | {"analysis", "io", "places", "solver", "views"},
    "web": CORE | {"analysis", "graph", "io", "loading", "places", "report", "solver", "views"},
}
ONLY_IN = {"neo4j": "graph", "py2neo": "graph", "click": "cli", "rich": "cli", "nicegui": "web"}
ERRORS = {"RssError", "UsageError", "InputError", "DatabaseError"}


def parsed(package):
    """Each module's syntax tree, by its dotted name."""
    trees = {}
    for path in package.rglob("*.py"):
        parts = path.relative_to(package.parent).with_suffix("").parts
        trees[".".join(parts).removesuffix(".__init__")] = ast.parse(path.read_text("utf-8"))
    return trees


MODULES = parsed(PACKAGE)


def imports(tree):
    """Everything imported anywhere, also inside functions and for annotations alone."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "a relative import would slip past these tests"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def own_imports(module, modules):
    """The modules that one imports, with the packages that Python runs on the way to them."""
    found = set()
    for name in imports(modules[module]):
        target = name if name in modules else name.rpartition(".")[0]
        if target in modules:
            found.add(target)
            passed = (package for package in modules if target.startswith(f"{package}."))
            found |= {package for package in passed if not f"{module}.".startswith(f"{package}.")}
    return found - {module}


def check_for_cycles(modules):
    TopologicalSorter({name: own_imports(name, modules) for name in modules}).prepare()


def layer_of(module):
    parts = [part for part in module.split(".")[1:] if part != "paper"]
    if module in ("rss", "rss.__main__"):
        return "public"
    return parts[0] if parts and parts[0] in (*MAY_IMPORT, "cli") else "core"


def test_there_is_no_import_cycle():
    assert len(MODULES) > 100
    check_for_cycles(MODULES)


@pytest.mark.parametrize(
    "way_back",
    [
        "from app.a import x",
        "def f():\n    from app import a",
        "if TYPE_CHECKING:\n    import app.a",
        "import app.sub.leaf",
    ],
)
def test_a_cycle_would_be_noticed(tmp_path, way_back):
    (tmp_path / "app/sub").mkdir(parents=True)
    files = {"__init__": "", "a": "import app.b", "b": "", "sub/__init__": "import app.a"}
    for name, text in {**files, "sub/leaf": ""}.items():
        (tmp_path / f"app/{name}.py").write_text(text)
    check_for_cycles(parsed(tmp_path / "app"))
    (tmp_path / "app/b.py").write_text(way_back)
    with pytest.raises(CycleError):
        check_for_cycles(parsed(tmp_path / "app"))


def test_imports_follow_the_layers():
    wrong = []
    for module, tree in MODULES.items():
        layer = layer_of(module)
        for name in imports(tree):
            if ONLY_IN.get(name.split(".")[0], layer) != layer:
                wrong.append((module, name))
        if layer in MAY_IMPORT:
            allowed = MAY_IMPORT[layer] | {layer}
            targets = own_imports(module, MODULES)
            wrong += [(module, target) for target in targets if layer_of(target) not in allowed]
    assert wrong == []


def test_the_command_line_uses_only_the_public_api():
    # Beside the public names: what is light, and decides nothing about a network.
    light = ("cli", "views", "messages", "errors", "arguments", "files", "backup_file", "progress")
    modules = (*light, "wording", "loading", "model.columns", "model.durations", "model.result")
    modules += ("model.today", "model.dates", "model.survey", "model.demo_company")
    modules += ("solver.background", "graph.local.processes")
    used = set()
    for module in (name for name in MODULES if layer_of(name) == "cli"):
        used |= {name for name in imports(MODULES[module]) if name.startswith("rss.")}
        for node in ast.walk(MODULES[module]):
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "rss":
                used.add(ast.unparse(node))
            elif isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self":
                is_private = node.attr.startswith("_") and not node.attr.endswith("__")
                assert not is_private, (module, ast.unparse(node))
    public = {f"rss.{name}" for name in rss.__all__}
    assert len(used & public) > 10
    prefixes = tuple(f"rss.{module}." for module in modules)
    assert [name for name in used - public if not f"{name}.".startswith(prefixes)] == []


def nodes(*kinds):
    for module, tree in MODULES.items():
        yield from ((module, node) for node in ast.walk(tree) if isinstance(node, kinds))


def test_each_class_name_has_one_meaning():
    names = Counter(node.name.lstrip("_") for _, node in nodes(ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_private_functions_and_classes_have_docstrings_too():
    """Ruff asks for the public ones. A message of the catalogue is its own description."""
    lacking = [
        (module, node.name)
        for module, node in nodes(ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef)
        if not ast.get_docstring(node)
        and not {"message", "overload"} & set(map(ast.unparse, node.decorator_list))
    ]
    assert lacking == []


def test_no_error_is_worded_outside_the_catalogue():
    made = [(module, call) for module, call in nodes(ast.Call) if ast.unparse(call.func) in ERRORS]
    assert len(made) > 100
    texts = (ast.Constant, ast.JoinedStr, ast.BinOp)
    assert [(module, call.lineno) for module, call in made if isinstance(call.args[0], texts)] == []


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "rss", "--help"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "click" in imported
    assert not imported & {"numpy", "scipy", "neo4j", "numba", "polars", "matplotlib", "rich"}
