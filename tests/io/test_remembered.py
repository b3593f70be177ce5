import gc
import json
import sqlite3
import weakref

import pytest

import rss
from rss.io import stages
from rss.io.findings import WithFindings

LEDGER = "Who,What,From,Effort\nCar,seat,A;B,2\n"
FLAGS = {"manufacturer": "Who", "product": "What", "supplier": "From", "split": ";"}
STANDARD = "manufacturer,product,supplier"


@pytest.fixture
def again(tmp_path):
    """Read one text with options, and then another with what is remembered of that."""

    def read(first, options, second, **given):
        (path := tmp_path / "a.csv").write_bytes(first.encode(options.get("encoding", "utf-8")))
        recipe = json.loads(json.dumps(rss.read(path, **options).recipe))
        path.write_text(second, "utf-8")
        return rss.read(path, recipes=[recipe], **given)

    return read


def test_columns_may_come_and_go(again):
    options = FLAGS | {"columns": {"recovery_cost": "Effort"}}
    more = again(LEDGER, options, "Note,From,What,Who,Effort\nx,C;D,seat,Car,3\n")
    assert more.network.recovery_cost.tolist() == [3, 3]
    assert "--supplier From" in more.details["remembered"]
    assert more.warnings[0].facts == {"options": more.details["remembered"]}
    less = again(LEDGER, options, "Who,What,From\nCar,seat,C;D\n")
    assert less.network.suppliers == ("C", "D")
    assert less.warnings[0].code == "remembered_columns_are_gone"
    assert less.warnings[0].facts == {"headers": ["Effort"]}


@pytest.mark.parametrize(
    ("first", "options", "second"),
    [
        (LEDGER, FLAGS, f"{STANDARD}\nCar,seat,A;B\n"),
        (LEDGER, FLAGS, "supplier,country\nA;B,JP\n"),
        ("product,supplier\nseat,A\n", {"manufacturer": "=Bus"}, f"{STANDARD}\nCar,seat,A\n"),
        ("part,supplier\nx,A\n", {"manufacturer": "=Bus"}, "part,supplier,capacity_share\nx,A,1\n"),
        (f"{STANDARD}\nCar,seat,Müller\n", {"encoding": "cp1252"}, f"{STANDARD}\nCar,x,Müller\n"),
        (
            "Car,seat,A\n",
            {"no_header": True, "manufacturer": "#1", "product": "#2", "supplier": "#3"},
            f"{STANDARD}\nCar,seat,A\n",
        ),
    ],
)
def test_another_layout_gives_what_it_gave(again, tmp_path, first, options, second):
    reading, plain = again(first, options, second), rss.read(tmp_path / "a.csv")
    assert reading.to_dict() == plain.to_dict()
    assert reading.to_frame().equals(plain.to_frame())


def test_a_fault_in_the_same_layout_is_not_passed_over(again):
    first, options = f"{STANDARD},Effort\nCar,seat,A,2\n", {"columns": {"recovery_cost": "Effort"}}
    with pytest.raises(rss.RssError, match=r"line 2.*remembered"):
        again(first, options, first.replace("2", "much"))


def test_tables_that_were_read_in_vain_are_freed_before_the_next_reading(file, monkeypatch):
    recipe = rss.read(file(LEDGER), **FLAGS).recipe
    seen, still_held = [], []

    def watch(tables, options):
        still_held.extend(table() is not None for table in seen)
        seen.extend(map(weakref.ref, tables))
        return WithFindings(tables)

    monkeypatch.setattr(stages, "TABLE_REPAIRS", [watch])
    gc.disable()
    try:
        rss.read(file(f"{STANDARD}\nCar,seat,A\n"), recipes=[recipe])
    finally:
        gc.enable()
    assert still_held == [False]


def test_a_query_is_remembered_without_its_address_and_not_with_a_password(tmp_path):
    with sqlite3.connect(tmp_path / "erp.db") as database:
        database.execute("CREATE TABLE t AS SELECT 'Car' a, 'seat' b, 'A' c")
    url = f"sqlite:///{tmp_path / 'erp.db'}"
    query = "SELECT a AS manufacturer, b AS product, c AS supplier FROM t"
    recipe = rss.read(url, query=query).recipe
    assert "erp.db" not in json.dumps(recipe)
    assert rss.read(url, recipes=[recipe]).network.suppliers == ("A",)
    assert rss.read(url, query=f"{query} WHERE a <> 'host=x password=y'").recipe is None
