"""The optional columns, in the supply table and in side tables."""

import datetime
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from rss import read
from rss.model.columns import COLUMNS
from tests.io.helpers import assert_said, by_supplier, edges, facts_of, refusal, snapshot

SUPPLY = "plant,part,vendor\nA,nut,X\nA,nut,Y\nA,pin,X\nB,nut,Y\n"


@pytest.fixture
def one(file):
    """A supply table with one more column, and a row of other entities for each cell."""

    def write(header, *cells):
        rows = [f"M{n};p{n};S{n};{cell}\n" for n, cell in enumerate(cells)]
        return file(f"plant;part;vendor;{header}\n" + "".join(rows))

    return write


def given(reading):
    return {name: values.tolist() for name, values in reading.network.given.items()}


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("Days of Supply", ["3 weeks", "10d", "1,5"], {"stock_days": [21, 10, 1.5]}),
        ("Stock (weeks)", ["2", "48h"], {"stock_days": [14, 2]}),
        ("stock_days [months]", ["2"], {"stock_days": [60]}),
        ("WeeksOfCover", ["2"], {"stock_days": [14]}),
        ("Reichweite in Wochen", ["2"], {"stock_days": [14]}),
        ("TTR weeks", ["2", "P1D"], {"recovery_days": [14, 1]}),
        ("Supplier TTR (h)", ["36"], {"recovery_days": [1.5]}),
        ("help_days", ["0"], {"help_days": [0]}),
        ("Loss per day (k€)", ["1,5"], {"value_per_day": [1500]}),
        ("Value per week", ["$700"], {"value_per_day": [100]}),
        ("capacity_share", ["50%", "0.25", "1"], {"capacity_share": [0.5, 0.25, 1]}),
        ("Capacity share (%)", ["50", "1", "100 %"], {"capacity_share": [0.5, 0.01, 1]}),
        *((h, ["1"], {}) for h in ("Stock min", "Stock week", "Quota")),
        *((h, ["1"], {"on_hand": [1]}) for h in ("Stock", "Stock (t)")),
        *((h, ["1"], {}) for h in ("Share", "Capacity", "Lead time days", "Revenue per year")),
    ],
)
def test_headers_units_and_cells(one, header, cells, expected):
    assert given(read(one(header, *cells))) == expected


def test_the_unit_of_a_named_column_is_honoured(one):
    assert given(read(one("Puffer (Wochen)", 2), columns={"stock_days": "#4"})) == {
        "stock_days": [14]
    }
    annual = read(one("Annual revenue", 730), columns={"value_per_day": "#4"})
    assert given(annual) == {"value_per_day": [2]}


@pytest.mark.parametrize(
    ("name", "cell", "cause"),
    [
        ("stock_days", "-3", "duration_is_negative"),
        ("stock_days", "2-3 weeks", "duration_is_a_range"),
        ("help_days", "2026-05-01", "duration_is_a_date"),
        ("help_days", "5 working days", "duration_is_working_time"),
        ("help_days", "1.500", "amount_is_ambiguous"),
        ("value_per_day", "much", "amount_is_no_number"),
        ("capacity_share", "60", "share_above_the_whole_need"),
    ],
)
def test_a_bad_cell_is_an_error_if_named_and_else_left_out(one, name, cell, cause):
    path = one(name, 1, 1, cell)
    message = refusal(path, columns={name: name})
    assert_said(message, cause, place="supply.csv, line 4", text=cell)
    reading = read(path)
    assert (given(reading), reading.unreadable) == ({}, {name: reading.warnings[0]})
    assert facts_of(reading, "column_left_out_until_mended") == {"column": name, "problem": message}


def test_working_days_in_a_header_are_not_converted(one):
    problem = read(one("TTR (working days)", 5)).unreadable["recovery_days"]
    assert_said(problem, "cell_cannot_be_read", place="supply.csv, line 1")


def test_two_values_for_one_entity(file):
    path = file("plant,part,vendor,TTR\nA,nut,X,1w\nA,pin,X,7\nA,cog,X,8\n")
    first, second = ["7", "supply.csv, line 2"], ["8", "supply.csv, line 4"]
    error = refusal(path, columns={"recovery_days": "TTR"})
    for problem in (error, read(path).unreadable["recovery_days"]):
        assert_said(problem, "entity_has_two_values", first=first, second=second)


def test_a_column_of_something_else_stays_an_attribute(file):
    survey = file("supplier,country,help_days,TTR\nX,JP,Mon-Fri,3\nY,DE,daily,4\n", "firms.csv")
    reading = read(file(SUPPLY), survey)
    assert (given(reading), reading.unreadable) == ({"recovery_days": [3, 4]}, {})
    assert by_supplier(reading, "help_days") == {"X": "Mon-Fri", "Y": "daily"}
    assert by_supplier(reading, "ttr") == {"X": "3", "Y": "4"}
    assert_said(reading, "column_left_out_until_mended", place="firms.csv, line 2")


def test_side_tables_give_values_and_change_nothing_else(file):
    sides = {
        "stock": "Plant,Part,Stock (weeks)\na,NUT,1\nC,nut,9\nTotal,,10\n",
        "parts": "Material,Days of cover\nnut,3\n",
        "plants": "Site,Daily loss\nB,500\n",
        "survey": "Vendor,Time to recover,Help time\nY,1 month,2d\n",
        "shares": "part,vendor,capacity_share\nnut,Y,40%\n",
        "one share": "plant,part,vendor,capacity_share\nA,nut,Y,70%\n",
    }
    reading = read(file(SUPPLY), *(file(text, f"{name}.csv") for name, text in sides.items()))
    network = reading.network
    assert snapshot(network.replace(attributes={})) == snapshot(read(file(SUPPLY)).network)
    assert network.stock_days.tolist() == [7, 0, 3]
    assert network.value_per_day.tolist() == [0, 500]
    assert (network.recovery_days[1], network.help_days[1]) == (30, 2)
    assert network.capacity_share.tolist() == [1, 1, 0.7, 0.4]
    assert_said(reading, "side_table_has_unknown_names", source="stock.csv", unknown=[["C", "nut"]])
    assert_said(reading, "shares_fall_short", manufacturer="B")


def test_side_tables_alone_hold_only_what_they_name(file):
    reading = read(
        file("plant,part,stock_days\nA,nut,4\n", "stock.csv"),
        file("part,stock_days\npin,5\n", "parts.csv"),
        file("plant,value_per_day\nB,6\n", "plants.csv"),
    )
    assert reading.attributes_only
    assert edges(reading) == {("", "pin", None), ("A", "nut", None)}
    assert reading.network.stock_days.tolist() == [5, 4]
    assert reading.network.is_given("value_per_day").tolist() == [False, False, True]
    assert reading.warnings == ()
    error = refusal(file("plant,part,stock_days\nA,nut,soon\n"))
    assert_said(error, "cell_is_no_duration", place="supply.csv, line 2")


def test_a_stock_report_is_no_bill_and_a_bill_may_have_stock(file):
    vendors = file("part,vendor\nnut,X\npin,Y\n", "vendors.csv")
    stock = file("plant,part,stock_days\nA,nut,4\nA,pin,5\n", "stock.csv")
    reading = read(file("parent,part\nA,nut\n"), vendors, stock)
    assert (edges(reading), given(reading)) == ({("A", "nut", "X")}, {"stock_days": [4]})
    reading = read(stock, vendors)
    assert given(reading) == {"stock_days": [4, 5]}
    assert_said(reading, "side_table_read_as_bill", label="stock.csv")


def test_a_supply_table_with_an_unknown_header_is_no_stock_report(file):
    path = file("plant,part,firm,stock_days\nA,nut,X,4\nA,nut,Y,4\nA,nut,Z,4\n")
    assert "no column for the supplier" in refusal(path)


@pytest.mark.parametrize("row", ["nut,1,5", "n" * 2000 + ",1"], ids=["cells", "name"])
def test_a_broken_side_table_in_a_folder_does_not_stop_the_load(file, row):
    file(f"part,stock_days\n{row}\n", "all/stock.csv")
    assert "line 2" in read(file(SUPPLY, "all/supply.csv").parent).unreadable["stock_days"]


def test_a_side_table_that_matches_nothing(file):
    reading = read(file(SUPPLY), file("part,stock_days\ncog,1\n", "stock.csv"))
    assert given(reading) == {}
    facts = {"source": "stock.csv", "unknown": [["cog"]], "has_known": False}
    assert_said(reading, "side_table_has_unknown_names", **facts)


def test_time_cells_of_a_workbook(workbook):
    cells = [datetime.timedelta(hours=36), datetime.time(12), 2, "1w"]
    stock = [["part", "Stock (weeks)"], *([f"p{n}", cell] for n, cell in enumerate(cells))]
    assert given(read(workbook(Stock=stock))) == {"stock_days": [1.5, 0.5, 14, 7]}


def test_a_database_and_a_loader_file(file, tmp_path):
    with closing(sqlite3.connect(tmp_path / "erp.db")) as connection:
        connection.execute("CREATE TABLE s AS SELECT 'A' plant, 'nut' part, 'X' vendor")
        connection.execute("CREATE TABLE t AS SELECT 'nut' part, '2 Wochen' puffer")
    loader = file('table = ["s", "t"]\n[columns]\nstock_days = "puffer"', "erp.toml")
    reading = read(tmp_path / "erp.db", loader=loader)
    assert (given(reading), reading.warnings) == ({"stock_days": [14]}, ())


def test_the_manual_lists_the_declared_columns():
    rows = [
        f"| `{c.name}` | {c.of} | {c.meaning} | {c.unset} | {', '.join(c.headers)} |"
        for c in COLUMNS.values()
    ]
    table = "|---|---|---|---|---|\n" + "\n".join(rows) + "\n\n"
    manual = (Path(__file__).parents[2] / "docs/loading.md").read_text("utf-8")
    assert table in manual, f"put this into docs/loading.md:\n{table}"


def test_a_new_declaration_needs_no_other_edit(file, tmp_path):
    program = """if True:
        import sys
        from rss.model.columns import COLUMNS, Column
        COLUMNS["transit_days"] = Column("transit_days", "supply edge", "days", "", 0, "0")
        COLUMNS["audited"] = Column("audited", "manufacturer", "flag", "", 0, "no")
        import rss
        rss.export(rss.read(*sys.argv[2:]).network, sys.argv[1])
    """
    transit = file("part,vendor,Transit (weeks)\npin,X,2\n", "transit.csv")
    sources = file(SUPPLY), transit, file("plant,audited\nB,yes\n", "plants.csv")
    subprocess.run([sys.executable, "-c", program, tmp_path / "out.csv", *sources], check=True)
    assert (tmp_path / "out.csv").read_text().splitlines()[-2:] == ["A,pin,X,14,", "B,nut,Y,,true"]


def test_a_stock_report_goes_by_its_codes(file):
    text = "Plant,Plant Name,Material,Material Description,Qty,DOH\nA,Ulm,pin,Steel pin,900,4\n"
    assert read(file(SUPPLY), file(text, "stock.csv")).network.stock_days.tolist() == [0, 4, 0]


@pytest.mark.parametrize(
    ("code", "rows"),
    [
        (
            "several_columns_fit_role",
            [["plant", "part", "item", "stock_days"], ["A", "nut", "nut", 1]],
        ),
        (
            "table_left_out_for_roles",
            [["part", "bought at", "stock_days"], *(["nut", n, n] for n in range(3))],
        ),
    ],
)
def test_a_doubtful_sheet_of_values_is_left_out_aloud(workbook, code, rows):
    reading = read(workbook(Supply=[line.split(",") for line in SUPPLY.split()], Stock=rows))
    assert (given(reading), len(edges(reading))) == ({}, 4)
    assert_said(reading, code, label="book.xlsx [Stock]", naming="stock_days")
