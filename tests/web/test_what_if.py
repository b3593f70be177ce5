"""How the fields and clicks change a tab's question, and what is shown for it, with no browser."""

from dataclasses import replace

import pytest

import rss
from rss.analysis.firm_chain import FirmInRole, chain_of, leads_for
from rss.messages.arguments import argument_out_of_range
from rss.messages.message import is_message
from rss.messages.page import page_teams_need_days
from rss.model.objective import Objective
from rss.model.question import Conditions, Limits, Question
from rss.progress import silent
from rss.report.limit_chart import limit_chart
from rss.views.firm_chain import chain_tree
from rss.web.limit_fields import number_in, text_of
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
    with_budget = what_if(Question.of(2)).typing("budget", "7.5")
    assert with_budget.question.limits == Limits(budget=7.5)
    with_teams = with_budget.typing("teams", "2").typing("help_days", "3")
    assert with_teams.question == Question.of(budget=7.5, teams=2, help_days=3, horizon=60)
    without_days = with_teams.typing("horizon", "")
    assert is_message(without_days.refusal, page_teams_need_days)
    assert without_days.typing("teams", "").question == with_budget.question
    assert without_days.typing("teams", "").typing("horizon", "9").question.limits.help_days == 3


@pytest.mark.parametrize(("name", "text"), [("k", "2.5"), ("budget", "-1"), ("horizon", "0")])
def test_an_invalid_number_is_refused_until_it_is_mended(name, text):
    valid = what_if(Question.of(2))
    invalid = valid.typing(name, text)
    assert is_message(invalid.refusal, argument_out_of_range)
    assert not invalid.asks_the_same(valid)
    assert invalid.stopping(["Mill"]).refusal == invalid.refusal
    assert invalid.typing(name, "").typing("k", "2").asks_the_same(valid)


@pytest.mark.parametrize(
    ("typed", "number"),
    [
        ("750k", 750e3),
        ("1,5 M", 1.5e6),
        ("７５０,０００", 750e3),
        ("1.250.000", 1.25e6),
        ("0.125", 0.125),
    ],
)
def test_a_number_is_read_as_people_type_it(typed, number):
    assert number_in("budget", typed) == number


@pytest.mark.parametrize("typed", ["750.000", "750 kg", "1,2,3", "k", "1e9"])
def test_a_number_that_is_in_doubt_is_refused(typed):
    with pytest.raises(rss.RssError):
        number_in("budget", typed)


@pytest.mark.parametrize("number", [0, 1.125, 750.5, 0.00001, 1234567.25, 1e18])
def test_a_number_that_the_page_writes_is_read_back(number):
    assert number_in("budget", text_of(number)) == number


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
    assert (seller.other_role, seller.sole_count) == (("manufacturer", "Links"), 1)


def test_the_chart_of_other_limits_has_the_curves_figures():
    question = Question.of(1)
    chart = limit_chart(NETWORK, question, rss.solve(NETWORK, 1), silent)
    losses = [1 - point.objective for point in rss.curve(NETWORK, 6).points]
    assert [column.height for column in chart.columns] == pytest.approx(
        [loss / losses[0] for loss in losses]
    )
    assert [column.limit for column in chart.columns if column.is_current] == [1]
