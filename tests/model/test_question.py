from dataclasses import replace

import pytest

import rss
from rss.errors import UsageError, message_of
from rss.model.objective import Objective
from rss.model.question import Limits, Question
from rss.solver.answer import answer


@pytest.fixture(scope="module")
def network():
    rows = [("m1", "p", "s1"), ("m1", "q", "s2"), ("m2", "p", "s3")]
    whole = rss.SupplyNetwork.from_rows(rows).replace(value_per_day=[10, 1], help_days=[1, 2, 3])
    return whole.with_disruption(["s1", "s2", "s3"])


@pytest.mark.parametrize(
    "asked",
    [
        {"k": 2, "theta": 0.3, "seed": 4, "include": ("s1",), "cascade": True},
        {"budget": 2.5, "theta": 1, "method": "greedy", "exclude": ("s3",)},
        {"horizon": 20, "theta": 0, "teams": 1, "help_days": 2},
    ],
)
def test_a_plan_records_the_question_that_it_answers(network, asked):
    question = Question.of(**asked)
    assert Question.of_plan(answer(network, question)) == question


def test_an_open_theta_is_zero_only_where_money_counts(network):
    assert Question.of(horizon=9).objective.for_network(network).theta == 0
    assert Question.of(horizon=9, theta=0.5).objective.for_network(network).theta == 0.5
    assert Question.of(1).objective.for_network(network).theta == 0.5
    no_money = network.replace(value_per_day=None)
    assert Question.of(horizon=9).objective.for_network(no_money).theta == 0.5


def test_keeping_a_plan_with_no_limit_asks_its_question_again(network):
    earlier = rss.solve(network, 2, horizon=20, teams=1, theta=0.25)
    again = Question.of(keep=earlier, teams=2).completed()
    assert again.objective == Objective(0.25, False, 20)
    assert again.limits == Limits(k=2, teams=2)
    assert Question.of(3, keep=earlier).completed() == Question.of(3, keep=earlier)


@pytest.mark.parametrize(("name", "value"), [("k", -1), ("ratio", 2), ("teams", 0), ("k", 1.5)])
def test_no_variant_of_the_limits_escapes_their_check(name, value):
    with pytest.raises(UsageError) as refusal:
        replace(Limits(), **{name: value})
    assert message_of(refusal.value).facts["name"] == name
