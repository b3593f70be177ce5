"""A network, what was read to get it, and what loading it changed."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from rss.arguments import either
from rss.views.blocks import Caution, Options, Text, View
from rss.views.phrases import listed, sizes
from rss.wording import counted

if TYPE_CHECKING:
    from rss.model.network import SupplyNetwork
    from rss.model.reading import Reading

_TABLES_SHOWN = 12
_ATTRIBUTES_SHOWN = 12


def network_view(network: SupplyNetwork, options: Options) -> View:
    yield Text(f"Supply network: {sizes(network.counts())}", strong=True)
    yield Text(f"{counted(int(network.disrupted.sum()), 'supplier')} disrupted")
    for column in network.given:
        given = network.is_given(column)
        yield Text(f"{column}: {given.sum():,} of {len(given):,} given")
    if network.attributes:
        yield Text(f"Supplier attributes: {listed(list(network.attributes), _ATTRIBUTES_SHOWN)}")


def view(reading: Reading, options: Options) -> View:
    read = reading.to_dict()
    yield _total(read, reading.attributes_only)
    yield from map(Caution, reading.warnings)
    yield from _tables(read.get("tables", []))
    yield from doubts_view(read, "rss.export(reading, 'doubts.xlsx') writes them as a table")


def doubts_view(read: dict[str, Any], table: str) -> View:
    """What the doubts do to the answer. `table` says how to get them all."""
    if read["doubt_summary"]:
        yield Text(f"Doubts, the worst first ({table}):", strong=True)
        yield from (Text(sentence, indent=1) for sentence in read["doubt_summary"])


def load_view(result: dict[str, Any], attributes_only: bool) -> View:
    """`result` is the JSON of a load; a dry run has no `changes`."""
    yield from _tables(result["tables"])
    yield from map(Caution, result["warnings"])
    yield _total(result, attributes_only)
    if "changes" in result:
        changes = ", ".join(f"{n:,} {verb}" for verb, n in result["changes"].items() if n)
        yield Text(f"Network {result['network']!r}: {changes or 'nothing changed'}.")
        if not attributes_only and sizes(result["stored"]) != sizes(result):
            yield Text(f"With what it held before, it has {sizes(result['stored'])}.")


def _tables(tables: list[dict[str, Any]]) -> View:
    previous = None
    for table in tables[:_TABLES_SHOWN]:
        header = f", header in row {table['header_line']}" * ((table["header_line"] or 0) > 1)
        yield Text(f"{table['source']}: {table['kind']}, {counted(table['rows'], 'row')}{header}")
        if table["columns"] != previous:
            previous = table["columns"]
            width = max(map(len, previous))
            for role, column in previous.items():
                yield Text(f"{role:<{width}}  <- {column}", indent=1)
    if len(tables) > _TABLES_SHOWN:
        hidden = counted(len(tables) - _TABLES_SHOWN, "more table")
        yield Text(f"and {hidden}; {either('--json', 'to_dict()')} lists them all")


def _total(read: dict[str, Any], attributes_only: bool) -> Text:
    nouns = [noun for noun in ("product", "supplier") if read[f"{noun}s"]] or ["manufacturer"]
    described = "attributes of " + " and ".join(counted(read[f"{n}s"], n) for n in nouns)
    left_out = "".join(
        f"; {verb} {counted(read[key], 'row')}"
        for verb, key in (("skipped", "skipped_rows"), ("filtered out", "filtered_rows"))
        if read.get(key)
    )
    return Text(f"Read {described if attributes_only else sizes(read)}{left_out}.", strong=True)
