"""A network with units, exported in every format, reads back as the same network."""

from dataclasses import replace

import numpy as np
import pytest

import rss
from rss.errors import InputError, message_of
from rss.model.items import Items, Shipment
from rss.model.network import assemble
from tests.companies import TODAY, company
from tests.io.helpers import snapshot

FORMATS = ["csv", "tsv", "csv.gz", "json", "jsonl", "xlsx", "parquet", "frame"]


def read_back(network, suffix, folder):
    source = network.to_frame()
    if suffix != "frame":
        source = folder / f"network.{suffix}"
        rss.export(network, source)
    reading = rss.read(source)
    assert reading.skipped_rows == 0
    return reading.network


def facts(network):
    """Return each value under the names of what it belongs to, so that no order counts."""
    table = network.replace(items=Items(), shipments=(), currencies={}).to_frame()
    items = network.items
    of_items = {**items.given, "unit": items.units, **items.attributes}
    return {
        "supply": sorted(map(repr, table.rows(named=True))),
        "items": {
            (item, column): value
            for column, values in of_items.items()
            for item, value in zip(items.ids, values, strict=True)
            if value is not None and value == value  # NaN is no value
        },
        "shipments": sorted(map(repr, network.shipments)),
        "currencies": dict(network.currencies),
    }


def described(seed):
    """Return a seeded company's network with units of measure, an attribute and currencies."""
    network = company(seed).network()
    count = len(network.items)
    items = replace(
        network.items,
        units=tuple(("kg", None, "pcs")[n % 3] for n in range(count)),
        attributes={"family": tuple((None, "Road", "=1+1")[n % 3] for n in range(count))},
    )
    currencies = {"recovery_cost": "JPY"}
    if "unit_value" in items.given:
        currencies["unit_value"] = "EUR"
    if "value_per_day" in network.given:
        currencies["value_per_day"] = "EUR"
    shipments = [replace(lot, in_transit=lot.in_transit / 3) for lot in network.shipments]
    return network.replace(items=items, currencies=currencies, shipments=shipments)


@pytest.mark.parametrize(("seed", "suffix"), list(enumerate(FORMATS * 2)))
def test_a_company_reads_back_with_the_same_facts_and_answers(tmp_path, seed, suffix):
    network = described(seed)
    again = read_back(network, suffix, tmp_path)
    assert facts(again) == facts(network)
    before, after = (rss.status(each, horizon=40, today=TODAY) for each in (network, again))
    assert after.lost_units == pytest.approx(before.lost_units)
    assert after.lost_value == pytest.approx(before.lost_value)
    assert after.currency == before.currency


@pytest.mark.parametrize("suffix", FORMATS)
def test_odd_names_equal_shipments_and_gaps_survive(tmp_path, suffix):
    parts = ["007", "7", "Total", "=A1", " bolt", "BOLT", "item"]
    count = len(parts)
    lot = Shipment("007", "1001", 1.234)
    network = assemble(
        suppliers=["1001"],
        manufacturers=["1.0"],
        products=parts,
        required_by=[0] * count,
        edge_supplier=[0] * count,
        edge_product=range(count),
        quantity=[0, 1.234, 1e-7, 1200, np.nan, 2, 3],
        exact_names=True,
    ).replace(
        items=Items(
            ("1.0", *parts),
            {"demand_per_day": [1 / 3, *[None] * count], "stock_days": [None, *range(count)]},
        ),
        shipments=[lot, lot, Shipment("7", "1001", 0.0, TODAY, plant="1.0")],
    )
    again = read_back(network, suffix, tmp_path)
    assert snapshot(again) == snapshot(network)
    assert facts(again) == facts(network)


def test_a_merged_suppliers_shipments_go_to_the_one_that_was_kept():
    network = rss.SupplyNetwork.from_rows([("Bike", "Brake", "Acme")]).replace(
        aliases={"Acme Inc": "Acme"}, shipments=[Shipment("Brake", "Acme Inc", 5)]
    )
    assert network.to_frame()["supplier"].to_list() == ["Acme", "Acme"]


def test_two_lines_of_one_name_are_refused_since_a_new_name_would_lose_the_stock(tmp_path):
    network = rss.SupplyNetwork.from_rows([("Bike", "Brake", "A"), ("Bike", "Bell", "B")])
    network = network.replace(products=["Brake", "Brake"], use_per_day=[1, 1])
    with pytest.raises(InputError) as refusal:
        rss.export(network, tmp_path / "network.csv")
    assert message_of(refusal.value).code == "export_would_rename_an_item"
    assert not list(tmp_path.iterdir())
