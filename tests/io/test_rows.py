"""Names, skipped rows, and what the summary says of them."""

import random

import pytest

from rss import read
from rss.io.join.twins import likely_twins
from tests.io.helpers import (
    CSV,
    EDGES,
    assert_said,
    by_supplier,
    edges,
    facts_of,
    refusal,
    snapshot,
)


def suppliers(file, *names, **options):
    rows = "".join(f"A\tnut\t{name}\n" for name in names)
    return read(file("manufacturer\tproduct\tsupplier\n" + rows), **options)


def test_spellings_of_one_name_are_merged_and_reported(file):
    spellings = ["ACME LTD", "acme  ltd", "Acme Ltd", "Acme Ltd ", "Ａｃｍｅ Ltd"]
    reading = suppliers(file, *spellings)
    assert reading.network.suppliers == ("Acme Ltd",)
    assert reading.details["merged_spellings"] == [
        {"role": "supplier", "name": "Acme Ltd", "spellings": sorted(spellings)}
    ]
    assert_said(
        reading, "spellings_were_merged", groups=[sorted(spellings)], naming="--exact-names"
    )
    assert suppliers(file, *spellings, exact_names=True).network.suppliers == tuple(
        sorted(spellings)
    )


def test_leading_zeros_and_versions_are_part_of_a_name(file):
    names = ["007", "1.1", "1.10", "1e5", "7", "NA", "TRUE"]
    assert list(suppliers(file, *names).network.suppliers) == names


def test_the_order_of_rows_changes_nothing(file):
    rng = random.Random(0)
    rows = [
        f"{rng.choice('aAbB')},{rng.choice(['nut', 'NUT', 'pin'])},{rng.choice('sStT')},"
        f"{rng.choice(['jp', 'JP', ''])},{rng.random()}\n"
        for _ in range(60)
    ]

    def shuffled():
        text = "plant,part,vendor,vendor_country,eur\n" + "".join(rng.sample(rows, len(rows)))
        return snapshot(read(file(text), columns={"spend": "eur"}).network)

    assert shuffled() == shuffled() == shuffled()


@pytest.mark.parametrize(
    "pair",
    [
        ("Acme Ltd", "ACME Ltd."),
        ("Acme Ltd", "AcmeLtd"),
        ("Acme Limited", "Acme, Inc."),
        ("Bosch S.A.", "Bosch"),
        ("Smith & Sons", "Smith and Sons"),
        ("Müller", "Mueller"),
        ("Müller", "Muller"),
        ("000123", "123"),
        ("1,001", "1001"),
        ("株式会社デンソー", "デンソー"),
        ("Hoshino Magnetics", "Hoshino Magentics"),
        ("Hoshino Magnetics", "Koshino Magnetics"),
    ],
)
def test_likely_twins_are_reported_but_kept_apart(file, pair):
    reading = suppliers(file, *pair, "Jade River Displays")
    assert len(reading.network.suppliers) == 3
    assert reading.details["likely_twins"] == [{"role": "supplier", "names": sorted(pair)}]
    assert_said(reading, "likely_twins_kept_apart", twins=[sorted(pair)])


def test_numbered_and_lettered_names_are_no_twins():
    names = ["Supplier A", "Supplier B", "S0001", "S0010", "S100", "Unit III", "Unit VII"]
    assert likely_twins([*names, "1-23", "12-3", "1.5", "15", "FRANK", "FRANS", "AG", "SA"]) == []


def test_two_ids_with_one_name_are_twins(file):
    reading = read(file("plant,part,supplier,supplier_name\nA,nut,1,Acme\nA,nut,2,Acme\n"))
    assert reading.details["likely_twins"][0]["names"] == ["Acme (1)", "Acme (2)"]
    assert_said(reading, "likely_twins_kept_apart", twins=[["Acme (1)", "Acme (2)"]])


def test_placeholders_are_reported_and_can_be_declared_missing(file):
    fakes = ["#N/A", "?", "Name Redacted", "Not Applicable", "TBD", "Unknown vendor", "n.a."]
    reading = suppliers(file, *fakes, "Nova", "Other Worlds Inc", "Total")
    assert [found["name"] for found in reading.details["placeholders"]] == fakes
    assert len(reading.network.suppliers) == 10
    assert suppliers(file, "Acme", "N/a ", missing=["N/A"]).network.suppliers == ("Acme",)


def test_zero_is_a_placeholder_unless_the_ids_count_up_from_it(file):
    assert_said(suppliers(file, "0", "4711"), "likely_placeholders", names=["0"])
    assert not suppliers(file, "0", "1", "9998", "9999").warnings


def test_damage_done_before_the_export_is_reported(file):
    reading = suppliers(file, "1.23457E+11", "MÃ¼ller")
    assert facts_of(reading, "long_numbers_were_rounded")["numbers"] == ["1.23457E+11"]
    assert facts_of(reading, "names_look_garbled")["names"] == ["MÃ¼ller"]


def test_incomplete_rows_are_counted_with_their_lines(file):
    reading = read(file(CSV + ",nut,Ghost\nGhost, ,Ghost\n,,Ghost\nPlant B,nut,\n"))
    assert edges(reading) == EDGES | {("Plant B", "nut", None)}
    assert reading.network.suppliers == ("Acme, Inc.", "Müller AG")
    assert (reading.skipped_rows, reading.details["rows_without_supplier"]) == (3, 1)
    skipped = {entry["reason"]: entry["lines"] for entry in reading.details["skipped"]}
    assert skipped == {"no manufacturer": [5, 7], "no product": [6]}
    assert_said(reading, "rows_were_skipped", reason="no manufacturer", lines=[5, 7])
    assert facts_of(reading, "rows_name_no_supplier")["lines"].lines == [8]


def test_totals_and_repeated_headers_are_not_needs(file):
    reading = read(file(CSV + "Plant B,Subtotal:,\n" + CSV + "TOTAL,2009,\n"))
    assert (edges(reading), reading.skipped_rows) == (EDGES, 3)


def test_a_second_header_in_another_order_is_refused(file):
    error = refusal(file(CSV + "Supplier,Product,Manufacturer\nX,nut,A\n"))
    assert error.code == "header_in_another_order"
    assert error.facts["place"].endswith("line 5")


def test_an_empty_supplier_column_is_refused(file):
    assert refusal(file("plant,part,vendor\nA,nut,\nA,pin,\n")).code == "no_row_names_a_supplier"


def test_empty_cells_that_mean_the_same_as_above(file):
    path = file("plant,part,vendor\nA,nut,Acme\n,,Bolt\n,pin,Bolt\n,,Cog\n")
    assert_said(read(path), "try_filling_down", naming="--fill-down")
    assert edges(read(path, fill_down=True)) == {
        ("A", "nut", "Acme"),
        ("A", "nut", "Bolt"),
        ("A", "pin", "Bolt"),
        ("A", "pin", "Cog"),
    }


def test_two_values_of_an_attribute_leave_it_unset(file):
    text = (
        "plant,part,supplier,supplier_country\nA,a,Acme,JP\nA,b,Acme,DE\nA,a,Bolt,jp\nA,b,Bolt,JP\n"
    )
    reading = read(file(text))
    assert by_supplier(reading, "country") == {"Acme": None, "Bolt": "JP"}
    first, second = ["JP", "supply.csv, line 2"], ["DE", "supply.csv, line 3"]
    assert_said(reading, "attribute_is_left_unset", ids=["Acme"], first=first, second=second)
