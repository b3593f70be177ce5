"""With --json a failure prints one error object, which says whether a retry may help."""

import json
import pkgutil
import socket
import sqlite3
from contextlib import closing
from importlib import import_module
from pathlib import Path

import pytest
from click.testing import CliRunner

import rss
from rss.cli import main
from rss.cli.failures import PASSING_FAILURES
from rss.errors import DatabaseError, InputError
from rss.messages import connection, sql_sources

SUPPLY = Path(__file__).parents[2] / "examples/supply.csv"


def error_of(result):
    (error,) = json.loads(result.stdout).values()
    assert list(error) == ["code", "message", "retry"]
    return error


@pytest.mark.parametrize(
    ("words", "status", "code"),
    [
        (["status", "--input", "missing.csv"], 1, "source_file_missing"),
        (["optimize", "--input", SUPPLY], 2, "optimize_command_needs_a_limit"),
        (["status", "--no-such-flag"], 2, "wrong_usage"),
        (["--no-such-flag", "status"], 2, "wrong_usage"),
        (["no-such-command"], 2, "wrong_usage"),
        (["db", "no-such-command"], 2, "wrong_usage"),
    ],
)
def test_a_mistake_is_not_worth_a_retry_and_stderr_stays(run, words, status, code):
    plain = run(*words, status=status)
    result = run(*words, "--json", status=status)
    error = error_of(result)
    assert (error["code"], error["retry"]) == (code, False)
    assert f"Error: {error['message']}" in result.stderr
    assert (plain.stdout, plain.stderr) == ("", result.stderr)


def test_a_server_that_is_away_is_worth_a_retry(run, monkeypatch):
    monkeypatch.setenv("NEO4J_PASSWORD", "a secret")
    with closing(socket.socket()) as unused:  # bound, so that it is ours, but it never listens
        unused.bind(("127.0.0.1", 0))
        uri = f"bolt://127.0.0.1:{unused.getsockname()[1]}"
        result = run("status", "--uri", uri, "--json", status=1)
    error = error_of(result)
    assert (error["code"], error["retry"]) == ("neo4j_unreachable", True)
    assert "a secret" not in result.output


def test_a_wrong_password_is_not(server, run, monkeypatch):
    monkeypatch.setenv("NEO4J_PASSWORD", "not the password")
    error = error_of(run("status", "--json", status=1))
    assert (error["code"], error["retry"]) == ("neo4j_login_refused", False)


def test_a_wrong_sql_query_is_not(run, tmp_path):
    with closing(sqlite3.connect(tmp_path / "erp.db")) as database:
        database.execute("CREATE TABLE supply (part)")
    words = ["load", tmp_path / "erp.db", "--query", "SELECT none FROM supply", "--dry-run"]
    assert not error_of(run(*words, "--json", status=1))["retry"]


@pytest.mark.parametrize(
    ("raised", "code", "retry"),
    [
        (KeyboardInterrupt(), "interrupted", True),
        (ZeroDivisionError(), "internal_error", False),
        (PermissionError(13, "Permission denied", "a.csv"), "operating_system_refused", False),
        (
            DatabaseError(connection.neo4j_refused_work("uri", "busy", "Neo.TransientError.X.Y")),
            "neo4j_refused_work",
            True,
        ),
        (
            InputError(sql_sources.sql_read_failed("erp", "Connection refused", "PASSWORD")),
            "sql_read_failed",
            True,
        ),
    ],
)
def test_any_failure_has_an_object(monkeypatch, raised, code, retry):
    def fail(*sources, **options):
        raise raised

    monkeypatch.setattr(rss, "read", fail)
    result = CliRunner().invoke(main, ["status", "--input", str(SUPPLY), "--json"])
    error = error_of(result)
    assert (result.exit_code, error["code"], error["retry"]) == (1, code, retry)


def test_help_and_a_name_like_the_flag_print_no_object(run):
    assert "Usage:" in run("status", "--json", "--help").stdout
    assert run("load", "--dry-run", "--", "--json", status=1).stdout == ""


def test_each_passing_failure_is_a_message():
    modules = pkgutil.iter_modules(import_module("rss.messages").__path__, "rss.messages.")
    names = {name for module in modules for name in vars(import_module(module.name))}
    assert names >= PASSING_FAILURES
