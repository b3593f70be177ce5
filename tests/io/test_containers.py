"""Zip archives, folders in one code page, and nested JSON."""

import bz2
import gzip
import io
import json
import tempfile
import zipfile

import pytest

from rss import read, read_names
from rss.io import limits
from tests.io.helpers import CSV, EDGES, TABLE, assert_said, edges, refusal

MORE = "plant,part,vendor\nC,nut,X\n"


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(content := io.BytesIO(), "w", method) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


@pytest.mark.parametrize("method", [0, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_one_file_of_any_name(file, method):
    members = {"export": CSV + "C,nut,X\n" * 20_000, "__MACOSX/._export": "\0", "empty/": ""}
    reading = read(file(zipped(members, method), "download"))
    assert (edges(reading), reading.left_out) == (EDGES | {("C", "nut", "X")}, ())


def test_folders_workbooks_and_archives_inside(file, workbook):
    members = {
        "2026/book.xlsx": workbook(Data=TABLE).read_bytes(),
        "old/more.zip": zipped({"more.csv.gz": gzip.compress(MORE.encode())}),
        "README.txt": 'Say "hello\n',
    }
    reading = read(file(zipped(members), "all.zip"))
    assert edges(reading) == EDGES | {("C", "nut", "X")}
    assert reading.details["tables"][0]["source"].endswith("all.zip/2026/book.xlsx [Data]")
    assert reading.left_out == ("README.txt: not named like a table",)


def test_loaders_lists_and_file_names_reach_into_an_archive(file):
    path = file(zipped({"x/Ulm.csv": "part,vendor\nnut,X\n", "y.csv": MORE}), "all.zip")
    loader = file('[columns]\nmanufacturer = "@file"\n[tables.ulm]', "l.toml")
    assert edges(read(path, loader=loader)) == {("Ulm", "nut", "X")}
    assert read_names(file(zipped({"stopped.txt": "Acme, Inc.\n"}))) == ["Acme, Inc."]


def test_an_archive_in_a_folder_is_read_only_if_no_table_is_beside_it(file):
    folder = file(zipped({"a.csv": MORE}), "in/a.zip").parent
    assert edges(read(folder)) == {("C", "nut", "X")}
    file(CSV, "in/b.csv")
    reading = read(folder)
    assert (edges(reading), len(reading.left_out)) == (EDGES, 1)


def test_no_member_name_leads_out_and_nothing_stays(file, tmp_path, monkeypatch):
    (scratch := tmp_path / "a" / "scratch").mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    names = [
        "../../up.csv",
        f"{tmp_path}/abs.csv",
        "..\\win.csv",
        "a\nb\x1b.csv",
        "n" * 5000 + ".csv",
    ]
    path = file(zipped({name: f"plant,part,vendor\nA,p{n},X\n" for n, name in enumerate(names)}))
    before = set(tmp_path.rglob("*"))
    reading = read(path)
    assert len(reading.network.products) == len(names)
    assert all(table["source"].isprintable() for table in reading.details["tables"])
    assert set(tmp_path.rglob("*")) == before


def test_archives_that_are_refused(file, monkeypatch):
    whole = zipped({"a.csv": CSV}, 0)
    locked = bytearray(whole)
    locked[whole.index(b"PK\x01\x02") + 8] |= 1
    nested = whole
    for _ in range(limits.ARCHIVE_DEPTH):
        nested = zipped({"inner.zip": nested})
    bomb = zipped({f"{n}.csv": b"a" * 2**23 for n in range(5)})
    monkeypatch.setattr(limits, "ARCHIVE_FILES", 6)
    for content, words in [
        (bytes(locked), "password on 'a.csv'"),
        (whole[:-30], "cut short"),
        (whole.replace(b"Plant A", b"Plant Z"), "cannot be unpacked"),
        (zipped({}), "is empty"),
        (nested, "3 archives within"),
        (bomb, "200 times its size"),
        (zipped({"bomb.zip": bomb}), "200 times its size"),
        (zipped({f"{n}.gz": gzip.compress(b"a" * 2**23) for n in range(5)}), "200 times its size"),
        (zipped({f"{n}.csv": CSV for n in range(7)}), "6 files"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "not a workbook"),
    ]:
        assert words in refusal(file(content, "a.zip"))


def test_bzip2_is_unpacked_in_steps_too_small_to_fill_the_memory(file, monkeypatch):
    steps = []
    real_decompressor = bz2.BZ2Decompressor

    class Watched:
        def __init__(self):
            self.real = real_decompressor()

        def __getattr__(self, name):
            return getattr(self.real, name)

        def decompress(self, data, *rest):
            steps.append(len(data))
            return self.real.decompress(data, *rest)

    rows = "".join(f"A,part {n},vendor {n * n}\n" for n in range(50))
    archive = file(zipped({"a.csv": MORE + rows}, zipfile.ZIP_BZIP2), "a.zip")
    monkeypatch.setattr(bz2, "BZ2Decompressor", Watched)
    assert len(read_names(archive)) == 51
    assert len(steps) > 1
    assert max(steps) <= 64


BIG5 = ["中鋼", "日月光", "台積電", "鴻海", "聯發科", "大立光", "華碩", "廣達", "仁寶", "緯創"]


def test_one_code_page_from_all_the_files(file):
    members = {
        f"{n}.csv": f"plant,part,vendor\nA,p{n},{name}\n".encode("cp950")
        for n, name in enumerate(BIG5)
    }
    folder = [file(content, f"in/{name}") for name, content in members.items()][-1].parent
    for source in (folder, file(zipped(members))):
        reading = read(source)
        assert set(reading.network.suppliers) == set(BIG5)
        assert len(reading.warnings) == 1


def test_files_in_different_code_pages_keep_them(file):
    names = {
        "cp932": "株式会社山田製作所",
        "cp1251": "Московский завод",
        "cp1252": "Müller AG",
        "utf-8": "Łódź",
    }
    files = [file(f"plant,part,vendor\nA,p,{n}\n", f"{e}.csv", e) for e, n in names.items()]
    assert set(read(*files).network.suppliers) == set(names.values())


def release(buyer, **award):
    return {
        "buyer": {"name": buyer},
        "parties": [{"name": buyer}, {"name": "Q"}],
        "awards": [award],
    }


def firms(*names):
    return [{"name": name} for name in names]


@pytest.mark.parametrize("form", ["array", "wrapped", "lines", "one"])
def test_the_list_that_holds_the_columns_is_opened(file, form):
    records = [
        release(b, title="Salt", suppliers=firms("X", "Y"), documents=[{"id": 1}]) for b in "AB"
    ]
    text = {
        "array": json.dumps(records),
        "wrapped": json.dumps({"publisher": {"name": "P"}, "releases": records}),
        "lines": "\n".join(map(json.dumps, records)),
        "one": json.dumps(records[0]),
    }[form]
    reading = read(file(text), product="awards.title")
    assert edges(reading) == {(b, "Salt", s) for b in "AB"[: 1 + (form != "one")] for s in "XY"}
    assert not reading.warnings


def test_lists_side_by_side_are_paired_and_the_doubt_is_named(file, monkeypatch):
    def path(*items):
        return file(json.dumps([release("A", items=firms(*items), suppliers=firms("X", "Y"))]))

    assert not read(path("Salt")).warnings
    reading = read(path("Salt", "Sand"))
    assert edges(reading) == {("A", p, s) for p in ("Salt", "Sand") for s in "XY"}
    assert_said(reading, "nested_items_were_paired", lists=["awards.items", "awards.suppliers"])
    monkeypatch.setattr(limits, "PAIRED_ROWS", 3)
    assert "3 pairs" in refusal(path("Salt", "Sand"))


def test_lists_that_stay_closed_are_named(file):
    assert "'b.y'" in refusal(file(json.dumps([{"a": [{"x": 1}], "b": [{"y": 2}]}])))
    record = {"plant": "A", "part": "p", "vendor": "X", "spare": [{"vendor": "Y"}], "b": [{"y": 2}]}
    reading = read(file(json.dumps([record])))
    assert edges(reading) == {("A", "p", "X")}
    assert_said(reading, "nested_list_may_hold_suppliers", columns=["spare.vendor"])
    assert reading.left_out


def test_json_lines_of_rows(file):
    assert edges(read(file("\n".join(map(json.dumps, TABLE))))) == EDGES


@pytest.mark.parametrize("joint", [" ", "-"])
def test_a_few_chinese_words_among_english_ones(file, joint):
    english = "Hex socket head cap screw in stainless steel"
    parts = [f"{english} {number}" for number in range(60)]
    parts += [f"{english}{joint}{word}" for word in ("螺絲", "墊片", "彈簧")]
    rows = "".join(f"Main plant,{part},Acme Components\n" for part in parts)
    table = file(f"plant,part,vendor\n{rows}".encode("cp950"))
    assert set(read(table).network.products) == set(parts)
