import importlib
import pkgutil
import subprocess
import sys

import click
import pytest
from click.testing import CliRunner

import rss.cli
from rss.cli import main
from rss.cli.program import SECTIONS


def help_at_80_columns(*command):
    return CliRunner().invoke(main, [*command, "--help"], terminal_width=78).stdout


def defined_commands():
    for module in pkgutil.iter_modules(rss.cli.__path__):
        values = vars(importlib.import_module(f"rss.cli.{module.name}")).values()
        commands = [value for value in values if isinstance(value, click.Command)]
        groups = [command for command in commands if isinstance(command, click.Group)]
        nested = [inner for group in groups for inner in group.commands.values()]
        yield from (
            (module.name, command.name) for command in commands if command not in (main, *nested)
        )


def test_every_command_stands_in_exactly_one_section():
    listed = [(section.module, name) for section in SECTIONS for name in section.commands]
    assert sorted(listed) == sorted(defined_commands())
    assert len({name for _, name in listed}) == len(listed)


def test_the_help_follows_the_job_and_gives_each_summary_whole_on_one_line():
    lines = [" ".join(line.split()) for line in help_at_80_columns().splitlines() if line]
    expected = []
    for section in SECTIONS:
        expected.append(f"{section.heading}:")
        expected += [f"{name} {summary}" for name, summary in section.commands.items()]
    assert lines[-len(expected) :] == expected
    order = main.list_commands(None)
    job = ["demo", "load", "disrupt", "status", "optimize", "stress", "report", "db"]
    assert sorted(job, key=order.index) == job
    assert order[-1] == "experiment"


@pytest.mark.parametrize("command", [(), ("db",)])
def test_no_summary_is_cut_off(command):
    listing = help_at_80_columns(*command).partition("--help")[2]
    assert "..." not in listing


def test_no_command_imports_anything_heavy_before_it_runs():
    code = (
        "import sys; from rss.cli import main; "
        "[main.get_command(None, name) for name in main.list_commands(None)]; "
        "print(*sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    heavy = {"numpy", "scipy", "neo4j", "numba", "polars", "matplotlib", "rich", "msgspec"}
    assert not heavy & set(done.stdout.split())
