"""An answer from a part of a stored network equals the one from the whole, in every key."""

import numpy as np
import pytest

import rss
from rss.errors import InputError
from rss.graph.answers.plan_answers import PlanAnswers
from rss.model.network import STAND_IN
from tests.companies import TODAY, company
from tests.networks import timed_network

pytestmark = pytest.mark.usefixtures("always_in_part")
NOT_OF_THE_NETWORK = {"solve_seconds", "id", "created", "current", "made_by", "event", "warnings"}


def facts(result):
    """Return a result's JSON, rounded, and without what only a stored one has."""
    own = {key: value for key, value in result.to_dict().items() if key not in NOT_OF_THE_NETWORK}
    assert STAND_IN not in str(own)
    return rounded(own)


def rounded(value):
    if isinstance(value, dict):
        return {key: rounded(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [rounded(each) for each in value]
    return float(f"{value:.8g}") + 0.0 if isinstance(value, float) and abs(value) > 1e-9 else value


def check_status(graph, **options):
    whole = graph.pull(today=TODAY)
    assert facts(graph.status(today=TODAY, **options)) == facts(rss.status(whole, **options))


def check_plan(graph, *, keep=False, **options):
    """Compare a plan and its reasons, and return how many supply edges its search has read."""
    whole = graph.pull(today=TODAY)
    expected = rss.solve(whole, keep=graph.plan() if keep else None, **options)
    plan = graph.optimize(today=TODAY, keep=keep, **options)
    assert facts(plan) == facts(expected)
    assert facts(graph.explain(plan)) == facts(rss.explain(whole, expected))
    assert not graph.plan().stale
    part = graph._searched.snapshot.network
    assert links(part, plan) == links(whole, expected)
    return part.supplies.nnz


def links(network, plan):
    """Return the properties of the links that are stored with a plan."""
    answers = PlanAnswers.of(network, plan)
    shortages = [answers.parts.properties([need]) for need in answers.parts.needs]
    return rounded([answers.picks, list(answers.forecasts.values()), shortages])


def small_event(seed):
    """Return a network with times in which few are down, and what a survey says of them."""
    network = timed_network(seed, suppliers=30, manufacturers=10, tiers=seed % 2, money=seed % 3)
    rng = np.random.default_rng(seed)
    count = len(network.suppliers)
    down = rng.random(count) < 0.3
    network = network.replace(disrupted=down, today=TODAY)
    if seed % 4 == 1:
        network = network.replace(capacity_share=None)
    if seed % 3 == 1:
        network = network.replace(lead_days=rng.integers(5, size=network.supplies.nnz))
    if seed % 3 == 2:
        is_back = ~down & (rng.random(count) < 0.2)
        today = TODAY.toordinal()
        network = network.replace(
            stopped_on=np.where(down | is_back, today - rng.integers(5, 20, count), np.nan),
            back_on=np.where(is_back, today - 2, np.nan),
        )
    if seed % 5 >= 3:
        network = network.replace(
            output_share=np.where(down & (rng.random(count) < 0.5), 0.3, np.nan),
            chance=np.where(rng.random(count) < 0.2, 0.5, np.nan),
        )
    return network


@pytest.mark.parametrize("seed", range(12))
def test_days_come_out_as_on_the_whole_network(graph, seed):
    network = small_event(seed)
    graph.load(network)
    cascade = seed % 4 == 3
    check_status(graph, horizon=30, cascade=cascade, spread=0.3 if seed % 2 else None)
    edges_read = check_plan(graph, horizon=30, teams=2, cascade=cascade)
    assert edges_read < network.supplies.nnz
    check_plan(graph, keep=True)


@pytest.mark.parametrize("seed", range(6))
def test_a_named_event_ignores_the_flags_in_a_part_too(graph, seed):
    network = small_event(seed)
    graph.load(network)
    stopped = np.random.default_rng([seed, 1]).choice(network.suppliers, 12, replace=False).tolist()
    with rss.connect(event="flood") as flood:
        flood.disrupt(stopped, on="2027-02-20" if seed % 2 else None, today=TODAY)
        flood.restore(stopped[:2], today=TODAY)
        check_status(flood)
        check_status(flood, horizon=30)
        assert check_plan(flood, k=2, cascade=True) < network.supplies.nnz
        check_plan(flood, horizon=30, teams=1)
        graph.disrupt(clear=True)
        assert not flood.plan().stale


@pytest.mark.parametrize("seed", range(12))
def test_units_come_out_as_on_the_whole_network(graph, seed):
    firm = company(seed, vendors=8)
    firm.down = firm.down[:3]
    graph.load(firm.network())
    check_status(graph)
    check_status(graph, horizon=30)
    check_plan(graph, k=1)
    assert STAND_IN in graph._searched.snapshot.network.suppliers
    check_plan(graph, horizon=30, teams=1)


@pytest.mark.parametrize("horizon", [None, 30])
def test_a_condition_may_name_a_supplier_outside_the_part(graph, horizon):
    network = small_event(1)
    graph.load(network)
    check_plan(graph, k=3, horizon=horizon)
    in_part = set(graph._searched.snapshot.network.suppliers)
    outsider = min(set(network.suppliers) - in_part)
    down = [network.suppliers[supplier] for supplier in np.flatnonzero(network.disrupted)]

    conditions = {"include": [down[0].upper()], "exclude": [down[1], outsider.upper()]}
    assert check_plan(graph, k=3, horizon=horizon, **conditions) < network.supplies.nnz
    assert check_plan(graph, keep=True) < network.supplies.nnz
    with pytest.raises(InputError, match=outsider):  # as a guess
        graph.optimize(3, horizon=horizon, exclude=[f"{outsider}x"])


def test_a_schedule_is_stale_only_after_a_change_that_can_matter(graph, server):
    rows = [("car", "seat", "down"), ("car", "wheel", "down"), ("car", "wheel", "steady")]
    network = rss.SupplyNetwork.from_rows(rows).replace(stock_days=[2, 2], help_days=[1, 1])
    graph.load(network.with_disruption(["down"]))
    graph.optimize(horizon=9)
    server("MATCH (p:Product {name: 'wheel'}) SET p.stock_days = 0")
    assert not graph.plan().stale
    server("MATCH (:Supplier {id: 'steady'})-[r:SUPPLIES]->() SET r.capacity_share = 0.5")
    assert graph.plan().stale
    server("MATCH ()-[r:SUPPLIES]->() REMOVE r.capacity_share")
    assert not graph.plan().stale
    server("MATCH (p:Product {name: 'seat'}) SET p.stock_days = 0")
    assert graph.plan().stale


def test_a_stale_schedule_keeps_its_reasons_from_the_part_alone(graph, monkeypatch):
    monkeypatch.setattr("rss.graph.history.past_networks._KEPT_WHOLE_UP_TO", 0)
    graph.load(small_event(3))
    plan = graph.optimize(horizon=30, teams=2)
    reasons = graph.explain(plan)
    graph.restore([plan.suppliers[0].id])
    stale = graph.plan()
    assert plan.suppliers[0].id in stale.changes[0]
    assert facts(graph.explain(stale)) == facts(reasons)
