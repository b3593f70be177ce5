import csv
import json
import math

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

import rss
from rss import RssError, SupplyNetwork, export, read
from rss.io import stages
from rss.io.exporting import write_network, write_plan
from rss.io.formats.writers import as_frame
from rss.io.name_lists import read_names
from rss.messages.places import town_unknown
from rss.model.columns import COLUMNS
from rss.model.names import find_suppliers
from rss.model.network import assemble, count_of
from rss.model.plan import Metrics, Pick, Plan, Schedule, TimedMetrics, Visit
from tests.io.helpers import snapshot
from tests.networks import random_network, small, write_table

FORMATS = ["csv", "tsv", "csv.gz", "json", "jsonl", "xlsx", "parquet"]
ODD = [
    *("=SUM(A1)", "'=SUM(A1)", "+1", "-", "@x", "'quoted", '="007"', "{=A1}", "http://a.example"),
    *("007", "7", "1001.0", "1001", "1.234", "N/A", "TRUE", "Total", "supplier", "_x000D_"),
    *("Acme", "ACME", " Acme ", 'a,"b";c\td', "line\r\nbreak", "東芝", "<r>x</r>"),
]


def loaded_back(network, path):
    write_network(network, path)
    reading = read(path)
    assert reading.skipped_rows == 0
    return snapshot(reading.network)


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.slow
def test_an_odd_network_loads_back_equal(tmp_path, suffix):
    count = len(ODD)
    network = assemble(
        suppliers=[*ODD, "Idle"],
        manufacturers=[*ODD, "Needless"],
        products=[*ODD[::-1], "Unsupplied"],
        required_by=[*range(count), 0],
        edge_supplier=range(count),
        edge_product=range(count),
        disrupted=[n % 2 for n in range(count + 1)],
        recovery_cost=[1.234] * (count + 1),
        product_weight=[n / 8 * 10.0 ** (n - 9) for n in range(count + 1)],
        manufacturer_weight=range(count + 1),
        supplier_names=[*ODD[::-1], "Idle Inc."],
        manufacturer_names=[*ODD, "Needless AG"],
        attributes={"postCode": [*ODD, None], "supplier_id": ["7"] * (count + 1)},
    )
    assert loaded_back(network, tmp_path / f"out.{suffix}") == snapshot(network)


@pytest.mark.parametrize("suffix", FORMATS)
def test_weights_and_exact_names_load_back(tmp_path, suffix):
    network = random_network(3, tiers=True).replace(exact_names=True)
    assert loaded_back(network, tmp_path / f"out.{suffix}") == snapshot(network)


@pytest.mark.parametrize("suffix", ["json", "jsonl", "xlsx", "parquet"])
def test_typed_attributes_load_back_in_typed_formats(tmp_path, suffix):
    attributes = {"tier": (1, 2, 2.5, None, 0, -1), "audited": (True, False) * 3}
    network = small().replace(attributes=attributes)
    assert loaded_back(network, tmp_path / f"out.{suffix}") == snapshot(network)


NAMES = st.text("aA 0.1'\"=-+,;\t\n\r\\`é\xa0#|[{<", min_size=1, max_size=5).filter(str.strip)
ROWS = st.tuples(NAMES, NAMES, st.none() | NAMES)
TEXT_FORMATS = st.sampled_from(["csv", "tsv", "json", "jsonl"])


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(ROWS, min_size=1, max_size=5), TEXT_FORMATS)
@example([("`", "`", "`"), ("a", "b", "c")], "csv")
@example([("0", "0", None), ("00", ".00", "0")], "csv")
@example([("00", ".00", None), ("0", "0", ";")], "csv")
@example([("A", "-5V", "X"), ("A", "Bike", None), ("A", ".Gear", "Y")], "csv")
@example([("A", "Bike", None), ("A", "-Gear", "Y")], "json")
@pytest.mark.slow
def test_any_names_load_back(tmp_path, monkeypatch, rows, suffix):
    # These only warn, and take most of the time. The next test gives them such names in bulk.
    monkeypatch.setattr(stages, "NETWORK_CHECKS", ())
    network = SupplyNetwork.from_rows(rows)
    assert loaded_back(network, tmp_path / f"out.{suffix}") == snapshot(network)


@settings(max_examples=20, suppress_health_check=list(HealthCheck))
@given(st.lists(ROWS, min_size=40, max_size=50), TEXT_FORMATS)
@pytest.mark.slow
def test_any_names_pass_the_checks_of_a_network(tmp_path, rows, suffix):
    network = SupplyNetwork.from_rows(rows)
    assert loaded_back(network, tmp_path / f"out.{suffix}") == snapshot(network)


def test_columns_with_no_value_are_left_out(tmp_path):
    write_network(small().replace(disrupted=None), path := tmp_path / "out.csv")
    assert path.read_text().splitlines()[:2] == ["manufacturer,product,supplier", "m1,p1,s1"]


@pytest.mark.parametrize("suffix", FORMATS)
def test_not_given_and_a_given_default_both_load_back(tmp_path, suffix):
    network, given = random_network(5), {}
    for name, column in COLUMNS.items():
        usual = column.default if math.isfinite(column.default) else 0
        other = 1 if column.kind == "flag" else 0.125
        values = [math.nan, usual, other, 1]
        if column.kind == "date":
            values = [math.nan, 739_000, 739_001]
        given[name] = np.resize(values, count_of(network, column.of))
    write_network(network.replace(given=given), path := tmp_path / f"out.{suffix}")
    np.testing.assert_equal(dict(read(path).network.given), given)


@pytest.mark.parametrize(
    ("rows", "attributes"),
    [
        ([("A", "nut", "V201,V207")], {}),
        ([("A; B", "nut", "X"), ("A", "pin", "X"), ("B", "pin", "X")], {}),
        ([("Hoist", "Winch", "In-house"), ("Winch", "Gear", "X")], {}),
        ([("A", "nut", "X")], {"parent": ("Independent",)}),
    ],
)
def test_names_that_reading_would_mend_load_back(tmp_path, rows, attributes):
    network = SupplyNetwork.from_rows(rows).replace(attributes=attributes)
    assert loaded_back(network, tmp_path / "out.csv") == snapshot(network)


def test_an_attribute_does_not_come_back_as_a_column(tmp_path):
    network = small().replace(attributes={"ttr": ("3",) * 6})
    write_network(network, path := tmp_path / "out.csv")
    assert read(path).network.given.keys() == network.given.keys()


def test_a_schedule_leads_with_days_and_money(tmp_path):
    figures = TimedMetrics(0, 0, 0, 9, 900)
    visit = Visit("s1", "Acme", 1, 0.5, 1, 2, 0, 3.5, 6, 600)
    schedule = Schedule((visit,), figures, figures, 1, True, "", 0, "", 0, horizon=30, teams=2)
    export(schedule, tmp_path / "s.csv")
    assert (tmp_path / "s.csv").read_text().splitlines() == [
        "supplier,team,start,finish,saved_value,saved_days,name,rank,gain,cost",
        "s1,2,0,3.5,600,6,Acme,1,0.5,1",
    ]


def test_a_message_among_texts_leaves_the_column_as_it_is():
    cells = ["", town_unknown(), None]
    assert as_frame({"how": cells})["how"].to_list() == cells


def test_a_number_keeps_all_its_digits_in_a_sheet(tmp_path):
    write_network(small().replace(recovery_cost=[0.1 + 0.2] * 6), tmp_path / "out.xlsx")
    assert set(read(tmp_path / "out.xlsx").network.recovery_cost) == {0.1 + 0.2}


def test_two_products_of_one_name_stay_two(tmp_path):
    network = small().replace(products=("p", "p", "p", "p", "p (2)", "p", "q"))
    write_network(network, tmp_path / "out.csv")
    assert read(tmp_path / "out.csv").network.counts() == network.counts()


def test_a_formula_stays_text_in_a_spreadsheet(tmp_path):
    network = SupplyNetwork.from_rows([("=SUM(A1)", "{=A1}", "@x")])
    write_network(network, tmp_path / "out.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "out.xlsx").active[2]
    assert [(c.value, c.data_type) for c in cells] == [
        ("=SUM(A1)", "s"),
        ("{=A1}", "s"),
        ("@x", "s"),
    ]
    write_network(network, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().splitlines()[1] == "'=SUM(A1),{=A1},'@x"


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("names", [["=B", "007", "A, Inc."], []])
def test_an_exported_plan_is_a_list_of_suppliers(tmp_path, suffix, names):
    picks = tuple(Pick(name, "Shown", rank, 0.25, 2) for rank, name in enumerate(names, 1))
    plan = Plan(picks, Metrics(0, 0, 0), Metrics(1, 1, 1), 1.0, True, "evns", 0, "optimal", 0.1)
    write_plan(plan, path := tmp_path / f"plan.{suffix}")
    assert read_names(path) == names
    if suffix == "json":
        assert json.loads(path.read_text()) == plan.to_dict()
    if suffix == "csv" and names:
        second = list(csv.DictReader(path.read_text().splitlines()))[1]
        assert second == {
            "supplier": "007",
            "name": "Shown",
            "rank": "2",
            "gain": "0.25",
            "cost": "2",
        }


def test_a_failed_export_leaves_the_old_file(tmp_path):
    (path := tmp_path / "out.xlsx").write_text("old")
    with pytest.raises(RssError, match="too long for a sheet"):
        write_network(small().replace(attributes={"note": ("x" * 40_000,) * 6}), path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")
    with pytest.raises(RssError, match="gives no format"):
        write_network(small(), tmp_path / "out.doc")
    with pytest.raises(RssError, match="folder that exists"):
        write_network(small(), tmp_path / "absent/out.csv")


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
@pytest.mark.parametrize("horizon", [None, 60])
def test_a_plan_with_control_characters_in_its_names_reads_back(tmp_path, horizon, suffix):
    names = ["A\u202bB\u202c", "T\tab", "Li\nne", "\u200eMark", "Be\x07ll", "C\r\nR"]
    rows = [(f"M{number}", "bolt", name, "yes") for number, name in enumerate(names)]
    header = ("manufacturer", "product", "supplier", "disrupted")
    table = write_table(tmp_path / "supply.csv", rows, header)
    network = rss.read(table, exact_names=True).network
    path = tmp_path / f"plan.{suffix}"
    rss.export(rss.solve(network, len(names), horizon=horizon), path)
    found = find_suppliers(read_names(path), network.suppliers, network.supplier_names)
    assert sorted(network.suppliers[position] for position in found) == sorted(names)
