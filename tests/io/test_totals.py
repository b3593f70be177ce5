"""Rows that sum up others are not data, and firms or parts with such names are."""

import pytest

from rss import SupplyNetwork, export, read
from tests.io.helpers import assert_said, edges

DATA = {
    ("North", "Bearing"): {"Alder": 100.5, "Birch": 50},
    ("North", "Gasket"): {"Cedar": 70},
    ("South", "Motor"): {"Dune": 400, "Alder": 31},
}
EDGES = {(*need, vendor) for need, vendors in DATA.items() for vendor in vendors}


def report(*patterns, amounts=True):
    """The data, with a row after each product's, and maybe after each plant's and at the end."""
    rows, plants = [], {"North": 220.5, "South": 431}
    for (plant, part), vendors in DATA.items():
        rows += [(f"{plant},{part},{vendor}", value) for vendor, value in vendors.items()]
        rows.append((patterns[0].format(plant=plant, part=part), sum(vendors.values())))
        if patterns[1:] and part != "Bearing":
            rows.append((patterns[1].format(plant=plant), plants[plant]))
    rows += [(pattern, 651.5) for pattern in patterns[2:]]
    lines = (f"{names},{value}" if amounts else names for names, value in rows)
    return "Plant,Material,Vendor" + ",Value" * amounts + "\n" + "\n".join(lines) + "\n"


WORDED = [
    ("{plant},{part} Total,", "{plant} Total,,", "Grand Total,,"),
    (",Total {part},", "Total {plant},,", "Total général,,"),
    (",{part} Ergebnis,", "{plant} Ergebnis,,", "Gesamtergebnis,,"),
    (",{part} 集計,", "{plant} 集計,,", "総計,,"),
    ("{plant},{part},Result", "{plant},Result,", "Overall Result,,"),
    ("{plant},{part},Subtotal",),
    ("{plant},{part},Summe", "{plant},Summe,Summe"),
    ("{plant},{part},小计",),
    (",,Total",),
]
ONLY_SUMS = [
    ("{plant},{part},{part} Total",),
    ("{plant},{part},Total",),
    ("{plant},{part},Yhteensä",),
    ("{plant},{part} yhteensä,",),
    ("{plant},{part},",),
    (",,", ",,", ",,"),
]


@pytest.mark.parametrize("patterns", WORDED + ONLY_SUMS, ids=str)
@pytest.mark.parametrize("options", [{}, {"fill_down": True}, {"columns": {"spend": "Value"}}])
@pytest.mark.slow
def test_totals_are_skipped(file, patterns, options):
    reading = read(file(report(*patterns)), **options)
    assert (edges(reading), reading.left_out, len(reading.warnings)) == (EDGES, (), 1)
    assert_said(reading, "rows_were_skipped", reason="a total")
    if "columns" in options:
        assert reading.network.product_weight.tolist() == [150.5, 70, 431]


@pytest.mark.parametrize("patterns", [p for p in WORDED if "Result" not in p[0]], ids=str)
def test_a_word_is_enough_where_it_is_no_name(file, patterns):
    assert edges(read(file(report(*patterns, amounts=False)))) == EDGES


def test_with_no_amounts_a_vendor_called_total_is_a_doubt(file):
    path = file(report("{plant},{part},Total", amounts=False))
    assert_said(read(path), "names_may_stand_for_a_total", names=["Total"], naming="--drop")
    assert edges(read(path, drop={"Vendor": "Total"})) == EDGES


def test_totals_by_vendor_in_a_workbook(workbook):
    rows = [["Vendor", "Plant", "Material", "Value"], [17, "A", "nut", 1], [17, "A", "pin", 2]]
    reading = read(workbook(S=[*rows, ["17 Total", None, None, "=SUBTOTAL(9,D2:D3)"]]))
    assert (len(edges(reading)), reading.skipped_rows, reading.left_out) == (2, 1, ())


@pytest.mark.parametrize(
    "rows",
    [
        "A,Diesel,Shell,10\nA,Diesel,Total,70\nB,Oil,Total,5\n",
        "A,Colgate,X,10\nA,Colgate Total,X,4\nA,Total protein kit,,3\n",
        "A,Bolt M8,X,5\nA,Bolt M80,,5\nA,Nut,X,2\nA,Nut,Y,3\nA,Washer,,5\n",
        "A,nut,X,25\nA,nut,Y,25\nA,nut,Z,50\nA,pin,X,50\nA,pin,Z,50\n",
    ],
)
def test_rows_that_only_look_like_totals(file, rows):
    reading = read(file("Plant,Material,Vendor,Value\n" + rows))
    assert len(edges(reading)) == rows.count("\n")
    assert not reading.doubt_summary


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_an_export_keeps_names_like_totals_and_errors(tmp_path, suffix):
    for rows in (
        [("A", "nut", "X"), ("A", "nut total", None)],
        [("A", "nut", "X"), ("A", "nut", "Subtotal")],
        [("A", "nut", "#REF!")],
    ):
        export(SupplyNetwork.from_rows(rows), path := tmp_path / f"network.{suffix}")
        assert edges(read(path)) == set(rows)


@pytest.mark.parametrize(("cell", "options"), [("N/A", {"missing": "N/A"}), ("", {})])
def test_a_total_may_include_a_need_with_no_supplier(file, cell, options):
    rows = f"North,Bearing,Alder,100\nNorth,Gasket,{cell},30\nSouth,Motor,Dune,7\nTotal,,,137\n"
    reading = read(file("Plant,Material,Vendor,Value\n" + rows), **options)
    assert_said(reading, "rows_were_skipped", reason="a total")
    assert sorted(reading.network.products) == ["Bearing", "Gasket", "Motor"]
