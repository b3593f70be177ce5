import sqlite3
from contextlib import closing
from urllib.parse import quote

import pytest
from sqlalchemy.dialects import oracle, registry
from sqlalchemy.dialects.sqlite.pysqlite import SQLiteDialect_pysqlite

from rss import read
from rss.errors import UsageError
from rss.io.formats.sql import find_name, quoted_name
from rss.io.formats.sql_guard import check_query
from tests.io.helpers import EDGES, TABLE, by_supplier, edges, refusal
from tests.io.postgres import PASSWORD, postgres  # noqa: F401
from tests.io.refusals import assert_refused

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
            FROM generate_series(1, 25000) n;
            CREATE MATERIALIZED VIEW "100% sure" AS SELECT 'P' plant, 'a' part, 'Acme' vendor;
            CREATE EXTENSION file_fdw; CREATE SERVER files FOREIGN DATA WRAPPER file_fdw;
            CREATE FOREIGN TABLE erp.outside (plant text, part text, vendor text)
            SERVER files OPTIONS (program 'echo P,a,Acme', format 'csv');
            CREATE SEQUENCE numbers;
            CREATE FUNCTION wipe() RETURNS int LANGUAGE sql AS
            'DELETE FROM erp."Lines"; SELECT 1'"""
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


@pytest.fixture
def url(address):
    return f"postgresql://tester:{quote(PASSWORD, safe='')}@{address}"


@pytest.mark.parametrize(
    "query",
    [
        'DELETE FROM erp."Lines" RETURNING *',
        "SELECT lo_create(0)",
        'WITH gone AS (DELETE FROM erp."Lines" RETURNING *) SELECT * FROM gone',
        'SELECT 1; COMMIT; DELETE FROM erp."Lines"; COMMIT',
        "SELECT wipe()",
        "SELECT set_config('transaction_read_only', 'off', false), nextval('numbers')",
        "SELECT nextval('numbers')",
        "SELECT 1 INTO made",
        "COPY (SELECT 1) TO PROGRAM 'touch made'",
        "SELECT lo_export(lo_create(0), 'made')",
    ],
)
def test_postgresql_is_not_written(url, query):
    refusal(url, query=query)
    left = """SELECT count(*) plant, (SELECT count(*) FROM pg_largeobject_metadata) part,
        concat((SELECT is_called FROM numbers), to_regclass('made'), pg_stat_file('made', true))
        vendor FROM erp."Lines" """
    assert edges(read(url, query=left)) == {("25000", "0", "f")}


def test_postgresql_s_own_quoting_is_no_second_statement(url):
    query = r"""/* a /* nested; */ comment's end; */ SELECT 1 AS update, E'\';' plant,
        $x$;'$x$ part, '\' vendor, 2 AS "a;b" """
    assert edges(read(url, query=query)) == {("';", ";'", "\\")}


@pytest.mark.parametrize("table", ["100% sure", "ERP.outside", None])
def test_materialized_views_and_foreign_tables_are_tables(url, table):
    assert edges(read(url, table=table)) == {("P", "a", "Acme")}


@pytest.mark.parametrize(
    "value",
    [
        "date 'infinity'",
        "timestamptz '-infinity'",
        "timestamp '0044-03-15 BC'",
        "time '24:00'",
        "interval '170000000 years'",
        "(repeat('[', 2000) || repeat(']', 2000))::json",
    ],
)
def test_a_value_that_python_cannot_hold_matters_only_in_a_column_in_use(url, value):
    query = f"""SELECT 'P' plant, 'a' part, 'Acme' vendor, {value} valid_to, ARRAY[{value}] more,
        daterange('2020-01-01', 'infinity') span"""
    assert edges(read(url, query=query)) == {("P", "a", "Acme")}
    message = refusal(url, query=query, product="valid_to")
    assert "row 1: the column 'valid_to' holds a value that cannot be read" in message


def test_sqlite_text_that_is_not_utf8_matters_only_in_a_column_in_use(sqlite):
    query = f"SELECT *, CAST(x'4dfc' AS TEXT) remark FROM `{ODD}`"
    assert edges(read(sqlite, query=query)) == EDGES
    facts = {"header": "remark"}
    assert_refused("source_cannot_give_value", facts, sqlite, query=query, product="remark")


def test_binary_data_is_no_number(sqlite):
    query = f"SELECT *, x'0010' recovery_cost FROM `{ODD}`"
    assert "'0x0010'" in refusal(sqlite, query=query)


@pytest.mark.parametrize(
    "query",
    [
        "ATTACH '{}/made.db' AS made",
        "VACUUM INTO '{}/made.db'",
        "PRAGMA user_version = 7",
        "PRAGMA journal_mode = WAL",
        "DROP VIEW firms",
        "SELECT 1; DROP VIEW firms",
        "CREATE TEMP TABLE made (n)",
    ],
)
def test_no_statement_changes_or_makes_an_sqlite_file(sqlite, tmp_path, query):
    before = sqlite.read_bytes()
    refusal(sqlite, query=query.format(tmp_path))
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


class Unknown(SQLiteDialect_pysqlite):
    """A database that rss cannot open read-only, and that commits each statement."""

    name = "unknown"
    supports_statement_cache = False

    def create_connect_args(self, url):
        return [url.database], {"isolation_level": None}


def test_another_database_is_given_only_queries(sqlite):
    registry.impls["unknown"] = lambda: Unknown
    url, before = f"unknown:///{sqlite}", sqlite.read_bytes()
    for query in ("DROP VIEW firms", f"WITH a AS (SELECT 1) DELETE FROM `{ODD}` RETURNING *"):
        assert "only reads" in refusal(url, query=query)
    assert sqlite.read_bytes() == before
    assert edges(read(url, query=f"SELECT *, 'delete' last_update FROM `{ODD}`;")) == EDGES


@pytest.mark.parametrize(
    ("dialect", "honest", "writing"),
    [
        ("mssql", "SELECT [drop], 'C:\\' FROM t", "SELECT 1 DROP TABLE t"),
        ("mssql", "DECLARE @into int = 1; ;WITH a AS (SELECT 1) SELECT @into", "SELECT 1INTO t"),
        ("mssql", "SET NOCOUNT ON SELECT * FROM #update", "SELECT 1 EXEC('DROP TABLE t')"),
        ("mssql", "/* /* */ drop */ SELECT 1", "SELECT 1 /* /* */ ' */ DELETE t --'"),
        ("oracle", "SELECT q'[it's; fine]' FROM dual", "BEGIN wipe; END;"),
        ("oracle", "(SELECT updated FROM t)", "SELECT numbers.NEXTVAL FROM dual"),
        ("other", "select*from t", r"SELECT '\''; DROP TABLE t; --'"),
        ("other", "SELECT INSERT(a, 1, 1, 'b') FROM t", "-- nothing"),
    ],
)
def test_queries_for_servers_that_do_not_run_here(dialect, honest, writing):
    check_query(honest, dialect)
    with pytest.raises(UsageError, match="only reads"):
        check_query(writing, dialect)


def test_oracle_s_names_get_their_case_back():
    dialect = oracle.dialect()
    for stored in ("PO_LINES", "po_lines", "Po Lines"):
        listed = dialect.normalize_name(stored)
        assert quoted_name(find_name("PO_LINES", [listed]) or listed, dialect) == f'"{stored}"'
