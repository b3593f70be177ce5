"""What Windows, macOS, SQL Server and Oracle do differently, simulated by patches."""

import asyncio
import gzip
import json
import os
import shutil
import sqlite3
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import click
import psutil
import pytest

import rss
from rss import __main__ as program
from rss.graph.local.server import LocalServer
from rss.io.formats import sql
from rss.progress import silent
from rss.web.uploads import Upload

WINDOWS = SimpleNamespace(platform="win32")
HEADERS = ["manufacturer", "product", "supplier"]
ROWS = [("Plant", f"part {number}", f"Firm {number}") for number in range(20_000)]
TEXTS = {
    "a.csv": "\n".join(",".join(row) for row in [HEADERS, *ROWS]),
    "a.jsonl": "\n".join(json.dumps(dict(zip(HEADERS, row, strict=True))) for row in ROWS),
}


@pytest.fixture
def deleted_while_open(monkeypatch):
    """The files that were open when their folder was deleted, which Windows refuses."""
    found, rmtree = [], shutil.rmtree

    def checking_rmtree(folder, *arguments, **options):
        open_files = [Path(file.path) for file in psutil.Process().open_files()]
        found.extend(path for path in open_files if path.is_relative_to(folder))
        rmtree(folder, *arguments, **options)

    monkeypatch.setattr(shutil, "rmtree", checking_rmtree)
    return found


@pytest.mark.parametrize("name", TEXTS)
def test_an_upload_is_closed_before_its_folder_is_deleted(deleted_while_open, name):
    async def content():
        yield TEXTS[name].encode()

    upload = Upload()
    with closing(asyncio.new_event_loop()) as loop, ThreadPoolExecutor(1) as thread:
        thread.submit(loop.run_until_complete, upload.add(name, content())).result()
    assert upload.headers({}, silent) == HEADERS
    assert not deleted_while_open


@pytest.mark.parametrize("header", ["manufacturer,product,supplier", "colour,size,weight"])
def test_a_packed_file_is_closed_also_if_it_is_refused(deleted_while_open, tmp_path, header):
    rows = TEXTS["a.csv"].partition("\n")[2]
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(f"{header}\na,b,c,d,e\n{rows}".encode()))
    with pytest.raises(rss.RssError):
        rss.read(tmp_path / "a.csv.gz")
    assert not deleted_while_open


def test_on_windows_only_a_leading_tilde_is_expanded_in_arguments(tmp_path, monkeypatch):
    seen = []

    @click.command()
    @click.argument("words", nargs=-1)
    def main(words):
        seen.extend(words)

    (tmp_path / "Minato.csv").touch()
    monkeypatch.chdir(tmp_path)
    arguments = ["rss", "Minato*", "~/plan.csv", "~x"]
    monkeypatch.setattr(sys, "argv", arguments)
    monkeypatch.setattr(program, "sys", SimpleNamespace(platform="win32", argv=arguments))
    monkeypatch.setattr(program, "gc", SimpleNamespace(set_threshold=int, freeze=int))
    monkeypatch.setattr("click.core.os", SimpleNamespace(**{**vars(os), "name": "nt"}))
    monkeypatch.setattr("rss.cli.main", main)
    with pytest.raises(SystemExit):
        program.run()
    assert seen == ["Minato*", str(Path.home() / "plan.csv"), "~x"]


def test_on_windows_the_names_of_sources_may_hold_wildcards(tmp_path, monkeypatch):
    monkeypatch.setattr("rss.io.sources.sys", WINDOWS)
    for firm in ("Acme", "Minato"):
        (tmp_path / f"[1] {firm}.csv").write_text(f"{','.join(HEADERS)}\nPlant,bolt,{firm}\n")
    assert rss.read(tmp_path / "[1] *.csv").network.suppliers == ("Acme", "Minato")
    with pytest.raises(rss.RssError, match="xlsx"):
        rss.read(tmp_path / "*.xlsx")


@pytest.mark.parametrize("error", [OSError, SystemError])
def test_on_macos_a_process_that_cannot_be_read_is_passed_over(tmp_path, monkeypatch, error):
    def refuse(process):
        raise error

    monkeypatch.setattr(psutil.Process, "cmdline", refuse)
    assert LocalServer(tmp_path).process() is None


@pytest.fixture
def database(tmp_path):
    with closing(sqlite3.connect(tmp_path / "erp.db")) as connection, connection:
        connection.execute("CREATE TABLE lines AS SELECT 'P' plant, 'a' part, 'Acme' vendor")
    return tmp_path / "erp.db"


def test_a_sqlite_file_on_a_network_drive(database, monkeypatch):
    as_uri = Path.as_uri  # the first folder plays the file server
    monkeypatch.setattr(Path, "as_uri", lambda path: as_uri(path).replace("///", "//"))
    assert rss.read(database).network.suppliers == ("Acme",)


def test_a_synonym_is_read_although_it_is_not_listed(database, monkeypatch):
    monkeypatch.setattr(sql, "_DIALECTS_WITH_SYNONYMS", ("sqlite",))
    monkeypatch.setattr(sql, "_plain_tables", lambda *_: [])
    for name in ("lines", "main.lines"):
        assert rss.read(database, table=name).network.suppliers == ("Acme",)
    for name in ("orders", 'lines" --'):
        with pytest.raises(rss.RssError, match="has no table"):
            rss.read(database, table=name)


def test_pyodbc_is_given_a_converter_for_geography():
    converters = {}
    driver = SimpleNamespace(add_output_converter=converters.__setitem__)
    connection = SimpleNamespace(
        dialect=SimpleNamespace(driver="pyodbc"),
        connection=SimpleNamespace(driver_connection=driver),
    )
    sql._tolerate_bad_values(connection)
    assert isinstance(converters[-151](b"\xe6\x10"), ValueError)
    assert converters[-151](None) is None
