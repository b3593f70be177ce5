"""A company's tables give the same network from every sort of source, and the load says so."""

import json
import sqlite3
from contextlib import closing
from datetime import date

import polars as pl
import pytest
from click.testing import CliRunner

import rss
from rss.cli import main
from tests.io.helpers import edges
from tests.io.items import QUANTITIES, of_items, of_products

FRAMES = {
    "bom": pl.DataFrame(
        [(*line, units) for line, units in QUANTITIES.items()],
        ["Parent", "Component", "Qty"],
        orient="row",
    ),
    "vendors": pl.DataFrame({"Part": ["Frame", "Spoke"], "Vendor": ["Acme", "Birch"]}),
    "stock": pl.DataFrame({"Part": ["Frame", "Frame"], "Quantity on hand": [20.5, 29.5]}),
    "orders": pl.DataFrame(
        {
            "Product": ["Bike", "Bike"],
            "Order quantity": [25, 15],
            "Due date": [date(2027, 3, 1), date(2027, 3, 4)],
            "Unit margin (EUR)": [100, 100],
        }
    ),
    "transit": pl.DataFrame({"Part": ["Frame"], "in_transit": [7]}),
}


def check(reading):
    assert len(edges(reading)) == 3
    assert of_products(reading, "quantity") == QUANTITIES
    assert of_items(reading, "on_hand") == {"Frame": 50}
    assert of_items(reading, "demand_per_day") == {"Bike": 10}
    assert of_items(reading, "unit_value") == {"Bike": 100}
    assert reading.network.currency == "EUR"
    assert [(one.supplier, one.in_transit) for one in reading.network.shipments] == [("Acme", 7)]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "erp").mkdir()
    for name, frame in FRAMES.items():
        frame.write_csv(tmp_path / f"erp/{name}.csv")
    return tmp_path / "erp"


def test_frames():
    check(rss.read(*FRAMES.values()))


def test_a_workbook(workbook):
    sheets = {name: [frame.columns, *frame.rows()] for name, frame in FRAMES.items()}
    check(rss.read(workbook(**sheets)))


def test_a_database(tmp_path):
    with closing(sqlite3.connect(tmp_path / "erp.db")) as database, database:
        for name, frame in FRAMES.items():
            headers = ", ".join(f'"{header}"' for header in frame.columns)
            database.execute(f"CREATE TABLE {name} ({headers})")
            rows = frame.cast({pl.Date: pl.String}).rows()
            database.executemany(f"INSERT INTO {name} VALUES ({','.join('?' * frame.width)})", rows)
    check(rss.read(tmp_path / "erp.db", table=list(FRAMES)))


def test_a_loader_reads_the_tables_that_its_query_does_not_name(folder, file):
    loader = '''
    currency = "EUR"
    sql = """SELECT Parent, Component, Qty, Vendor
             FROM bom LEFT JOIN vendors ON Part = Component"""
    [tables.bom]
    [tables.vendors]
    [tables.orders]
    [tables.transit]
    [tables.stock]
    columns = { on_hand = "#2" }
    '''
    check(rss.read(folder, loader=file(loader, "erp.toml")))


def test_the_summary_says_what_was_read(folder):
    arguments = ["load", str(folder), "--dry-run"]
    summary = json.loads(CliRunner().invoke(main, [*arguments, "--json"]).stdout)
    assert summary["item_values"] == {
        "quantity": 3,
        "on_hand": 1,
        "demand_per_day": 1,
        "unit_value": 1,
    }
    assert (summary["items"], summary["shipments"], summary["currency"]) == (2, 1, "EUR")
    text = CliRunner().invoke(main, arguments).stdout
    for fact in ("stock table", "shipment table", "2027-03-04", "EUR", "--horizon"):
        assert fact in text
