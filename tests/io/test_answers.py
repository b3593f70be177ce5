"""A survey as people type it: statuses, percentages, ranges, and a supplier who answers twice."""

import random
import shutil
import subprocess
from contextlib import suppress
from datetime import date

import numpy as np
import openpyxl
import pytest

import rss
from rss.io.cells.answers import answer_of
from rss.model.ranges import typed_time

SUPPLY = "manufacturer,product,supplier,value_per_day\ncar,nut,a,100\nvan,pin,b,10\nbus,hub,c,1\n"
APRIL_1 = date(2027, 4, 1).toordinal()  # the tests' today is 2027-03-01


@pytest.fixture
def table(tmp_path):
    def write(text, name="survey.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write


@pytest.fixture(params=["table", "list"])
def read(request, table):
    """Read a survey in one of the two ways, and return the network and the warnings."""

    def read_survey(text):
        path = table(text) if isinstance(text, str) else text
        supply = table(SUPPLY, "supply.csv")
        if request.param == "table":
            reading = rss.read(supply, path)
            return reading.network, " ".join(reading.warnings)
        warnings = []
        survey = rss.read_survey(path, warn=warnings.append)
        return rss.read(supply).network.with_disruption(survey), " ".join(warnings)

    return read_survey


@pytest.mark.parametrize(
    ("status", "down", "chance", "share"),
    [
        ("Down", 1, 1, 0),
        ("confirmed", 1, 1, 0),
        ("Down, restart unknown", 1, 1, 0),
        ("0%", 1, 1, 0),
        ("No answer", 1, 0.5, 0),
        ("potential", 1, 0.5, 0),
        ("Down (unconfirmed)", 1, 0.5, 0),
        ("probably fine", 1, 0.5, 0),
        ("keine Antwort", 1, 0.5, 0),
        ("suspected (30%)", 1, 0.3, 0),
        ("Running at 50%", 1, 1, 0.5),
        ("Operating (60 %)", 1, 1, 0.6),
        ("partial, 12,5%", 1, 1, 0.125),
        ("half capacity", 1, 1, 0.5),
        ("reduced by 30%", 1, 1, 0.7),
        ("0.5", 1, 1, 0.5),
        ("operating", 0, 1, 0),
        ("OK - no damage", 0, 1, 0),
        ("running at 100%", 0, 1, 0),
    ],
)
@pytest.mark.parametrize("header", ["Status", "disrupted", "Response"])
def test_a_status(read, header, status, down, chance, share):
    network, _ = read(f'supplier,{header}\na,"{status}"\nb,stopped\n')
    assert network.disrupted.tolist() == [down, 1, 0]
    assert (network.chance[0], network.output_share[0]) == (chance, share)


@pytest.mark.parametrize(
    "status", ["waiting for godot", "down 30%", "40-60%", "OK - no power", "OK?"]
)
def test_a_status_that_is_not_understood_is_named_and_counts_as_down(read, status):
    network, warnings = read(f"supplier,status\na,{status}\nb,down\nc,operating\n")
    assert network.disrupted.tolist() == [1, 1, 0]
    assert "output_share" not in network.given
    assert status in warnings


def test_a_partial_stop_takes_its_share_from_a_column_or_says_that_it_has_none(read):
    network, warnings = read("supplier,status,Output (%)\na,partial,40\nb,partial,\n")
    assert network.output_share.tolist() == [0.4, 0, 0]
    assert "status of b" in warnings


@pytest.mark.parametrize(
    "statuses",
    [
        ("Active", "Blocked", "Bankrupt"),
        ("OK", "Pending", "OK"),
        ("Operating", "Blocked", "Pending"),
    ],
)
def test_a_vendor_master_s_status_stops_nobody(table, statuses):
    master = table("supplier,status\n" + "".join(map("{},{}\n".format, "abc", statuses)))
    assert "disrupted" not in rss.read(table(SUPPLY, "supply.csv"), master).network.given


@pytest.mark.parametrize(
    ("header", "cell", "ends"),
    [
        ("recovery_days", "2-4 weeks", (14, 28)),
        ("recovery_days", "10 – 15", (10, 15)),
        ("TTR (weeks)", "1 to 2", (7, 14)),
        ("recovery_days", "between two and three weeks", (14, 21)),
        ("recovery_days", "10 days - 1 month", (10, 30)),
        ("recovery_days", "2 bis 3 Wochen", (14, 21)),
        ("recovery_days", "2027-03-11 to 2027-03-20", (10, 19)),
        ("back_on", "2027-03-11..2027-03-21", (10, 20)),
        ("back_on", "11.03.2027 - 01.04.2027", (10, 31)),
        ("back_on", "3/11/2027 - 3/20/2027", (10, 19)),
        ("back_on", "11-20 March 2027", (10, 19)),
        ("back_on", "March 11-20, 2027", (10, 19)),
        ("back_on", "between 11 March and 1 April 2027", (10, 31)),
    ],
)
def test_a_range(read, header, cell, ends):
    network, warnings = read(f'supplier,status,{header}\na,down,"{cell}"\n')
    status = rss.status(network, horizon=60)
    assert (status.range.best, status.range.worst) == (100 * ends[0], 100 * ends[1])
    assert (status.lost_value, warnings) == (50 * sum(ends), "")


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("recovery_days", "7", "4-2 weeks"),
        ("help_days", "", "5-3"),
        ("back_on", "", "2027-04-09 to 2027-04-01"),
        ("chance", "0.5", "1.5"),
        ("chance", "", "-0.2"),
        ("output_share", "", "150%"),
    ],
)
def test_an_impossible_answer_is_an_error_with_its_line(read, header, good, bad):
    with pytest.raises(rss.RssError, match=rf"survey.csv, line 3.*{header}"):
        read(f"supplier,status,{header}\na,down,{good}\nb,down,{bad}\n")


@pytest.mark.parametrize("cells", [("high", "low"), ("35", "80")])
def test_a_column_chance_with_other_things_is_left_out(read, cells):
    network, _ = read("supplier,disrupted,chance\na,1,{}\nb,1,{}\n".format(*cells))
    assert rss.status(network, horizon=10).range is None


@pytest.mark.parametrize("status", ["running at 120%", "running at -20%", "suspected (130%)"])
def test_an_impossible_share_in_a_status_is_an_error(read, status):
    with pytest.raises(rss.RssError, match=r"survey.csv, line 3.*100%"):
        read(f"supplier,status\na,down\nb,{status}\n")


def test_a_survey_with_remarks_and_an_empty_status_names_that_supplier(read):
    network, warnings = read("Vendor,Status,Comment\na,down,fire\nb,operating,\nc,,call again\n")
    assert network.disrupted[:2].tolist() == [1, 0]
    assert "for c" in warnings or "'c'" in warnings


def test_the_later_of_two_answers_counts(read):
    network, warnings = read(
        "supplier,status,recovery_days\na,no answer,\nb,down,2-4 weeks\na,running at 50%,9\n"
        "b,down,20\n"
    )
    assert network.recovery_days[:2].tolist() == [9, 20]
    assert (network.output_share[0], network.given.keys() & {"chance", "recovery_days_spread"}) == (
        0.5,
        set(),
    )
    assert "several answers" in warnings


def test_the_date_of_an_answer_wins_over_the_order_of_rows(read):
    network, _ = read(
        "supplier,status,Answered on\na,operating,2/27/2027 1:00 PM\na,down,2/27/2027 9:30 AM\n"
        "b,down,2027-02-20\n"
    )
    assert network.disrupted.tolist() == [0, 1, 0]


@pytest.fixture
def asked(table, tmp_path):
    """A survey that rss has written, and the network that it was written for."""
    known = (
        "supplier,status,recovery_days,back_on,help_days\na,running at 95%,2-3 weeks,,1-2\n"
        "b,suspected 30%,,,\nc,down,,2027-04-01 to 2027-04-04,3\n"
    )
    network = rss.read(table(SUPPLY, "supply.csv"), table(known)).network
    assert rss.write_survey(network, tmp_path / "ask.xlsx") == 3
    return tmp_path / "ask.xlsx", network


def test_a_survey_lists_the_most_urgent_first_and_loads_back_equal(asked, read):
    path, network = asked
    sheet = openpyxl.load_workbook(path).active
    assert [cell.value for cell in sheet["A"]] == ["supplier", "b", "a", "c"]
    assert "no answer" in sheet.data_validations.dataValidation[0].formula1
    back, warnings = read(path)
    assert (warnings, back.attributes) == ("", {})
    for column, values in network.given.items():
        np.testing.assert_equal(back.given[column], values)


def test_a_survey_that_libreoffice_has_saved_loads(asked, read, tmp_path):
    office = shutil.which("soffice") or pytest.skip("needs LibreOffice on the PATH")
    path, _ = asked
    book = openpyxl.load_workbook(path)
    headers = [cell.value for cell in book.active[1]]
    answers = [
        (2, "status", "partial"),
        (2, "output_share", "25%"),
        (2, "recovery_days", "2-4"),
        (3, "status", "operating"),
    ]
    for row, header, text in answers:
        book.active.cell(row, headers.index(header) + 1, text)
    book.save(path)
    profile = f"-env:UserInstallation={(tmp_path / 'office').as_uri()}"
    saving = [
        office,
        profile,
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        tmp_path / "saved",
        path,
    ]
    subprocess.run(saving, check=True, capture_output=True, timeout=120)
    network, _ = read(tmp_path / "saved" / path.name)
    assert network.disrupted.tolist() == [0, 1, 1]
    assert (network.output_share[1], network.chance[1], network.recovery_days[1]) == (0.25, 1, 3)
    assert (network.back_on[2], network.back_on_spread[2]) == (APRIL_1 + 1, 1.5)


def test_an_exported_network_keeps_what_is_uncertain(asked, tmp_path):
    _, network = asked
    rss.export(network, tmp_path / "network.csv")
    back = rss.read(tmp_path / "network.csv").network
    assert rss.status(back, horizon=60) == rss.status(network, horizon=60)


def test_any_typed_text_is_read_or_refused_with_a_message():
    pieces = [
        "2",
        "15",
        "2027",
        "0.5",
        "1e9",
        "-",
        " to ",
        "..",
        "/",
        " ",
        "%",
        ":",
        "weeks",
        "March",
        "down",
        "(",
        "?",
        "between ",
        "²",
    ]
    rng = random.Random(0)
    today = date(2027, 3, 1)
    ranges = 0
    for _ in range(3_000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 6)))
        answer = answer_of(text)
        assert answer is None or 0 <= (answer.chance or answer.output_share or 0) <= 1
        for column in ("recovery_days", "back_on"):
            with suppress(rss.RssError):
                values = typed_time(column, text, today)
                assert 0 <= values.get(f"{column}_spread", 0) <= values[column]
                ranges += len(values) == 2
    assert ranges > 3
