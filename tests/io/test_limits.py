"""Input past a limit is refused, and never takes the memory that it asks for."""

import csv
import gzip
import json
import subprocess
import sys
import zipfile

import polars as pl
import pytest

from rss import read
from rss.io import limits
from rss.io.formats import loader_sql
from tests.io.helpers import CSV, TABLE, refusal
from tests.io.refusals import assert_refused

HEADER = "manufacturer,product,supplier\n"


@pytest.fixture
def capped():
    """What `rss load --dry-run` says when neither it nor a child may take more than 1 GB."""
    resource = pytest.importorskip("resource")

    def load(*args):
        done = subprocess.run(
            [sys.executable, "-m", "rss", "load", "--dry-run", *args],
            capture_output=True,
            text=True,
            env={"OPENBLAS_NUM_THREADS": "1"},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30)),
        )
        assert (done.returncode, "Traceback" in done.stderr) == (1, False), done.stderr
        return done.stderr

    return load


def test_a_gzip_of_ten_gigabytes(capped, file):
    packed = gzip.compress(HEADER.encode()) + gzip.compress(b"a,b,c\n" * 2**21) * 800
    assert "200 times its size" in capped(file(packed))


def test_too_many_short_lines_are_refused_before_any_is_parsed(file, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 1_000)
    assert read(file(HEADER + "a,b,c\n" * 1_000)).network.suppliers == ("c",)
    monkeypatch.setattr(csv, "reader", None)
    assert "1,000 rows" in refusal(file(HEADER + "a,b,c\n" * 1_001))


def test_a_workbook_that_unpacks_too_far(workbook):
    path = workbook(Data=TABLE)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", b" " * 2**26)
    assert "200 times its size" in refusal(path)


@pytest.mark.parametrize("column", [16_384, 90])
@pytest.mark.slow
def test_a_sheet_with_a_cell_in_its_far_corner(capped, workbook, column):
    path = workbook(lambda book: book["Data"].cell(1_048_576, column, "x"), Data=TABLE)
    assert "stray cells" in capped(path)


def test_a_small_parquet_file_of_too_many_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 1_000)
    rows = pl.LazyFrame().select(a=pl.repeat(True, limits.ROWS + 1))
    rows.select(**dict.fromkeys(TABLE[0], "a")).sink_parquet(tmp_path / "many.parquet")
    assert "1,000 rows" in refusal(tmp_path / "many.parquet")


@pytest.mark.parametrize(
    ("sql", "cause"),
    [
        ("SELECT 'a' plant, 'b' part, printf('%900000d', i) vendor FROM n", "far larger"),
        ("SELECT zeroblob(1e9)", "too big"),
    ],
)
@pytest.mark.slow
def test_a_loaders_sql_that_runs_away(capped, file, sql, cause):
    endless = f"WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) {sql}"
    loader = file(f'sql = "{endless}"\n[tables.supply]', "loader.toml")
    assert cause in capped(file(CSV), "--loader", loader)


def test_a_loaders_sql_that_never_ends(file, monkeypatch):
    monkeypatch.setattr(loader_sql, "_FIXED_STEPS", 100_000)
    sql = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n"
    loader = file(f'sql = "{sql}"\n[tables.supply]', "loader.toml")
    assert_refused("loader_sql_too_many_steps", {}, file(CSV), loader=loader)


def test_long_names_cells_and_lines(file):
    assert read(file(HEADER + "A,nut," + "x" * 1_000)).network.suppliers == ("x" * 1_000,)
    assert "line 2: the name" in refusal(file(HEADER + "A,nut," + "x" * 1_001))
    note = "plant,part,vendor,note\nA,nut,Acme,"
    assert read(file(note + "x" * 500_000)).network.suppliers == ("Acme",)
    for text, limit in [("x" * 1_000_001, 1_000_000), ("x," * 6_000_000, 8_000_000)]:
        path = file(note + text)
        assert_refused("input_over_limit", {"label": f"{path}, line 2", "limit": limit}, path)
    assert "1,000,000 characters" in refusal(file("x" * 2_000_000))


def test_too_many_rows_or_columns(file, monkeypatch):
    assert "16,384 columns" in refusal(file(HEADER.strip() + ",x" * 20_000 + "\nA,b,c\n"))
    assert "16,384 columns" in refusal(file(json.dumps([{f"k{n}": 1 for n in range(20_000)}])))
    assert "16,384 columns" in refusal(file('<table><tr><td colspan="9999999">x'))
    monkeypatch.setattr(limits, "ROWS", 2)
    assert "more than 2 rows" in refusal(file(CSV))
    assert "more than 2 rows" in refusal(file(HEADER + "A,nut,a|b|c"), split="|")


def test_deep_nesting(file):
    assert "nested too deeply" in refusal(file("[" * 100_000))
    assert "not valid TOML" in refusal(file(CSV), loader=file("a = " + "[" * 100_000, "a.toml"))
