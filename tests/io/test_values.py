"""Costs, weights and flags."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rss import read
from rss.io.cells.amounts import parse_amount
from tests.io.helpers import assert_said, facts_of, refusal


@pytest.fixture
def column(file):
    """A table with one supplier for each cell of a further column."""

    def write(*cells, header="recovery_cost", separator=";"):
        rows = [("plant", "part", "vendor", header)]
        rows += [("A", "nut", f"S{n:02}", f'"{cell}"') for n, cell in enumerate(cells)]
        return file("".join(separator.join(row) + "\n" for row in rows))

    return write


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("12", 12),
        ("12,5", 12.5),
        ("0,125", 0.125),
        ("1234.567", 1234.567),
        ("1,234.50", 1234.5),
        ("1.234,50 €", 1234.5),
        ("1\u202f234,5", 1234.5),
        ("CHF 1'234.50", 1234.5),
        ("$1,234,567", 1234567),
        ("₹12,34,567", 1234567),
        ("$.50", 0.5),
        ("Fr. 50", 50),
        ("120,-", 120),
        ("1200円", 1200),
        ("1.5E+03", 1500),
        ("１２", 12),
    ],
)
def test_numbers_as_people_write_them(column, text, value):
    assert read(column(text)).network.recovery_cost.tolist() == [value]


@given(st.integers(0, 10**12), st.sampled_from([",.", ".,", " ,", "'."]))
def test_any_amount_in_any_style(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))
    assert parse_amount(text) == ({marks[1]: cents / 100}, None)


@pytest.mark.parametrize(
    "text",
    ["-5", "(5)", "NaN", "inf", "1e999", "5 kg", "10%", "1,23,4", "1.2.3", "5$6", "1_000", "."],
)
def test_what_is_no_cost_is_refused_with_its_line(column, text):
    facts = {"place": "supply.csv, line 3", "role": "recovery_cost", "text": text}
    assert_said(refusal(column("1", text)), "cell_cannot_be_read", **facts)


def test_an_ambiguous_number_needs_the_decimal_mark(column):
    for text in ("1,234", "1.234"):
        facts = {"place": "supply.csv, line 3", "text": text}
        assert_said(refusal(column("7", text)), "amount_is_ambiguous", naming="--decimal", **facts)
    assert_said(refusal(column("1,234", separator=",")), "amount_is_ambiguous", naming="--decimal")
    assert read(column("1,234"), decimal=",").network.recovery_cost[0] == 1.234
    assert read(column("1,234"), decimal=".").network.recovery_cost[0] == 1234
    assert refusal(column("1,5"), decimal=".").facts["problem"].code == "amount_has_another_mark"


def test_other_cells_of_the_column_settle_it(column):
    assert read(column("1,234", "2.5")).network.recovery_cost[0] == 1234
    assert read(column("1,234", "2,5")).network.recovery_cost[0] == 1.234
    assert refusal(column("1,234", "2,5", "2.5")).facts["problem"].code == "amount_is_ambiguous"


def test_a_point_between_commas_is_a_decimal_mark_and_said_to_be(column):
    reading = read(column("7", "1.234", "2.345", separator=","))
    assert reading.network.recovery_cost.tolist() == [7, 1.234, 2.345]
    assert len(reading.warnings) == 1
    assert_said(
        reading, "point_read_as_decimal_mark", place="supply.csv, line 3", naming="--decimal"
    )


def test_currencies_must_agree(column):
    assert read(column("€5", "6 EUR", "7")).network.recovery_cost.tolist() == [5, 6, 7]
    assert refusal(column("€5", "$6")).facts["problem"].code == "amount_in_another_currency"


def test_a_cost_that_is_not_given_is_not_stated(column):
    reading = read(column("", "0", "n/a"), missing="N/A")
    assert reading.network.recovery_cost.tolist() == [1, 0, 1]
    assert reading.stated["recovery_cost"].tolist() == [False, True, False]
    facts = facts_of(reading, "input_lacks_some_values")
    assert (facts["column"], facts["ids"]) == ("recovery_cost", ["S00", "S02"])


def test_flags(column):
    cells = ["yes", "x", "TRUE", "1", "Ja", "No", "false", "0", ""]
    reading = read(column(*cells, header="Disrupted"))
    assert reading.network.disrupted.tolist() == [True] * 5 + [False] * 4
    assert reading.stated["disrupted"].tolist() == [True] * 8 + [False]
    error = refusal(column("sort of", header="disrupted"))
    assert_said(error, "cell_is_neither_yes_nor_no", place="supply.csv, line 2", text="sort of")


@pytest.mark.parametrize(
    "role", ["recovery_cost", "disrupted", "product_weight", "manufacturer_weight"]
)
def test_two_values_for_one_thing_name_both_places(file, role):
    first = file(f"plant,part,vendor,{role}\nA,nut,Acme,1\nA,nut,Acme,\nA,nut,Acme,1.0\n", "a.csv")
    second = file(f"plant,part,vendor,{role}\nA,nut,ACME,0\n", "b.csv")
    assert read(first).stated[role].all()
    one, zero = ("true", "false") if role == "disrupted" else ("1", "0")
    values = {"first": [one, "a.csv, line 2"], "second": [zero, "b.csv, line 2"]}
    assert_said(refusal(first, second), "entity_has_two_values", column=role, **values)


def test_spend_is_summed_into_weights(file):
    text = "plant,part,vendor,Net\nB,nut,X,10\nB,nut,Y,10\nB,nut,X,(4)\nB,pin,X,3-\nA,nut,X,2\n"
    reading = read(file(text), columns={"spend": "Net"})
    assert reading.network.product_weight.tolist() == [2, 16, 0]
    assert reading.network.manufacturer_weight.tolist() == [2, 13]
    assert facts_of(reading, "credits_exceed_spend")["ids"] == ["pin"]
