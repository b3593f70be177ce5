import sqlite3
from contextlib import closing
from urllib.parse import quote

import pytest

from rss import read
from tests.io.helpers import EDGES, TABLE, by_supplier, edges, refusal
from tests.io.postgres import PASSWORD, postgres  # noqa: F401

ODD = 'Order "lines"; --'


@pytest.fixture
def sqlite(tmp_path):
    path = tmp_path / "erp #1.db"
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(f"CREATE TABLE `{ODD}` (Plant, Part, Vendor)")
        connection.executemany(f"INSERT INTO `{ODD}` VALUES (?, ?, ?)", TABLE[1:])
        connection.execute("CREATE VIEW firms AS SELECT 'Müller AG' supplier, 1.234 recovery_cost")
    return path


def test_sqlite_by_url_or_by_path(sqlite):
    for source in (f"sqlite:///{sqlite}", sqlite):
        reading = read(source, table=[ODD, "FIRMS"])
        assert edges(reading) == EDGES
        assert by_supplier(reading, "recovery_cost")["Müller AG"] == 1.234


def test_a_query_may_hold_percent_signs_and_colons(sqlite):
    query = f"SELECT Plant, ':a' Part, Vendor FROM `{ODD}` WHERE Vendor LIKE 'M%'"
    assert edges(read(sqlite, query=query)) == {("Plant A", ":a", "Müller AG")}


def test_the_tables_are_listed_until_one_is_chosen(sqlite):
    assert "'firms'. Choose with --table" in refusal(sqlite)
    assert "did you mean 'firms'" in refusal(sqlite, table="firm")
    assert "no such column" in refusal(sqlite, query="SELECT nothing_here FROM firms")


def test_sqlite_is_neither_written_nor_created(sqlite, tmp_path):
    before = sqlite.read_bytes()
    assert "readonly" in refusal(sqlite, query=f"DELETE FROM `{ODD}` RETURNING *")
    assert sqlite.read_bytes() == before
    assert "no SQLite file" in refusal(f"sqlite:///{tmp_path}/typo.db", table="a")
    assert not (tmp_path / "typo.db").exists()


@pytest.mark.parametrize(
    "url",
    [
        "nodriver://user:hunter2@127.0.0.1/db",
        "nodriver://127.0.0.1/db?password=hunter2",
        "nodriver://user:x@hunter2@127.0.0.1/db",
        "nodriver://user:x@y/hunter2@127.0.0.1/db",
        "nodriver://user:hunter2/db",
        "nodriver:/user:hunter2@127.0.0.1/db",
        "jdbc:nodriver://127.0.0.1;password=hunter2",
        "nodriver://127.0.0.1;password=hunter2",
    ],
)
def test_a_faulty_url_does_not_show_its_password(url):
    assert "hunter2" not in refusal(url, table="a")


@pytest.fixture(scope="module")
def address(postgres):  # noqa: F811
    import psycopg

    with psycopg.connect(f"postgresql://tester@{postgres}/postgres", password=PASSWORD) as db:
        db.execute(
            """CREATE SCHEMA erp;
            CREATE TABLE erp."Lines" AS
            SELECT ('Plant ' || n % 5)::char(12) plant, (n % 7)::numeric(9, 2) part,
                   'Müller ' || n vendor, 1.234::numeric recovery_cost, n % 2 = 0 disrupted,
                   date '2020-03-01' vendor_since, '{"a": 1}'::jsonb notes
            FROM generate_series(1, 25000) n"""
        )
    return f"{postgres}/postgres"


def test_postgresql_is_read_in_chunks(address):
    seen = []
    url = f"postgresql://tester:{quote(PASSWORD, safe='')}@{address}"
    reading = read(url, table="erp.lines", progress=lambda message, done: seen.append(message))
    network = reading.network
    assert list(network.counts().values()) == [5, 35, 25_000, 25_000]
    assert (network.manufacturers[0], network.products[:2]) == ("Plant 0", ("0", "1"))
    assert (network.disrupted.sum(), set(network.recovery_cost)) == (12_500, {1.234})
    assert set(network.attributes["since"]) == {"2020-03-01"}
    assert sum("rows" in message for message in seen) == 3
    assert "s3cr" not in str([seen, reading.to_dict()])


def test_an_interval_is_a_duration(address, monkeypatch):
    monkeypatch.setenv("RSS_SQL_PASSWORD", PASSWORD)
    query = "SELECT 'Acme' supplier, interval '1 month 2 days 12 hours' recovery_days"
    network = read(f"postgresql://tester@{address}", query=query).network
    assert network.recovery_days.tolist() == [32.5]


def test_the_password_can_stay_out_of_the_command_line(address, monkeypatch):
    url = f"postgres://tester@{address}"
    query = """SELECT * FROM erp."Lines" WHERE vendor LIKE '% 25000';"""
    monkeypatch.setenv("RSS_SQL_PASSWORD", "hunter2")
    message = refusal(url, query=query)
    assert "authentication failed" in message
    assert "hunter2" not in message
    monkeypatch.setenv("RSS_SQL_PASSWORD", PASSWORD)
    assert edges(read(url, query=query)) == {("Plant 0", "3", "Müller 25000")}
    assert "s3cr" not in refusal(url, query=f"SELECT '{PASSWORD}'::int")


@pytest.mark.parametrize("query", ['DELETE FROM erp."Lines" RETURNING *', "SELECT lo_create(0)"])
def test_postgresql_is_not_written(address, monkeypatch, query):
    monkeypatch.setenv("RSS_SQL_PASSWORD", PASSWORD)
    url = f"postgresql://tester@{address}"
    refusal(url, query=query)
    left = """SELECT count(*) plant, (SELECT count(*) FROM pg_largeobject_metadata) part,
        'x' vendor FROM erp."Lines" """
    assert edges(read(url, query=left)) == {("25000", "0", "x")}
