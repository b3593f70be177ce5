"""Flags that do not go together are refused before any file is read or any server is started."""

import shlex

import click
import pytest

from rss.cli import main, target
from rss.cli.output import show
from rss.cli.target import Database
from rss.errors import InputError
from rss.messages import commands as messages
from rss.messages.audiences import TERMINAL
from rss.messages.graph_changes import merge_needs_two_suppliers
from rss.messages.graph_loads import load_forces_without_replacing
from rss.messages.message import is_message, worded
from rss.views.blocks import Caution, Text
from tests.cli.screen import refusal


@pytest.mark.parametrize(
    ("line", "kind", "facts"),
    [
        ("status --sheet A", messages.reading_flag_needs_input, {"option": "sheet"}),
        ("critical --encoding cp932", messages.reading_flag_needs_input, {"option": "encoding"}),
        ("critical --manufacturer A", messages.reading_flag_needs_input, {}),
        ("status --only a=b", messages.only_flag_needs_a_list, {"flag_of_list": "--disrupted"}),
        ("restore A --only a=b", messages.only_flag_needs_a_list, {"flag_of_list": "--file"}),
        ("curve --input a.csv --mapping m.toml", messages.both_input_and_mapping, {}),
        ("load a.csv --force", load_forces_without_replacing, {}),
        ("load a.csv --doubts ./a.csv", messages.doubts_flag_names_a_source, {}),
        ("merge A", merge_needs_two_suppliers, {}),
        ("disrupt --km 5", messages.disrupt_command_names_nobody, {}),
        ("restore", messages.restore_command_names_nobody, {}),
        ("status --manufacturer A --manufacturer B", messages.status_takes_one_manufacturer, {}),
        ("optimize", messages.optimize_command_needs_a_limit, {}),
        ("optimize -k 1 --budget 2", messages.optimize_command_needs_a_limit, {}),
        ("optimize --keep --input a.csv", messages.file_has_no_plan_to_keep, {}),
        ("optimize -k 1 --keep a=b", messages.reading_flag_needs_input, {"option": "keep"}),
        ("plans 1 2 3", messages.plans_command_got_too_many_ids, {}),
        ("plans 1 2 --explain", messages.plans_command_got_too_many_ids, {}),
        ("alternatives --store --input a.csv", messages.store_flag_needs_the_graph, {}),
        ("report -o r.html --input a.csv", messages.what_if_has_no_stored_plan, {}),
        ("report -o r.html -k 1 --plan 1", messages.report_got_stored_and_new_plan, {}),
        (
            "report -o r.html --theta 1",
            messages.flag_cannot_change_stored_plan,
            {"option": "theta", "needs_horizon": False},
        ),
        (
            "report -o r.html --teams 2",
            messages.flag_cannot_change_stored_plan,
            {"option": "teams", "needs_horizon": True},
        ),
        ("export -o a.csv --plan --all", messages.export_got_plan_and_network, {}),
        ("query --print", messages.query_command_needs_name_and_one_action, {}),
        ("query plan --print -o a.csv", messages.query_output_needs_rows, {}),
        ("query plan --style a.grass", messages.query_style_takes_no_name, {}),
        ("networks delete", messages.networks_command_needs_a_name, {"action": "delete"}),
    ],
)
def test_a_wrong_use_is_refused_at_once(line, kind, facts, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    message = refusal(*line.split())
    assert is_message(message, kind)
    assert message.facts.items() >= facts.items()
    assert not list(tmp_path.iterdir())


def test_a_message_that_was_made_for_python_is_worded_for_the_terminal(run, monkeypatch, capsys):
    made_for_python = load_forces_without_replacing()
    expected = worded(made_for_python, TERMINAL)
    assert expected != made_for_python
    show([Text(made_for_python), Caution(made_for_python)])
    printed = capsys.readouterr()
    assert expected in printed.out
    assert expected in printed.err

    def fail(*arguments):
        raise InputError(made_for_python)

    monkeypatch.setattr(Database, "open", fail)
    assert expected in run("log", status=1).stderr


def test_a_follow_up_is_for_the_same_server_and_network():
    assert Database().follow_up("browser", "default") == "rss browser"
    assert Database().follow_up("browser leads", "a b") == "rss browser leads --network 'a b'"
    mapped = Database(env_file="e", mapping="m")
    assert mapped.follow_up("ui", "erp") == "rss ui --env-file e --mapping m"


def test_a_recorded_command_runs_from_any_folder_and_holds_no_password(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my.toml").touch()
    typed = shlex.split(
        "load a.csv x://me:secret@erp sqlite:///b.db --sheet a.csv --loader=my.toml"
    )
    with click.Context(main.get_command(None, "load")) as context:
        context.meta[target.TYPED_ARGUMENTS] = typed
        recorded = shlex.split(target.running_command(*typed[1:4]))
    assert recorded == [
        *("rss", "load", str(tmp_path / "a.csv"), "x://me:***@erp", f"sqlite:///{tmp_path}/b.db"),
        *("--sheet", "a.csv", f"--loader={tmp_path / 'my.toml'}"),
    ]
