"""The backup's parser, with no database: encodings, limits and seeded damage."""

import gzip
import hashlib
import json
import random
from collections import Counter
from pathlib import Path

import pytest

from rss import backup_file
from rss.errors import InputError, message_of
from rss.graph.backup.restore import _check_backup

GRAPH_TESTS = Path(__file__).parent / "graph"
RELEASED = GRAPH_TESTS / "backup_1.jsonl"
GOOD = RELEASED.read_bytes()
HEADER = GOOD.splitlines(keepends=True)[0]
ODD_VALUES = [
    *(None, True, -1, 2**63, 10**30, 1e308, "", "\0", "\ud800", [], {}, [[]], [1, "a"], [None]),
    *({"float": []}, {"bytes": "é"}, {"date": 5}, {"date": "2026-02-30"}, {"a": 1, "b": 2}),
    *({"wgs84": "ab"}, {"cartesian": [1]}, {"duration": [1e308, 0, 0, 0]}, {"time": ["10", 1e9]}),
    *({"datetime": ["2026-01-01T00:00:00", 0, "Nowhere"]}, {"datetime": ["0001-01-01", 9, 1]}),
]


def sealed(body):
    end = {"block": "end", "sha256": hashlib.sha256(body).hexdigest()}
    return body + json.dumps(end).encode() + b"\n"


def nodes(count):
    return b'{"block":"nodes","labels":["Supplier"],"rows":[' + b"{}," * count + b"{}]}\n"


def checked(path):
    """Run all the checks that come before a restore, and return what the backup holds."""
    with backup_file.opened(path) as reader:
        return _check_backup(reader, "default").summary


def refusal(path):
    with pytest.raises(InputError) as caught:
        checked(path)
    return message_of(caught.value)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "network.rss"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_backup_with_a_byte_order_mark_is_read_as_often_as_needed(file, encoding, pack):
    text = "\ufeff" + GOOD.decode().replace("\n", "\r\n")
    file.write_bytes(pack(text.encode(encoding)))
    with backup_file.opened(file) as marked, backup_file.opened(RELEASED) as plain:
        assert marked.header == plain.header
        assert list(marked.blocks()) == list(marked.blocks()) == list(plain.blocks())


@pytest.mark.parametrize(
    "body",
    [
        HEADER + nodes(200_000),
        HEADER + nodes(2_000) * 200,
        HEADER[:-2] + b',"more":[' + b"{}," * 200_000 + b"{}]}\n",
    ],
    ids=["one line", "many lines", "the header"],
)
def test_a_backup_that_unpacks_too_far_is_refused_until_it_is_unpacked(file, monkeypatch, body):
    monkeypatch.setattr(backup_file, "_ANY_RATIO_BYTES", 10_000)
    file.write_bytes(gzip.compress(sealed(body)))
    assert refusal(file).code == "backup_packed_too_tightly"
    file.write_bytes(sealed(body))
    assert backup_file.describe(file)["format"] == 1


@pytest.mark.parametrize("limit", ["_MOST_VALUES_IN_A_LINE", "_LONGEST_LINE"])
def test_a_huge_line_is_refused_before_it_is_decoded(file, monkeypatch, limit):
    monkeypatch.setattr(backup_file, limit, 10_000)
    monkeypatch.setattr(backup_file, "_BLOCK_DECODER", None)
    file.write_bytes(sealed(HEADER + nodes(10_000)))
    assert refusal(file).facts["cause"].code == "backup_line_too_long"


def test_a_long_value_that_rss_packed_itself_is_read(file, monkeypatch):
    monkeypatch.setattr(backup_file, "_ANY_RATIO_BYTES", 10_000)
    monkeypatch.setattr(backup_file, "_MOST_VALUES_IN_A_LINE", 10_000)
    with backup_file.opened(RELEASED) as reader:
        header = reader.header
    backup_file.write(file, header, [backup_file.NodeBlock(["Supplier"], [{"id": "a" * 2**23}])])
    assert checked(file)["suppliers"] == 1


def test_a_record_with_an_entry_of_another_type_is_refused(file):
    header = json.loads(HEADER)
    header["record"]["usually_given"] = 5
    file.write_bytes(sealed(json.dumps(header, separators=(",", ":")).encode() + b"\n"))
    assert "usually_given" in refusal(file)


def with_damaged_bytes(rng, content):
    start = rng.randrange(len(content))
    end = start + rng.choice([0, 1, 1, 20, len(content)])
    junk = rng.choice([b"", rng.randbytes(1), rng.randbytes(9), b"\n", b"[" * 3000, content[:99]])
    return content[:start] + junk + content[end:]


def with_an_odd_value(rng, content):
    """Replace or remove a value at any depth, and give the result a checksum that fits."""
    lines = [json.loads(line) for line in content.splitlines()[:-1]]
    holder = lines
    key = rng.randrange(len(lines))
    while isinstance(holder[key], dict | list) and holder[key] and rng.random() < 0.9:
        holder = holder[key]
        key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
    if rng.random() < 0.1:
        del holder[key]
    else:
        holder[key] = rng.choice(ODD_VALUES)
    return sealed("".join(json.dumps(line) + "\n" for line in lines).encode())


@pytest.mark.parametrize(
    "content",
    [GOOD, gzip.compress(GOOD, mtime=0), GOOD.decode().encode("utf-16")],
    ids=["plain", "packed", "utf-16"],
)
def test_damaged_bytes_are_refused_or_change_nothing(file, content):
    with backup_file.opened(RELEASED) as reader:
        expected = (list(reader.blocks()), reader.header)
    rng = random.Random(0)
    for _ in range(300):
        file.write_bytes(with_damaged_bytes(rng, content))
        try:
            with backup_file.opened(file) as reader:
                found = (list(reader.blocks()), reader.header)
        except InputError as error:
            assert str(file) in str(error)
        else:
            assert found == expected
    file.write_bytes(content)
    assert checked(file) == checked(RELEASED)


@pytest.mark.parametrize("name", ["backup_1.jsonl", "backup_2.jsonl"])
def test_an_odd_value_under_a_good_checksum_is_read_or_refused(file, name):
    content = (GRAPH_TESTS / name).read_bytes()
    rng = random.Random(0)
    outcomes = Counter()
    for _ in range(400):
        file.write_bytes(with_an_odd_value(rng, content))
        try:
            checked(file)
            outcomes["read"] += 1
        except InputError as error:
            outcomes[message_of(error).code] += 1
    assert outcomes["read"] > 10
    assert outcomes["backup_damaged"] > 150
