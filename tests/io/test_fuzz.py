"""Any input gives a result or a one-line error, and sound input gives the right result.

Much damage is harmless, so the undamaged file must be read, and so must some damaged ones.
RSS_FUZZ=50 runs fifty times as many cases.
"""

import csv
import gzip
import io
import json
import os
import random
import sqlite3
import zipfile
from contextlib import closing

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from rss import RssError, read
from rss.io.exporting import write_network
from rss.io.loader_file import _TOP_KEYS, shipped_loaders
from rss.io.name_lists import read_names
from tests.io.helpers import CSV, EDGES, edges
from tests.io.test_containers import zipped
from tests.io.test_indented import bill
from tests.io.test_shapes import FRAMED
from tests.networks import random_network

EFFORT = int(os.environ.get("RSS_FUZZ", "1"))
fuzz = settings(max_examples=150 * EFFORT, suppress_health_check=list(HealthCheck))

WORDS = [
    *("manufacturer", "product", "supplier", "vendor", "parent", "disrupted", "recovery_cost"),
    *("product_weight", "supplier_name", "supplier_x", "rss_row", "rss_exact_names", "data"),
    *("stock_days", "TTR weeks", "value_per_day", "capacity_share", "3 weeks", "50%"),
    *(
        "columns",
        "",
        " ",
        "a",
        "A",
        "1",
        "1.0",
        "1,234",
        "-1",
        "yes",
        "é",
        "\0",
        "#2",
        "=",
        "@file",
    ),
]
PIECES = [*(word.encode() for word in WORDS), *(bytes([b]) for b in b'\n\r\t",;[]{}<>\\\xff\x81')]
PIECES += [
    b"\xef\xbb\xbf",
    b"\xff\xfe",
    b"sep=;",
    b"9" * 5000,
    b"\\ud800",
    b"1e999",
    b"<![",
    b"\x1b$B",
]


def survives(reader, *args, **options):
    """Whether the input is read. If it is not, the error must be one plain line."""
    try:
        result = reader(*args, **options)
    except RssError as error:
        assert len(str(error)) > 20
        assert "\n" not in str(error)
        return False
    json.dumps(result if isinstance(result, list) else result.to_dict(), allow_nan=False)
    return True


def share(outcomes):
    return sum(outcomes) / len(outcomes)


def mutated(content, rng):
    content = bytearray(content)
    for _ in range(rng.randint(1, 6)):
        at = rng.randrange(len(content) + 1)
        new = rng.choice([b"", rng.choice(PIECES), rng.randbytes(1), content[at // 2 :][:40]])
        content[at : at + rng.choice([0, 1, len(new), 30])] = new
    return bytes(content)


@pytest.mark.parametrize(
    "form", ["csv", "tsv", "json", "jsonl", "html", "utf-16", "gzip", "sqlite"]
)
@pytest.mark.slow
def test_damaged_files(tmp_path, file, form):
    path = tmp_path / f"seed.{form if 'sv' in form or 'json' in form else 'csv'}"
    write_network(random_network(1, manufacturers=2), path)
    seed = path.read_bytes()
    if form == "html":
        cells = seed.replace(b",", b"<td rowspan=1>").replace(b"\n", b"<tr><td>")
        seed = b"<table><tr><th>" + cells
    elif form == "sqlite":
        with closing(sqlite3.connect(":memory:")) as connection:
            connection.execute("PRAGMA page_size = 512")
            connection.execute("CREATE TABLE t AS SELECT 'a' plant, 1 part, x'ff' vendor")
            seed = connection.serialize()
    seed = {"utf-16": CSV.encode("utf-16"), "gzip": gzip.compress(seed, mtime=0)}.get(form, seed)
    assert survives(read, file(seed))
    rng = random.Random(0)
    outcomes = []
    for _ in range(80 * EFFORT):
        damaged = file(mutated(seed, rng))
        outcomes.append(survives(read, damaged))
        survives(read_names, damaged)
    if form != "gzip":  # its checksum lets next to no damage pass
        assert share(outcomes) >= 0.05


@pytest.mark.parametrize("suffix", ["xlsx", "parquet"])
@pytest.mark.slow
def test_damaged_binary_files(tmp_path, file, suffix):
    write_network(random_network(1), path := tmp_path / f"seed.{suffix}")
    assert edges(read(file(path.read_bytes()))) == edges(random_network(1))
    rng = random.Random(0)
    for _ in range(8 * EFFORT):
        survives(read, file(mutated(path.read_bytes(), rng)))
        if suffix == "xlsx":  # a sound archive, so that the damage reaches the sheet's reader
            with zipfile.ZipFile(path) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
                for name in old.namelist():
                    hit = name.startswith("xl/") and rng.random() < 0.3
                    new.writestr(name, mutated(old.read(name), rng) if hit else old.read(name))
            survives(read, file(out.getvalue()))


@pytest.mark.slow
def test_damaged_archives(file):
    rng = random.Random(0)
    sound_methods = set()
    for _ in range(40 * EFFORT):
        method = rng.choice([0, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
        if method not in sound_methods:
            assert edges(read(file(zipped({"a.csv": CSV}, method)))) == EDGES
            sound_methods.add(method)
        name = mutated(b"in/a.csv", rng).decode(errors="replace")[:200] or "a"
        members = {name: CSV, "b.zip": zipped({"b.csv": mutated(CSV.encode(), rng)})}
        for content in (zipped(members, method), mutated(zipped({"a.csv": CSV}, method), rng)):
            survives(read, file(content))
            survives(read_names, file(content))


@pytest.mark.parametrize("levels", ["0|1|2|2|1", "|.1|..2|..2|.1", "1|1.1|1.1.1|1.1.2|1.2"])
@pytest.mark.slow
def test_damaged_indented_bills_and_printed_lists(file, levels):
    rng = random.Random(0)
    choices = [{}, {"manufacturer": "=A"}, {"fill_down": True}, {"product": ["#2", "#3"]}]
    assert survives(read, file(bill(levels=levels)))
    outcomes = []
    for _ in range(30 * EFFORT):
        lines = bill(levels=levels).splitlines(keepends=True)
        shuffled = lines[0] + "".join(rng.choices([*lines, ";;\n", "1;;\n", ";;X\n"], k=7))
        printed = (FRAMED.format(page=1) * 2).encode()
        for content in (shuffled, mutated("".join(lines).encode(), rng), mutated(printed, rng)):
            outcomes.append(survives(read, file(content), **rng.choice(choices)))
    assert share(outcomes) >= 0.2


# Names that are their own ids, with the characters that a text file must quote.
name = st.from_regex(r"q[a-zé0-9]{0,3}([,;\"|' ][a-z]{1,3})?z", fullmatch=True)


@settings(fuzz, max_examples=40 * EFFORT)
@given(
    st.lists(st.tuples(name, name, name), min_size=1, max_size=6),
    st.permutations(range(3)),
    st.sampled_from(",;\t"),
)
@pytest.mark.slow
def test_any_sound_table_is_read_exactly(file, rows, order, separator):
    text = io.StringIO()
    reordered = [[row[position] for position in order] for row in [WORDS[:3], *rows]]
    csv.writer(text, delimiter=separator).writerows(reordered)
    assert edges(read(file(text.getvalue()))) == set(rows)


word = st.sampled_from(WORDS)
value = st.recursive(
    word | st.none() | st.booleans() | st.integers() | st.floats(),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(word, inner, max_size=4),
    max_leaves=12,
)
options = st.fixed_dictionaries(
    {},
    optional=dict.fromkeys(("manufacturer", "product", "supplier", "missing", "split"), word)
    | dict.fromkeys(("fill_down", "exact_names", "no_header"), st.booleans()),
)
header = st.lists(st.sampled_from(WORDS[:16]), max_size=3).flatmap(
    lambda more: st.sampled_from(
        [WORDS[:3], WORDS[:2], WORDS[1:3], WORDS[2:3], WORDS[:3:2], WORDS[:1], WORDS[1:2]]
    ).map(lambda names: list(dict.fromkeys(names + more)))
)


def tables(cell):
    return header.flatmap(
        lambda names: st.lists(st.tuples(*[cell] * len(names)), max_size=4).map(
            lambda rows: [names, *rows]
        )
    )


@fuzz
@given(st.lists(tables(word), min_size=1, max_size=3), st.just({}) | options)
@pytest.mark.slow
def test_any_tables_with_any_options(file, contents, options):
    texts = ["\n".join(map(";".join, rows)) for rows in contents]
    survives(read, *(file(text, f"{n}.csv") for n, text in enumerate(texts)), **options)


@fuzz
@given(
    value
    | tables(word | value)
    | tables(word | value).map(lambda t: [dict(zip(t[0], r, strict=True)) for r in t[1:]])
)
@example(document=[[]])  # a header of no cells
@pytest.mark.slow
def test_any_json(file, document):
    survives(read, file(json.dumps(document)))
    survives(read_names, file(json.dumps(document)))


def toml(item):
    if isinstance(item, dict):
        return "{" + ", ".join(f"{json.dumps(k)} = {toml(v)}" for k, v in item.items()) + "}"
    return "[" + ", ".join(map(toml, item)) + "]" if isinstance(item, list) else json.dumps(item)


@fuzz
@given(st.dictionaries(st.sampled_from(list(_TOP_KEYS)), word | value, max_size=3))
def test_any_loader_settings(file, settings):
    text = "\n".join(f"{key} = {toml(item)}" for key, item in settings.items())
    survives(read, file(CSV), loader=file(text, "loader.toml"))


@pytest.mark.slow
def test_damaged_loader_files(file):
    join = 'sql = "SELECT * FROM supply WHERE number(product) > 1"\n[tables.supply]\nfile = "s*"'
    joined = read(file(CSV), loader=file(join, "loader.toml"))
    assert edges(joined) == EDGES
    rng = random.Random(0)
    for text in [join, join, *shipped_loaders().values()] * 20 * EFFORT:
        survives(read, file(CSV), loader=file(mutated(text.encode(), rng), "loader.toml"))
