"""--today sets the day for the length of one command, wherever it stands."""

import os
from datetime import date

import click
import pytest

import rss
from rss.model.today import current_day
from tests.cli.screen import refusal
from tests.test_docs import commands

DAY = "2027-03-01"


@pytest.fixture
def days_seen(monkeypatch):
    """The day that `rss query` sees each time that it runs."""
    seen = []
    monkeypatch.setattr(rss, "ready_queries", lambda: seen.append(current_day()) or [])
    return seen


def test_every_command_has_the_flag_once():
    list(commands())  # asking for a command twice must not add the flag twice
    for path, command in commands():
        flags = [option.opts for option in command.params if isinstance(option, click.Option)]
        assert flags.count(["--today"]) == 1, path


@pytest.mark.parametrize("earlier", [None, "2020-05-05"])
@pytest.mark.parametrize(
    "words",
    [
        ("query", "--today", DAY),
        ("--today", DAY, "query"),
        ("--today", "2021-01-01", "query", "--today", DAY),
    ],
)
def test_the_day_lasts_as_long_as_the_command(run, monkeypatch, days_seen, words, earlier):
    monkeypatch.delenv("RSS_TODAY", raising=False)
    if earlier:
        monkeypatch.setenv("RSS_TODAY", earlier)
    run(*words)
    assert days_seen == [date(2027, 3, 1)]
    assert os.environ.get("RSS_TODAY") == earlier


@pytest.mark.parametrize("rest", [("--top", 0), ("--input", "no-such-file.csv")])
def test_a_command_that_fails_puts_the_old_day_back(run, monkeypatch, rest):
    monkeypatch.setenv("RSS_TODAY", "2020-05-05")
    run("status", "--today", DAY, *rest, status=2 if "--top" in rest else 1)
    assert os.environ["RSS_TODAY"] == "2020-05-05"


@pytest.mark.parametrize("words", [("query", "--today", "1.3.27"), ("--today", "1.3.27", "query")])
def test_a_bad_date_is_refused_before_the_command_runs(days_seen, words):
    message = refusal(*words)
    assert (message.code, message.facts) == ("today_is_no_date", {"text": "1.3.27"})
    assert days_seen == []
