"""Two real companies' tables give the losses that a plain simulation gave for them."""

import polars as pl
import pytest

import rss
from tests.io.items import left_out

pytestmark = pytest.mark.slow

FOUR_STOPS = {
    "Engine supplier": 30,
    "Gearbox supplier": 20,
    "Seat parts supplier": 25,
    "Battery cell supplier": 14,
}
HELP_DAYS = dict(zip(FOUR_STOPS, (6, 4, 8, 5), strict=True))
WITHOUT_SHIPMENTS = ["bom.csv.gz", "vendors.csv", "stock.csv", "orders.csv.gz"]
WHOLE_FOLDER = ["."]


def stopped(network, recovery_days):
    days = [recovery_days.get(supplier, 0) for supplier in network.suppliers]
    return network.with_disruption(list(recovery_days)).replace(recovery_days=days)


def test_adventureworks(shared):
    folder = shared / "data/adventureworks-erp"
    bill, vendors, stock, sales = (
        folder / f"{name}.csv" for name in ("bom", "vendors", "stock", "sales")
    )
    seattle = rss.read_names(folder / "seattle.txt")

    def loss(reading, back, horizon):
        network = stopped(reading.network, dict.fromkeys(seattle, back))
        return round(rss.status(network, horizon=horizon).lost_value)

    whole = rss.read(folder)
    assert whole.network.currency == "USD"
    assert [loss(whole, 45, 90), loss(whole, 60, 120)] == [0, 177_002]
    assert loss(whole, 90, 120) == 1_161_724

    with_leads = rss.read(bill, vendors, stock, sales, columns={"lead_days": "Lead time (days)"})
    assert loss(with_leads, 90, 120) == 1_161_724

    sold = pl.read_csv(sales)["Product"].to_list()
    parts_only = pl.read_csv(stock).filter(~pl.col("Part").is_in(sold))
    assert loss(rss.read(bill, vendors, parts_only, sales), 45, 90) == 2_550_164


@pytest.mark.parametrize(
    ("tables", "lost", "lost_with_a_team"),
    [
        (WITHOUT_SHIPMENTS, [14_000, 2_499, 22_000, 50_000], 26_000),
        (WHOLE_FOLDER, [14_000, 4_996, 12_000, 50_000], 22_554.5),
    ],
)
def test_the_car_plant(shared, tables, lost, lost_with_a_team):
    sources = [shared / "data/car-plant" / table for table in tables]
    reading = rss.read(*sources, today="2027-03-01")
    assert left_out(reading) == {"own_part": (49, 0)}
    network = reading.network
    events = [
        {"Gearbox supplier": 10},
        {"Battery cell supplier": 14},
        {"Seat parts supplier": 14},
        FOUR_STOPS,
    ]
    statuses = [rss.status(stopped(network, event), horizon=60, ration=True) for event in events]
    assert [status.lost_units for status in statuses] == pytest.approx(lost, abs=0.5)
    assert [status.rationed_lost_units for status in statuses] == pytest.approx(lost, abs=0.5)

    help_days = [HELP_DAYS.get(supplier, 0) for supplier in network.suppliers]
    network = stopped(network, FOUR_STOPS).replace(help_days=help_days)
    plan = rss.solve(network, horizon=60, teams=1)
    assert plan.after.lost_units == pytest.approx(lost_with_a_team, abs=0.05)
