"""Delimited text: encodings, separators, quotes, and what stands around the table."""

import bz2
import gzip
import lzma
import os
import random
import threading

import polars as pl
import pytest

from rss import read
from rss.io import limits
from rss.io.formats import delimited
from tests.io.helpers import CSV, EDGES, TABLE, assert_said, edges, facts_of, refusal, snapshot
from tests.io.refusals import assert_refused

HEADER = "manufacturer,product,supplier\n"


def joined(separator, end="\n"):
    return "".join(separator.join(row) + end for row in TABLE)


SAME = {
    "plain": CSV,
    "crlf": CSV.replace("\n", "\r\n"),
    "cr": CSV.replace("\n", "\r"),
    "mixed line ends": CSV.replace("\n", "\r\n", 1).rstrip(),
    "semicolons": joined(";"),
    "tabs": joined("\t"),
    "pipes": joined("|"),
    "tildes": joined("~"),
    "sep line": "sep=;\n" + joined(";"),
    "space after separator": CSV.replace(",0", ", 0").replace(',"', ', "'),
    "space after quote": CSV.replace('."', '." '),
    "title rows": "Suppliers, by plant\nPlant:,all\n\n" + CSV,
    "group names above the header": "Who,,From\n" + CSV,
    "empty rows": CSV.replace("\nPlant B", "\n\n,,\n  \nPlant B") + ",,\n\x1a",
    "empty columns": "".join(";" + ";;".join(row) + ";\n" for row in TABLE),
    "separator after data rows": HEADER + CSV.removeprefix(HEADER).replace("\n", ",\n"),
    "repeated rows": CSV + CSV.removeprefix(HEADER),
    "header case": CSV.replace(HEADER, " MANUFACTURER ,Product ,Supplier\n"),
    "column order": "".join("\t".join(row[::-1]) + "\n" for row in TABLE),
    "ruled report": "-----\n" + joined("|", "|\n|---|---|---|\n"),
    "each row in quotes": "".join('"' + row.replace('"', '""') + '"\n' for row in CSV.splitlines()),
    "whole number": CSV.replace("1001", "1001.0", 1),
    "text formula": joined(";").replace("007", '="007"'),
    "decomposed accent": CSV.replace("ü", "u\u0308"),
    "unseen characters": CSV.replace("Müller AG", "Müller\xa0AG\u200b\0"),
    "line break in a name": CSV.replace("Müller AG", '"Müller\r\nAG"'),
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
@pytest.mark.slow
def test_ordinary_files_read_like_the_clean_one(file, text):
    reading = read(file(text))
    assert edges(reading) == EDGES
    assert reading.skipped_rows == 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_encodings_need_no_guess(file, encoding):
    reading = read(file(CSV, encoding=encoding))
    assert (edges(reading), reading.warnings) == (EDGES, ())


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Müller AG", "Société Générale", "São João Ltda"]),
        ("cp1250", ["Třinecké železárny", "Škoda Plzeň"]),
        ("cp1251", ["Северсталь", "ООО Ромашка"]),
        ("cp1253", ["Ελληνικά Πετρέλαια"]),
        ("cp1254", ["Şişecam", "Arçelik Dağıtım"]),
        ("cp874", ["ปูนซิเมนต์ไทย"]),
        ("cp932", ["株式会社デンソー", "東芝", "表示ソフト"]),  # trail bytes that are backslashes
        ("euc_jp", ["株式会社デンソー"]),
        ("gbk", ["华为技术有限公司", "宝钢"]),
        ("cp950", ["台灣積體電路", "鴻海精密工業股份有限公司"]),
        ("cp949", ["삼성전자", "현대모비스 주식회사"]),
    ],
)
def test_a_code_page_is_guessed_and_the_guess_reported(file, encoding, names):
    path = file(HEADER + "".join(f"A,bolt,{name}\n" for name in names), encoding=encoding)
    guessed, told = read(path), read(path, encoding=encoding)
    assert guessed.network.suppliers == told.network.suppliers == tuple(sorted(names))
    assert_said(guessed, "encoding_was_guessed", where="supply.csv, line 2", naming="--encoding")
    assert names[0] in facts_of(guessed, "encoding_was_guessed")["examples"].names
    assert not told.warnings


def test_the_first_foreign_byte_may_come_late(file):
    text = HEADER + "A,bolt,Acme\n" * 100_000 + "A,bolt,Société Générale"
    reading = read(file(text, encoding="cp1252"))
    assert reading.network.suppliers == ("Acme", "Société Générale")
    assert_said(reading, "encoding_was_guessed", where="supply.csv, line 100002")


def test_a_stray_byte_does_not_garble_the_rest(file):
    reading = read(file(CSV.encode() + "Plant B,007,Müller AG\n".encode("cp1252")))
    assert reading.network.suppliers == ("Acme, Inc.", "Müller AG")
    assert_said(reading, "encoding_was_guessed", where="supply.csv, line 5")


def test_a_stated_encoding_that_does_not_fit(file):
    facts = {"line": 3, "encoding": "utf-8"}
    assert_refused("text_is_not_in_encoding", facts, file(CSV, encoding="cp1252"), encoding="utf-8")
    assert_said(read(file(CSV), encoding="cp1252"), "text_looks_like_utf8")
    assert refusal(file(CSV), encoding="base64").code == "unknown_encoding_option"


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_packed_files_are_told_by_content(file, packer):
    packed = packer.compress(CSV.encode())
    assert edges(read(file(packed, "supply.dat"))) == EDGES
    assert "cannot be unpacked" in refusal(file(packed[:-12]))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_read(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[CSV.encode()], daemon=True).start()
    assert edges(read(pipe)) == EDGES


def test_a_row_with_too_many_cells_is_refused(file):
    path = file(CSV + "Plant C,nut,Bolt, Inc.\n")
    message = refusal(path)
    assert all(part in message for part in ("supply.csv, line 5", "quotes", "--ignore-extra-cells"))
    assert ("Plant C", "nut", "Bolt") in edges(read(path, ignore_extra_cells=True))


def test_a_shift_is_noticed_behind_empty_cells(file):
    assert "line 2" in refusal(file("manufacturer,product,supplier,\nA,nut,Bolt, Inc.,\n"))
    text = "manufacturer,product,supplier,note\nA,nut,Acme,\nA,nut,Bolt, Inc.,\n"
    assert_said(read(file(text)), "rows_have_empty_extra_cells", lines=[3])


def test_a_file_that_was_cut_short(file):
    cut = file(CSV[:-6])
    assert_refused("quote_never_closes", {"place": f"{cut}, line 4"}, cut)
    assert_said(read(file(CSV + "Plant C,nu")), "rows_have_fewer_cells", lines=[5])


def test_stray_quotes_never_swallow_rows_in_silence(file):
    assert "line 2" in refusal(file(HEADER + 'A,"bolt,Acme\nA,nut,Acme\nB,"pin",Acme\n'))
    reading = read(file(HEADER + 'A,"bolt,Acme\nA,pipe 5",Acme\n'))
    assert_said(reading, "quotes_join_lines", place="supply.csv, line 2")
    tabs = 'plant\tpart\tvendor\nA\t"bolt\tAcme\nA\t5" pipe\tAcme\n'
    assert read(file(tabs)).network.products == ('"bolt', '5" pipe')
    escaped = HEADER + 'A,"5\\" pipe, red",Acme\n'
    assert read(file(escaped)).network.products == ('5" pipe, red',)


def test_line_numbers_hold_across_chunks_and_cells_of_several_lines(file):
    text = "plant,part,vendor,note\n" + 'A,bolt,Acme,"one\ntwo\nthree"\n' * 9_000 + "\n,nut,Acme,\n"
    reading = read(file(text))
    assert reading.details["tables"][0]["rows"] == 9_001
    assert reading.details["skipped"][0]["lines"] == [27_003]


def test_decimal_commas_do_not_pass_for_separators(file):
    text = "Werk;Teil;Lieferant;Preis\n" + "A;Bolzen, M8, verzinkt;Müller, Söhne;1,5\n" * 20
    assert edges(read(file(text))) == {("A", "Bolzen, M8, verzinkt", "Müller, Söhne")}


def test_spaces_separate_only_where_nothing_else_does(file):
    assert edges(read(file("plant  part vendor\nA bolt   Acme\n"))) == {("A", "bolt", "Acme")}


def test_what_is_no_table_is_named(file, tmp_path):
    assert "is empty" in refusal(file(""))
    assert refusal(file(HEADER)).code == "input_has_no_usable_rows"
    assert "not a table" in refusal(file(b"\x89PNG" + bytes(range(256)), "picture.csv"))
    assert "did you mean 'supply.csv'" in refusal(tmp_path / "suply.csv")
    assert "Download" in refusal("https://example.invalid/supply.csv")


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_polars_and_the_plain_reader_agree(file, monkeypatch, seed):
    rng = random.Random(seed)
    cells = ["a", "Müller", '"x,""y"""', "'=1", "", '""', " ", "007"]
    lines = [",".join(["A", *rng.choices(cells, k=2)]) for _ in range(400)]
    for odd in rng.sample([",,", "", 'A,"b\nc",d', 'A, "b",c', "A,b", 'A,12",c', "A,b,c,"], 2):
        lines.insert(rng.randrange(150, 400), odd)
    path = file(rng.choice(["\n", "\r\n"]).join(["plant,part,vendor", *lines]))
    monkeypatch.setattr(delimited, "_PIECE_CHARACTERS", 100)
    monkeypatch.setattr(delimited, "_PIECES_IN_A_BLOCK", 2)
    scans, scan = [], pl.scan_csv
    monkeypatch.setattr(pl, "scan_csv", lambda *a, **k: scans.append(a) or scan(*a, **k))
    fast, count = read(path), len(scans)
    monkeypatch.setattr(delimited, "_WIDEST_BLOCK", 0)
    plain = read(path)
    assert len(scans) == count > 0
    assert (snapshot(fast.network), fast.to_dict()) == (snapshot(plain.network), plain.to_dict())


def test_a_cell_over_the_limit_is_told_from_an_open_quote(file):
    limit = limits.CELL_CHARACTERS
    start = "manufacturer,product,supplier\n" + "A,p,X\n" * 12_000
    too_long = {"things": "characters in one cell"}
    assert_refused("input_over_limit", too_long, file(start + f'A,p,"{"x" * limit}y"\n'))
    assert_refused("input_over_limit", too_long, file(start + f'A,p,"X" {"x" * limit}\n'))
    long_rows = f"A,p,{'x' * 1000}\n" * (limit // 1000)
    left_open = start + 'A,p,"X\n'
    assert_refused("quote_never_closes", {"cell_limit": limit}, file(left_open + long_rows))
    assert_refused("quote_never_closes", {"cell_limit": None}, file(left_open))
