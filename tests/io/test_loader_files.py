import re
import sqlite3
import tomllib
from pathlib import Path

import pytest

from rss import read
from rss.io.loader_file import _TOP_KEYS, shipped_loaders
from rss.io.name_lists import read_names
from rss.model.evaluation import evaluate
from rss.model.objective import Objective
from tests.io.helpers import CSV, EDGES, by_supplier, edges, refusal, snapshot

EXAMPLES = Path(__file__).parents[2] / "examples"
ORDERS = (
    "Plant,Material,Vendor no,Status,Quantity,Net value\nA,007,1.0,Open,10,5\nA,pin,2,Open,0,1\n"
)
JOIN = """
sql = '''{}'''
[tables.orders]
file = "orders*.csv"
[tables.vendors]
headers = ["Number", "Name"]
"""


@pytest.fixture
def loader(file):
    return lambda text: file(text, "loader.toml")


@pytest.fixture
def erp(file):
    file(ORDERS, "erp/Orders-1.CSV")
    file("Export\n\nvendor_no;plant;material;quantity\n3;B;007;9\n", "erp/orders-2.csv")
    return file("1\tAcme\tJP\n2\tBolt\tDE\n", "erp/vendors.txt").parent


@pytest.mark.parametrize(
    ("name", "folder", "counts"),
    [
        ("usaid-scms", "usaid-scms", [43, 1012, 88, 1674]),
        ("northwind", "northwind", [89, 1685, 29, 1685]),
        ("adventureworks", "adventureworks", [235, 814, 66, 1030]),
        ("adventureworks-tiers", "adventureworks", [238, 2383, 207, 2599]),
        ("ulx3s-bom", "ulx3s-bom", [1, 52, 11, 211]),
    ],
)
def test_shipped_loaders_give_the_known_counts(shared, name, folder, counts):
    assert list(read(shared / "data" / folder, loader=name).network.counts().values()) == counts


def test_the_known_objectives(shared):
    usaid = shared / "data/usaid-scms"
    network = read(usaid, loader="usaid-scms").network
    network = network.with_disruption(read_names(usaid / "disrupted.txt"))
    assert evaluate(network, Objective()).metrics.objective == pytest.approx(0.141603, abs=1e-6)
    network = read(shared / "data/adventureworks", loader="adventureworks-tiers").network
    network = network.with_disruption(["Custom Frames, Inc."])
    found = [evaluate(network, Objective(cascade=on)).metrics.objective for on in (False, True)]
    assert found == pytest.approx([0.965340, 0.411764], abs=1e-6)


def test_the_example_workbook_with_its_loader_equals_the_clean_table():
    mended = read(EXAMPLES / "purchasing.xlsx", loader=EXAMPLES / "purchasing.toml")
    assert snapshot(mended.network) == snapshot(read(EXAMPLES / "supply.csv").network)


def test_the_template_works_as_it_is_and_shows_every_key(file):
    assert edges(read(file(CSV), loader="template")) == EDGES
    lines = shipped_loaders()["template"].splitlines()
    settings = re.compile(r'# (\w+ = |"ACME|\[tables|SELECT|FROM|WHERE|""")')
    uncommented = "\n".join(line[2:] if settings.match(line) else line for line in lines)
    assert tomllib.loads(uncommented).keys() == _TOP_KEYS.keys()


def test_filters_aliases_and_missing_values(file, loader):
    table = file(
        "W,T,L,Status,Type\nA,nut,ACME ltd.,open,1.0\nA,nut,acme,Open,\nA,pin,?,Open,1\n"
        "A,nut,Gone,Closed,1\nA,nut,Inside,Open,9\nA,nut,Blank,,1\n"
    )
    text = """missing = "?"
        [columns]\nmanufacturer = "W"\nproduct = "T"\nsupplier = "L"
        [keep]\nstatus = ["Open"]\n[drop]\nType = 9
        [aliases.supplier]\n"Acme Ltd." = "Acme"
    """
    reading = read(table, loader=loader(text))
    assert edges(reading) == {("A", "nut", "Acme"), ("A", "pin", None)}
    assert (reading.details["filtered_rows"], reading.skipped_rows) == (3, 0)
    assert read(table, loader=loader(text), manufacturer="=B").network.manufacturers == ("B",)
    assert "no column 'state'" in refusal(table, loader=loader(text.replace("status", "state")))


def test_one_column_for_each_supplier(file, loader):
    table = file("plant,part,Acme,Bolt\nA,nut,x,12-3\nA,pin,no,4.5\nA,cog,,\n")
    text = 'supplier_columns = ["acme", "Bolt"]\n'
    supplied = {("A", "nut", "Acme"), ("A", "nut", "Bolt"), ("A", "pin", "Bolt")}
    assert edges(read(table, loader=loader(text))) == supplied | {("A", "cog", None)}
    assert edges(read(table, loader=loader(text + "skip_unsupplied = true"))) == supplied


def test_a_join_over_files(erp, loader):
    sql = """SELECT Plant, Material, v.Name AS Vendor FROM orders o
        LEFT JOIN vendors v ON v.Number = o."Vendor no" WHERE number(Quantity) > 5"""
    reading = read(erp, loader=loader(JOIN.format(sql)))
    assert edges(reading) == {("A", "007", "Acme"), ("B", "007", None)}
    assert "needs a file named 'orders*.csv'" in refusal(
        erp / "vendors.txt", loader=loader(JOIN.format(sql))
    )


def test_a_join_over_sheets_or_the_tables_of_a_database(workbook, loader, tmp_path):
    text = """sql = "SELECT * FROM needs JOIN firms USING (ref)"\n[tables.needs]\n[tables.firms]"""
    book = workbook(
        needs=[["plant", "part", "ref"], ["A", 7, 1]], firms=[["ref", "vendor"], ["1", "X"]]
    )
    with sqlite3.connect(tmp_path / "erp.db") as connection:
        connection.execute("CREATE TABLE needs AS SELECT 'A' plant, 7 part, 1.0 ref")
        connection.execute("CREATE TABLE firms AS SELECT 1 ref, 'X' vendor")
    connection.close()
    for source in (book, f"sqlite:///{tmp_path}/erp.db"):
        assert edges(read(source, loader=loader(text))) == {("A", "7", "X")}


def test_tables_without_sql_are_each_read_for_what_they_hold(file, loader):
    text = '[tables.supply]\n[tables.firms]\nheaders = ["supplier", "country"]'
    reading = read(file(CSV), file("Müller AG;DE\n", "firms.txt"), loader=loader(text))
    assert by_supplier(reading, "country")["Müller AG"] == "DE"


def test_a_misspelt_column_in_quotes_is_not_taken_for_text(erp, loader):
    sql = 'SELECT Plant, Material, "Vendor nr" AS supplier FROM orders'
    message = refusal(erp, loader=loader(JOIN.format(sql)))
    assert "no such column: Vendor nr" in message
    assert "Vendor no" in message


@pytest.mark.parametrize(
    "sql",
    [
        "ATTACH '{target}' AS other",
        "VACUUM INTO '{target}'",
        "SELECT 1; ATTACH '{target}' AS other",
        "SELECT load_extension('{target}')",
        "SELECT writefile('{target}', 'x')",
        "SELECT * FROM pragma_database_list",
        "PRAGMA temp_store_directory = '/'",
        "DELETE FROM orders",
    ],
)
def test_sql_can_only_read_the_loaders_tables(erp, loader, tmp_path, sql):
    target = tmp_path / "other.db"
    text = JOIN.format(sql.format(target=target) + " ")
    assert "sql failed" in refusal(erp, loader=loader(text))
    assert not target.exists()


def test_a_loader_cannot_name_a_file_that_was_not_given(erp, loader, file):
    outside = file(CSV, "outside.csv")
    for name in ("../outside.csv", outside.as_posix()):
        assert "needs a file" in refusal(erp, loader=loader(f'[tables.a]\nfile = "{name}"'))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("missing = [", "not valid TOML"),
        ("", "sets nothing"),
        ('mising = "x"', "did you mean 'missing'"),
        ('supplier = "x"', "under [columns]"),
        ('[tables.a]\nsplit = ";"', "above the first section"),
        ('fill_down = "yes"', "true or false"),
        ("columns = 3", "a section"),
        ('[columns]\nspend = ["a", "b"]', "one column for spend"),
        ('[columns]\nsuplier = "a"', "did you mean 'supplier'"),
        ('[aliases.supplier]\na = ""', "a name"),
        ('sql = "SELECT 1"', "[tables.NAME]"),
        ('[tables.a]\nencoding = "klingon"', "Unknown encoding"),
    ],
)
def test_a_faulty_loader_is_explained(file, loader, text, cause):
    message = refusal(file(CSV), loader=loader(text))
    assert "loader.toml" in message
    assert f"line {text.count(chr(10)) + 1}:" in message or cause in (
        "not valid TOML",
        "sets nothing",
    )
    assert cause in message


def test_an_unknown_loader(file):
    assert "did you mean 'northwind'" in refusal(file(CSV), loader="nortwind")
