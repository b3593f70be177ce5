"""One huge loss that no help can avoid must not hide the small ones."""

import pytest

import rss
from tests.networks import write_table

HEADER = (
    "manufacturer",
    "product",
    "supplier",
    "disrupted",
    "value_per_day",
    "manufacturer_weight",
    "recovery_days",
    "help_days",
)


def wide_network(folder, help_days):
    sizes = [("Giant", "ore", "Mine", 10**12), ("Small", "bolt", "A", 1), ("Medium", "nut", "B", 3)]
    rows = [(*names, "yes", size, size, 60, help_days) for *names, size in sizes]
    return rss.read(write_table(folder / "wide.csv", rows, HEADER)).network


@pytest.mark.parametrize("method", ["evns", "exact", "greedy"])
@pytest.mark.parametrize(("horizon", "help_days"), [(60, 1), (60, 0), (None, 0)])
def test_the_best_of_the_small_ones_is_helped(tmp_path, horizon, help_days, method):
    network = wide_network(tmp_path, help_days)
    plan = rss.solve(network, 1, horizon=horizon, theta=0, exclude=["Mine"], method=method)
    assert [pick.id for pick in plan.suppliers] == ["B"]
    assert plan.optimal or method == "greedy"
