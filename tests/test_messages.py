"""A message is a code with facts, and each audience gets it in its own words."""

import copy
import importlib
import json
import pickle
import pkgutil

import pytest

import rss
import rss.messages
from rss.errors import UsageError, message_of
from rss.messages import plan_notes, questions
from rss.messages.audiences import PAGE, PYTHON, REPORT, TERMINAL, addressing
from rss.messages.message import Message, is_message, message, worded


def test_the_whole_catalogue_loads_so_no_code_is_used_twice():
    topics = [found.name for found in pkgutil.iter_modules(rss.messages.__path__)]
    for topic in topics:
        importlib.import_module(f"rss.messages.{topic}")
    assert len(topics) > 5

    def k_is_zero(to):
        return "Another message of that name."

    with pytest.raises(ValueError, match="k_is_zero"):
        message(k_is_zero)


@pytest.mark.parametrize(
    ("audience", "option"),
    [(PYTHON, "help_days"), (TERMINAL, "--help-days"), (PAGE, "“Days for a visit”")],
)
def test_the_audience_names_the_option(audience, option):
    made_for_python = questions.limit_needs_a_horizon("help_days")
    with addressing(audience):
        made_for_it = questions.limit_needs_a_horizon("help_days")
    assert made_for_it.startswith(f"{option} plans")
    assert worded(made_for_python, audience) == made_for_it


def test_a_users_name_that_looks_like_a_flag_or_a_term_stays():
    note = plan_notes.budget_without_costs(["--budget recovery_cost"])
    for audience in (PAGE, REPORT):
        assert "'--budget recovery_cost'" in worded(note, audience)
    assert "Load a recovery cost" in worded(note, REPORT)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))])
def test_a_copy_keeps_its_words_code_and_facts(duplicate):
    with addressing(TERMINAL):
        error = UsageError(questions.limit_needs_a_horizon("teams"))
    copied = message_of(duplicate(error))
    assert copied == str(error)
    assert (copied.code, copied.facts) == ("limit_needs_a_horizon", {"option": "teams"})


def test_a_claim_about_other_plans_carries_its_conditions_as_a_fact():
    rows = [("m", "p", "s1"), ("m", "q", "s2"), ("n", "p", "s3")]
    network = rss.SupplyNetwork.from_rows(rows).with_disruption(["s1", "s2", "s3"])
    (note,) = rss.solve(network, 2, theta=0, exclude=["s1"]).notes
    assert is_message(note, plan_notes.more_picks_gain_nothing)
    assert note.facts == {"picks": 1, "k": 2, "has_conditions": True}
    assert Message(note.code, json.loads(json.dumps(note.facts))) == note
    assert note != plan_notes.more_picks_gain_nothing(1, 2, has_conditions=False)
