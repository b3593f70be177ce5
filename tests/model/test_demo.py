"""`rss.demo_network` keeps its story."""

import numpy as np

import rss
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
