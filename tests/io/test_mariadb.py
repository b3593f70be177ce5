from urllib.parse import quote

import pytest

from rss import read
from tests.io.helpers import by_supplier, edges, refusal
from tests.io.mariadb import PASSWORD, mariadb  # noqa: F401

SETUP = """
CREATE DATABASE erp CHARACTER SET utf8mb4; USE erp;
CREATE TABLE `100% lines` (plant TEXT, part TEXT, vendor TEXT, disrupted BIT(1), since DATE);
INSERT INTO `100% lines` VALUES ('P', 'a', 'Müller', 1, '0000-00-00'), ('P', 'b', 'Acme', 0, NULL);
CREATE VIEW supply AS SELECT * FROM `100% lines`;
CREATE TABLE kept (n INT); INSERT INTO kept VALUES (1);
CREATE TABLE no_rollback (n INT) ENGINE=MyISAM; INSERT INTO no_rollback VALUES (1);
CREATE SEQUENCE numbers NOCACHE;
CREATE FUNCTION wipe() RETURNS INT BEGIN DELETE FROM no_rollback; RETURN 1; END;
CREATE FUNCTION unlock_and_wipe() RETURNS INT BEGIN SET tx_read_only = 0; RETURN wipe(); END;
CREATE PROCEDURE report() SELECT * FROM supply;
CREATE PROCEDURE commit_and_wipe() BEGIN
    COMMIT; SET SESSION TRANSACTION READ WRITE; DELETE FROM kept; COMMIT; END;
CREATE PROCEDURE unlock_and_drop() BEGIN SET tx_read_only = 0; DROP TABLE kept; END;
CREATE PROCEDURE unlock_and_delete() BEGIN SET tx_read_only = 0; DELETE FROM no_rollback; END;
CREATE TABLE bits (vendor BIT(16), recovery_cost BIT(8));
INSERT INTO bits VALUES (1, 49), (0x3132, 2)
"""
EDGES = {("P", "a", "Müller"), ("P", "b", "Acme")}
SEVERAL_STATEMENTS = 2**16  # a flag of the protocol, which some drivers always set


@pytest.fixture(scope="module")
def admin(mariadb):  # noqa: F811
    import pymysql

    login = {"host": "127.0.0.1", "user": "tester", "password": PASSWORD.encode()}
    connection = pymysql.connect(
        **login, port=mariadb[0], client_flag=SEVERAL_STATEMENTS, autocommit=True
    )
    with connection, connection.cursor() as cursor:
        cursor.execute(SETUP)
        while cursor.nextset():
            pass
        yield lambda statement: (cursor.execute(statement), cursor.fetchall())[1]


@pytest.fixture
def url(admin, mariadb):  # noqa: F811
    return f"mysql://tester:{quote(PASSWORD, safe='')}@127.0.0.1:{mariadb[0]}/erp"


@pytest.mark.parametrize("scheme", ["mysql", "mariadb", "mysql+pymysql"])
def test_a_bit_is_a_flag(url, scheme):
    reading = read(url.replace("mysql", scheme), table="ERP.100% Lines")
    assert edges(reading) == EDGES
    assert by_supplier(reading, "disrupted") == {"Müller": True, "Acme": False}


@pytest.mark.parametrize(
    "flag", ["MAX(disrupted)", "COALESCE(disrupted)", "CAST(CHAR(disrupted + 0) AS BINARY(1))"]
)
def test_a_computed_bit_is_a_flag(url, flag):
    query = f"SELECT plant, part, vendor, {flag} disrupted FROM supply GROUP BY 1, 2, 3"
    assert by_supplier(read(url, query=query), "disrupted") == {"Müller": True, "Acme": False}


def test_several_bits_are_a_number(url):
    assert by_supplier(read(url, table="bits"), "recovery_cost") == {"1": 49, "12594": 2}


@pytest.mark.parametrize("value", ["CHAR(seq)", "UNHEX(LPAD(HEX(seq), 32, '0'))"])
@pytest.mark.parametrize("width", ["", "(16)"])
def test_binary_ids_stay_apart(url, value, width):
    query = f"SELECT 'P' plant, 'a' part, CAST({value} AS BINARY{width}) vendor FROM seq_0_to_255"
    assert len(read(url, query=query).network.suppliers) == 256


def test_text_in_a_binary_column_stays_text(url):
    query = "SELECT plant, CAST(part AS BINARY) part, CAST(vendor AS BINARY(12)) vendor FROM supply"
    assert edges(read(url, query=query)) == EDGES


@pytest.mark.parametrize(
    "query",
    [
        "drop table kept",
        "TRUNCATE kept",
        "DELETE FROM no_rollback RETURNING n",
        "SET STATEMENT tx_read_only = 0 FOR DROP TABLE kept",
        "BEGIN NOT ATOMIC SET tx_read_only = 0; DROP TABLE kept; END",
        "SELECT 1; SET tx_read_only = 0; DROP TABLE kept",
        r"SELECT 'a\''; SET tx_read_only = 0; DROP TABLE kept; -- '",
        "SELECT 1--1; SET tx_read_only = 0; DROP TABLE kept",
        "/*!SET STATEMENT tx_read_only = 0 FOR CREATE TABLE made AS */ SELECT 1",
        "SELECT wipe()",
        "SELECT unlock_and_wipe()",
        "SELECT NEXTVAL(numbers)",
        "CALL commit_and_wipe()",
        "CALL unlock_and_drop()",
        "CALL unlock_and_delete()",
        "SELECT * FROM kept INTO OUTFILE 'made'",
        "SELECT 1.5INTO DUMPFILE 'made'",
        "SELECT 1 /*M!100000 INTO OUTFILE 'made' */",
    ],
)
def test_nothing_is_written(url, admin, mariadb, query):  # noqa: F811
    def state():
        tables = admin("CHECKSUM TABLE kept, no_rollback"), admin("SELECT * FROM numbers")
        return tables, sorted((mariadb[1] / "data/erp").iterdir())

    before = state()
    message = refusal(f"{url}?client_flag={SEVERAL_STATEMENTS}&autocommit=true", query=query)
    assert state() == before
    assert "only reads" in message or "READ ONLY" in message or "XAER" in message


@pytest.mark.parametrize(
    "query",
    [
        "# it's the list; all of it\n SELECT * FROM supply; -- done",
        "/* INTO; */ (SELECT * FROM supply) UNION (SELECT * FROM supply)",
        "WITH s AS (SELECT *, 1 AS `into`, 2 AS last_update FROM supply) SELECT * FROM s",
        r"""SELECT * FROM supply WHERE vendor NOT IN ('O\'Brien; drop', "a\"; into", '5%:x')""",
        "SELECT /*!40001 SQL_NO_CACHE */ *, TRUNCATE(1.5, 0), INSERT('a', 1, 1, 'b') FROM supply",
        "SELECT *, @n := 1 FROM supply",
        "call report()",
    ],
)
def test_a_query_that_only_reads_is_run(url, query):
    assert edges(read(url, query=query)) == EDGES


def test_quotes_are_read_as_the_server_reads_them(url):
    url += f"?sql_mode=NO_BACKSLASH_ESCAPES&client_flag={SEVERAL_STATEMENTS}"
    assert edges(read(url, query=r"SELECT * FROM supply WHERE part NOT IN ('\', ';a')")) == EDGES
    assert "2 statements" in refusal(url, query=r"SELECT '\'; DROP TABLE kept; -- '")


def test_a_wrong_password_is_not_shown(url):
    message = refusal(url.replace("s3cr", "hunter2"), table="supply")
    assert "Access denied" in message
    assert "hunter2" not in message
