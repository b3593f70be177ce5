"""What is released stays. public_interface.txt lists it; lines may be added, never removed."""

import dataclasses
import inspect
from pathlib import Path

import click

import rss
from tests.test_docs import commands

PINNED = Path(__file__).with_name("public_interface.txt")
EXAMPLES = Path(__file__).parents[1] / "examples"
HORIZON = ("--horizon", 60)
ERP_TABLES = ("bom", "vendors", "inventory", "sales")


def function_lines(name, function):
    yield name
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, p in enumerate(parameters):
        place = f" at {position}" if p.kind is p.POSITIONAL_OR_KEYWORD else ""
        default = "" if p.default is p.empty or callable(p.default) else f"={p.default!r}"
        yield f"{name}({p.name}{default}){place}"


def python_lines():
    for name in rss.__all__:
        value = getattr(rss, name)
        if not inspect.isclass(value):
            yield from function_lines(f"rss.{name}", value)
            continue
        yield f"rss.{name}"
        fields = (
            [f.name for f in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
        )
        for member in (m for m in {*fields, *vars(value)} if not m.startswith("_")):
            if callable(method := getattr(value, member, None)):
                yield from function_lines(f"rss.{name}.{member}", method)
            else:
                yield f"rss.{name}.{member}"


def flag_lines():
    for path, command in commands():
        for option in command.params:
            if isinstance(option, click.Option):
                yield from (f"rss {' '.join(path)} {flag}" for flag in option.opts)


def key_lines(name, value, depth=0):
    if isinstance(value, list) and value:
        yield from key_lines(f"{name}[]", value[0], depth)
    elif isinstance(value, dict) and depth < 2:
        for key, inner in value.items():
            yield f"{name}.{key}"
            yield from key_lines(f"{name}.{key}", inner, depth + 1)


def json_lines(run_json, folder):
    for command in (
        ("load", EXAMPLES / "bom.csv", EXAMPLES / "vendors.csv"),
        ("disrupt", "--where", "country=JP"),
        ("suppliers",),
        ("restore", "Yamabiko Wire"),
        ("status", "--cascade"),
        ("optimize", "-k", 1),
        ("optimize", "-k", 2, "--cascade"),
        ("plans",),
        ("plans", 1),
        ("plans", 1, 2),
        ("merge", "Yamabiko Wire", "Minato Cells"),
        ("merge", "Yamabiko Wire", "--undo"),
        ("log",),
        ("curve", "--max-k", 3, "--target", 0.5),
        ("critical", "--by", "country"),
        ("stress", "--random", 2, "-k", 1, "--scenarios", 5),
        ("report", "-o", folder / "plan.html"),
        ("alternatives", "--all", "--backtest", "--store"),
        ("optimize", "-k", 1, "--explain", "--dry-run"),
        ("query",),
        ("query", "metrics"),
        ("query", "metrics", "--print"),
        ("query", "plan", "--open"),
        ("export", "-o", folder / "network.csv"),
        ("export", "--all", "-o", folder / "network.rss"),
        ("load", folder / "network.rss", "--replace"),
        ("networks", "accept", "default"),
        ("generate", "-o", folder / "made.csv", "--scale", 0.1),
        ("networks",),
        ("networks", "delete", "default"),
        ("db", "status"),
        ("load", *(EXAMPLES / f"{name}.csv" for name in ("supply", "stock", "survey"))),
        ("disrupt", "--where", "country=JP"),
        ("status", *HORIZON),
        ("optimize", *HORIZON, "--teams", 2),
        ("plans",),
        ("plans", 1),
        ("harden", "-n", 2, "--by", "country", *HORIZON),
        ("curve", *HORIZON, "--max-teams", 2),
        ("critical", *HORIZON, "--by", "country"),
        ("stress", *HORIZON, "--random", 1, "--teams", 1, "--scenarios", 2),
        ("report", "-o", folder / "schedule.html"),
        ("networks", "delete", "default"),
        ("load", *(EXAMPLES / f"{name}.csv" for name in ERP_TABLES)),
        ("disrupt", "Sakuragi Bearings", "--recovery-days", 30, "--help-days", 6),
        ("suppliers",),
        ("status", *HORIZON, "--by", "part", "--ration"),
        ("status", *HORIZON, "--part", "Bearing"),
        ("optimize", *HORIZON, "--teams", 1, "--explain"),
        ("curve", *HORIZON, "--max-teams", 1),
        ("critical", *HORIZON),
        ("disrupt", "Sakuragi Bearings", "--event", "quake"),
        ("status", "--event", "quake"),
        ("optimize", "-k", 1, "--event", "quake"),
        ("query", "why", "--event", "quake"),
        ("events",),
    ):
        yield from key_lines(f"json {command[0]} ", run_json(*command))


def test_the_public_interface_is_the_pinned_one(server, run_json, tmp_path):
    now = {*python_lines(), *flag_lines(), *json_lines(run_json, tmp_path)}
    pinned = set(PINNED.read_text("utf-8").splitlines())
    assert sorted(pinned - now) == [], "released names must keep working"
    (tmp_path / PINNED.name).write_text("\n".join(sorted(now)) + "\n")
    assert sorted(now - pinned) == [], f"to release these, copy {tmp_path / PINNED.name} to tests/"
