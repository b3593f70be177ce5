"""`rss.demo_network` keeps its story, and what-ifs on the demo's company are right."""

import numpy as np
import polars as pl

import rss
from rss.model.demo_company import company_tables
from rss.places.coordinates import distance_km
from rss.places.placing import place


def test_each_firm_is_in_the_town_that_it_names():
    given = rss.demo_network().attributes
    towns = place({key: given[key] for key in ("city", "country")}, len(given["city"]))
    km = distance_km(given["latitude"], given["longitude"], (towns.latitude, towns.longitude))
    assert towns.placed.mean() > 0.8  # the others have namesakes
    assert np.nanmax(km) < 15


def test_the_plan_saves_most_of_the_loss_but_not_all():
    network = rss.demo_network()
    hit = rss.suppliers(network, near=(32.8, 130.8), km=70).suppliers
    plan = rss.solve(network.with_disruption(s.id for s in hit), 9, horizon=60, teams=3)
    assert 0.1 < plan.after.lost_value / plan.before.lost_value < 0.3
    assert plan.cost < plan.before.lost_value / 10
    assert all(visit.saved_value for visit in plan.suppliers)


def test_a_what_if_answers_as_a_network_that_shares_nothing_with_it():
    network = rss.read(*map(pl.DataFrame, company_tables())).network
    rng = np.random.default_rng(0)
    what_if = network
    for _ in range(5):
        what_if = what_if.with_disruption(rng.choice(network.suppliers, 12))
        shared, alone = (rss.status(each, horizon=60) for each in (what_if, what_if.replace()))
        assert shared.to_dict() == alone.to_dict()
        assert shared.lost_value > 0
