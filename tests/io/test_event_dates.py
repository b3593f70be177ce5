"""The dates of stops, returns and counts, as tables and lists give them."""

from datetime import date, datetime

import numpy as np
import openpyxl
import pytest

import rss

SUPPLY = "manufacturer,product,supplier\ncar,nut,a\ncar,pin,b\n"
# The tests' today is 2027-03-01.
FEBRUARY_3, MARCH_13, APRIL_3 = (date(2027, *day).toordinal() for day in ((2, 3), (3, 13), (4, 3)))


@pytest.fixture
def table(file):
    return lambda text, name="survey.csv": file(text, name)


@pytest.fixture
def read(table):
    return lambda text, **options: rss.read(table(SUPPLY, "supply.csv"), table(text), **options)


@pytest.mark.parametrize(
    "cells",
    [
        ("2027-04-03", "2027-03-13"),
        ("3/4/2027", "13/3/2027"),
        ("4/3/27", "3/13/27"),
        ("03.04.2027", "13 March 2027"),
        ("2027年4月3日", "46459"),
        ("20270403", "20270313"),
    ],
)
@pytest.mark.parametrize("header", ["back_on", "Expected restart", "recovery_days", "TTR"])
def test_a_return_is_read_from_the_whole_column(read, table, header, cells):
    text = f"supplier,{header}\na,{cells[0]}\nb,{cells[1]}\n"
    network = read(text).network
    assert network.back_on.tolist() == [APRIL_3, MARCH_13]
    assert "recovery_days" not in network.given
    assert rss.read_survey(table(text)).values["a"] == {"back_on": APRIL_3}


def test_a_workbook_s_date_among_days_is_no_number_of_days(tmp_path, table):
    book = openpyxl.Workbook()
    for row in (["supplier", "recovery_days"], ["a", datetime(2027, 4, 3)], ["b", "2 weeks"]):
        book.active.append(row)
    book.save(tmp_path / "survey.xlsx")
    network = rss.read(table(SUPPLY, "supply.csv"), tmp_path / "survey.xlsx").network
    np.testing.assert_equal(network.given["back_on"], [APRIL_3, np.nan])
    np.testing.assert_equal(network.given["recovery_days"], [np.nan, 14])


def test_a_spreadsheet_s_number_is_read_as_a_date_aloud(read):
    reading = read("supplier,recovery_days\na,46480\nb,365\n")
    assert (reading.network.back_on[0], reading.network.recovery_days[1]) == (APRIL_3, 365)
    assert "2027-04-03" in reading.warnings[0]


@pytest.mark.parametrize(
    ("rows", "named"),
    [
        ("a,2027-02-03,2027-04-03\nb,2027-02-20,2027-02-03", "before its stop"),
        ("a,2027-02-03,\nb,2027-03-02,", "--today 2027-03-02"),
        ("a,2027-02-03,2027-04-03\nb,2027-02-03,2027-04-31", "not a date"),
        ("a,2027-02-03,2027-04-03\nb,2027-02-03,20-10 April 2027", "before it starts"),
        ("a,2027-02-03,2027-04-03\nb,2027-02-03,4/5/2027", "2027-05-04"),
    ],
)
def test_a_date_that_is_wrong_is_an_error_with_its_line(run, table, rows, named):
    survey = table(f"supplier,stopped_on,back_on\n{rows}\n")
    supply = table(SUPPLY, "supply.csv")
    for flags in ((survey,), ("--disrupted", survey)):
        error = " ".join(run("status", "--input", supply, *flags, status=1).stderr.split())
        assert "survey.csv, line 3" in error
        assert named in error


def test_another_thing_under_such_a_name_stays_an_attribute(read):
    reading = read("supplier,disrupted,stopped_on,back_on\na,yes,line 4,yes\nb,no,press,\n")
    assert reading.network.attributes["stopped_on"] == ("line 4", "press")
    assert rss.status(reading.network, horizon=9).to_dict()["today"] is None


STOP = "supplier,disrupted,stopped_on,back_on\na,yes,2027-02-03,2027-04-03\n"
VALUE = "manufacturer,value_per_day\ncar,100\n"


def loss(table, stock, **options):
    tables = {"supply.csv": SUPPLY, "stop.csv": STOP, "value.csv": VALUE, "stock.csv": stock}
    network = rss.read(*(table(text, name) for name, text in tables.items()), **options).network
    status = rss.status(network, until="2027-05-01")
    return status.lost_so_far, status.lost_value


@pytest.mark.parametrize(
    ("stock", "options", "expected"),
    [
        # The stop lasts 59 days, and 26 of them are over.
        ("product,stock_days\nnut,20\n", {}, (0, 1300)),
        ("product,stock_days\nnut,20\n", {"counted_on": "1 Feb 2027"}, (600, 3300)),
        ("product,stock_days,Count date\nnut,20,2027-02-08\n", {}, (100, 3300)),
        ("manufacturer,product,stock_days,counted_on\ncar,nut,20,2027-02-08\n", {}, (100, 3300)),
        ("product,on_hand,use_per_day,counted_on\nnut,200,10,2027-02-08\n", {}, (100, 3300)),
        (
            "product,on_hand,use_per_day,counted_on\nnut,50,10,2027-02-01\nnut,300,10,2027-02-23\n",
            {},
            (1500, 900),
        ),
    ],
)
def test_stock_is_as_it_was_on_the_day_of_its_count(table, stock, options, expected):
    assert loss(table, stock, **options) == expected


@pytest.mark.parametrize("column", ["stock_days", "on_hand"])
def test_a_count_in_the_future_is_an_error(table, column):
    with pytest.raises(rss.RssError, match=r"stock\.csv, line 2: the count of 2027-03-02"):
        loss(table, f"product,{column},counted_on\nnut,20,2027-03-02\n")
    with pytest.raises(rss.RssError, match="future"):
        loss(table, f"product,{column}\nnut,20\n", counted_on="tomorrow")


@pytest.mark.parametrize("filler", ["TBD", "unknown", "?", "n/a"])
def test_a_filler_among_dates_is_an_empty_cell(read, filler):
    network = read(f"supplier,back_on\na,2027-04-03\nb,{filler}\n").network
    np.testing.assert_equal(network.back_on, [APRIL_3, np.nan])


@pytest.mark.parametrize("cell", ["15 April", "April 15th"])
def test_a_column_of_partial_dates_is_not_left_out(read, cell):
    with pytest.raises(rss.RssError, match=r"line 2.*not a date"):
        read(f"supplier,back_on\na,{cell}\nb,soon\n")
