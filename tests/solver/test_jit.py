"""Kernels are compiled once, and an edit renews those of its own package and of no other."""

import dis
import os
import subprocess
import sys

import pytest
from numba.extending import is_jitted

from rss.progress import silent
from rss.solver import jit
from rss.solver.schedule import kernels as of_schedules
from rss.solver.selection import kernels

PACKAGES = ("solver/selection", "solver/schedule", "paper/methods")


@pytest.mark.parametrize(
    ("edited", "renewed"),
    [
        ("solver/selection/annealing/moves.py", ["solver/selection"]),
        ("solver/schedule/params.py", ["solver/schedule"]),
        ("paper/methods/annealing/moves.py", ["paper/methods"]),
        ("solver/selection/planner.py", []),
        ("solver/jit.py", list(PACKAGES)),
    ],
)
def test_the_cache_version_follows_what_kernels_are_made_of(monkeypatch, tmp_path, edited, renewed):
    root = tmp_path / "rss"
    for package in PACKAGES:
        (root / package / "annealing").mkdir(parents=True)
        (root / package / "annealing/moves.py").write_text("from rss.solver.jit import kernel")
        (root / package / "params.py").touch()
        (root / package / "planner.py").touch()
    (root / "solver/jit.py").touch()
    monkeypatch.setattr(jit, "__file__", str(root / "solver/jit.py"))

    def versions():
        return {name: jit._source_version.__wrapped__("rss", *name.split("/")) for name in PACKAGES}

    before = versions()
    (root / edited).write_text((root / edited).read_text() + "\nSTEPS = 2")
    assert [name for name, version in versions().items() if version != before[name]] == renewed


def test_the_cache_version_follows_the_tolerances_of_the_model(monkeypatch):
    package = ("rss", "solver", "schedule")
    before = jit._source_version.__wrapped__(*package)
    monkeypatch.setitem(jit._MODEL_CONSTANTS, "DAY_TOLERANCE", 0.5)
    assert jit._source_version.__wrapped__(*package) != before


def test_compiled_code_reads_no_other_constant_of_the_model():
    read = set()
    for name, module in list(sys.modules.items()):
        if not name.startswith("rss.solver."):
            continue
        for function in filter(is_jitted, vars(module).values()):
            steps = dis.get_instructions(function.py_func)
            read |= {step.argval for step in steps if step.opname == "LOAD_GLOBAL"}
    of_the_model = set()
    for name, module in list(sys.modules.items()):
        if name.startswith("rss.model."):
            of_the_model |= {key for key in vars(module) if key.isupper() and key[0] != "_"}
    assert read & of_the_model == set(jit._MODEL_CONSTANTS)


def test_a_second_process_compiles_no_kernel_again():
    kernels.load_kernels(silent, search=True, dense=True)
    of_schedules.load_kernels(silent, search=True)
    script = (
        "from rss.solver.schedule import kernels as of_schedules;"
        "from rss.solver.selection import kernels;"
        "kernels.load_kernels(print, search=True, dense=True);"
        "of_schedules.load_kernels(print, search=True)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == ""


def test_a_kernel_is_cached_for_the_user_when_its_folder_cannot_be_written(tmp_path):
    (tmp_path / "__pycache__").touch()  # A file in the way stops even the superuser.
    (tmp_path / "doubling.py").write_text(
        "from rss.solver.jit import kernel, warm_up\n"
        "@kernel\n"
        "def double(number): return 2 * number\n"
        "warm_up('doubling', lambda: double(1), print)\n"
    )
    environment = {key: value for key, value in os.environ.items() if "NUMBA" not in key}
    environment |= {"HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path / "cache")}

    def output():
        command = [sys.executable, "-c", "import doubling"]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    assert "Compiling" in output()
    assert output() == ""
