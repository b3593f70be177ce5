"""How the fields and clicks change a tab's question, and what is shown for it, with no browser."""

from dataclasses import replace

import pytest

import rss
from rss.analysis.firm_chain import FirmInRole, chain_of, leads_for
from rss.messages.arguments import argument_out_of_range
from rss.messages.message import is_message
from rss.model.objective import Objective
from rss.model.question import Conditions, Limits, Question
from rss.progress import silent
from rss.report.limit_chart import limit_chart
from rss.views.firm_chain import chain_tree
from rss.web.what_if import (
    PageWhatIf,
    first_question,
    with_bar_toggled,
    with_open_theta,
    with_pin_toggled,
)

ROWS = [
    ("Bikes", "chain", "Links"),
    ("Bikes", "bell", "Bells"),
    ("Bikes", "bell", "Chimes"),
    ("Carts", "chain", "Rings"),
    ("Links", "steel", "Mill"),
]
NETWORK = rss.SupplyNetwork.from_rows(ROWS).with_disruption(["Bells", "Mill"])
WITH_MONEY = NETWORK.replace(value_per_day=[10, 20, 30])


def what_if(question, network=NETWORK):
    return PageWhatIf.of(network, ["Bells", "Mill"], question)


def test_the_first_question_looks_ahead_only_where_there_are_times():
    assert first_question(NETWORK, None) == Question.of(5)
    assert first_question(WITH_MONEY, None) == Question.of(5, horizon=60)


def test_the_first_question_is_the_stored_plans_but_for_how_it_was_searched():
    plan = rss.solve(NETWORK, 1, exclude=["Bells"], method="greedy", seed=3)
    question = first_question(NETWORK, plan)
    assert question == Question.of(1, exclude=["Bells"])
    assert question.objective.is_theta_open
    assert not first_question(NETWORK, replace(plan, theta=1.0)).objective.is_theta_open


def test_one_number_makes_the_others_agree():
    with_budget = what_if(Question.of(2)).setting("budget", 7.5)
    assert with_budget.question.limits == Limits(budget=7.5)
    with_teams = with_budget.setting("teams", 2.0).setting("help_days", 3)
    assert with_teams.question == Question.of(budget=7.5, teams=2, help_days=3, horizon=60)
    assert with_teams.setting("horizon", None).question == with_budget.question


@pytest.mark.parametrize(("name", "value"), [("k", 2.5), ("budget", -1), ("horizon", 0)])
def test_an_invalid_number_is_refused_until_a_number_is_set(name, value):
    valid = what_if(Question.of(2))
    invalid = valid.setting(name, value)
    assert is_message(invalid.refused.reason, argument_out_of_range)
    assert not invalid.asks_the_same(valid)
    assert invalid.stopping(["Mill"]).refused == invalid.refused
    assert invalid.setting("k", 2).asks_the_same(valid)


def test_a_pin_and_a_bar_replace_each_other_and_go_with_the_stop():
    pinned = with_pin_toggled(Question.of(2), "Mill")
    assert pinned.conditions == Conditions(include=("Mill",))
    assert with_bar_toggled(pinned, "Mill").conditions == Conditions(exclude=("Mill",))
    assert not with_pin_toggled(pinned, "Mill").conditions
    assert not what_if(pinned).stopping(["Bells"]).question.conditions


def test_going_back_from_a_stated_theta_of_one_half_is_a_change():
    stated = what_if(Question.of(1, theta=0.5, horizon=30), WITH_MONEY)
    assert not stated.asking(with_open_theta(stated.question)).asks_the_same(stated)


def test_a_chain_puts_the_least_supplied_product_first_and_follows_the_cascade():
    bikes, objective = FirmInRole("manufacturer", "Bikes"), Objective(cascade=True)
    leads = leads_for(NETWORK, objective, bikes, 3, silent)
    tree = chain_tree(chain_of(NETWORK, objective, bikes, 6), None, leads)
    chain, bell = tree.branches[0].products
    assert [(box.id, box.note) for box in chain.sources] == [("Links", "lacks its own inputs")]
    assert [box.id for box in chain.leads] == ["Rings"]
    assert [(box.id, box.state) for box in bell.sources] == [
        ("Chimes", "operating"),
        ("Bells", "stopped"),
    ]
    seller = chain_of(NETWORK, Objective(), FirmInRole("supplier", "Links"), 6)
    assert (seller.other_role, seller.exposed_count) == (("manufacturer", "Links"), 1)


def test_the_chart_of_other_limits_has_the_curves_figures():
    question = Question.of(1)
    chart = limit_chart(NETWORK, question, rss.solve(NETWORK, 1), silent)
    losses = [1 - point.objective for point in rss.curve(NETWORK, 6).points]
    assert [column.height for column in chart.columns] == pytest.approx(
        [loss / losses[0] for loss in losses]
    )
    assert [column.limit for column in chart.columns if column.is_current] == [1]
