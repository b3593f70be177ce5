"""What the page's dialog "Load data" says about the files, with the most urgent first."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from rss.messages import page as messages
from rss.messages.views import previewed_load_would_be_refused
from rss.views import load_preview, loading
from rss.views.blocks import Block, Caution, Text, cautions, texts

if TYPE_CHECKING:
    from rss.loading import LoadResult
    from rss.model.reading import Reading


class UsedColumn(NamedTuple):
    """A column of the files, and what it is read as."""

    header: str
    role: str


def alarms(load: LoadResult, *, replaces: bool) -> list[Block]:
    """Return what must be seen before a load: its refusal, and how it may harm the network."""
    if load.refusal:
        return [Caution(previewed_load_would_be_refused(load.refusal))]
    reading = load.reading
    if reading.attributes_only:
        return [] if _has_known_values(reading) else [Caution(_only_attributes(reading))]
    if load.preview is None or load.stored is None or replaces:
        return []
    read = reading.network.counts()
    staying = load.stored["supply_edges"] - read["supply_edges"]
    if staying <= 0:
        return []
    added = load.preview["added"]
    if all(len(added[kind]) == read[kind] for kind in ("suppliers", "manufacturers")):
        return [Caution(messages.upload_shares_no_name(load.network))]
    return [Caution(messages.stored_sources_will_stay(staying))]


def _has_known_values(reading: Reading) -> bool:
    """Tell whether side tables give an answer more than attributes, and who is down."""
    network = reading.network
    has_values = bool(network.given.keys() - {"disrupted"} or network.items or network.shipments)
    return has_values or not network.attributes


def _only_attributes(reading: Reading) -> str:
    """Say which columns are kept as mere attributes."""
    return messages.upload_has_no_values(list(reading.network.attributes))


def doubts(load: LoadResult) -> list[Block]:
    """List the doubts about the files, below a heading."""
    if not load.warnings:
        return []
    return [
        Text("Doubts", strong=True),
        *texts(load.reading.doubt_summary),
        *cautions(load.warnings),
    ]


def load_summary(load: LoadResult) -> list[Block]:
    """Say what each table was taken for, and what loading would change."""
    blocks: list[Block] = [
        loading.total_read(load.reading),
        *loading.tables_read(load.reading, with_roles=False),
    ]
    if load.preview is not None:
        blocks.append(Text(f"In network {load.network!r}", strong=True))
        without_refusal = replace(load, refusal=None)  # it is among the alarms
        blocks += load_preview.preview_view(without_refusal, load_preview.ON_THE_PAGE)
    return blocks


def used_columns(reading: Reading, headers: list[str]) -> list[UsedColumn]:
    """List each column with one of these headers that has a role, once."""
    columns = (
        UsedColumn(header, role)
        for table in reading.details["tables"]
        for role, header in table["columns"].items()
    )
    return [column for column in dict.fromkeys(columns) if column.header in headers]
