"""What a load would do to the stored network, and which stops a real load has ended.

The entries of a preview were released as dicts, so these views read the keys of their JSON.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from rss.messages import views as messages
from rss.views.blocks import GAP, Caution, JsonRecord, Text, View, more
from rss.wording import counted, labelled

if TYPE_CHECKING:
    from rss.graph.sync.stops import ChangedStop
    from rss.loading import LoadResult

# The keys of a preview, in the order in which they are shown, with their verbs.
_VERBS = {"removed": "remove", "changed": "change", "added": "add"}
_CAUSES = {"removed": "the input lacks it", "added": "it joins the network"}


class ListLengths(NamedTuple):
    """How many entries of each list are shown, and what shows the others."""

    stops: int
    changed: int
    firms: int  # that are removed or added
    others: int  # products, supply edges, items and shipments that are removed or added
    flags: str


IN_THE_TERMINAL = ListLengths(stops=50, changed=20, firms=20, others=5, flags="--json")
ON_THE_PAGE = ListLengths(
    stops=1_000, changed=200, firms=20, others=5, flags="rss load --dry-run --json"
)


def preview_view(load: LoadResult, lengths: ListLengths = IN_THE_TERMINAL) -> View:
    """Say which stops a load would end and begin, and then what it would remove, change and add.

    If the graph was not asked, this says nothing. If it gave no preview, this says why.
    """
    if load.preview is not None and load.changes is not None:
        yield from stops_view(load, is_done=False, lengths=lengths)
        for change in _VERBS:
            for kind, entries in load.preview[change].items():
                if entries:
                    yield from _entries_view(load, change, kind, lengths)
        yield GAP
        if not any(load.changes.values()):
            yield Text(f"Nothing would change in network {load.network!r}.")
    if load.refusal:
        yield Caution(messages.previewed_load_would_be_refused(load.refusal))
    if load.not_compared:
        yield Caution(messages.load_was_not_compared(load.not_compared))


def stops_view(load: LoadResult, is_done: bool, lengths: ListLengths = IN_THE_TERMINAL) -> View:
    """Name the stops that a load ends, and then those that it begins."""
    if load.stops is None:
        return
    lists = (
        ("Ended" if is_done else "Would end", load.stops["ended"]),
        ("Began" if is_done else "Would begin", load.stops["begun"]),
    )
    for verb, stops in lists:
        if not stops:
            continue
        yield GAP
        yield Text(f"{verb} {counted(len(stops), 'stop')}:", strong=True)
        for stop in stops[: lengths.stops]:
            yield Text(_stop_line(stop), indent=1)
        yield from more(len(stops) - lengths.stops, lengths.flags, indent=1)


def _stop_line(stop: ChangedStop) -> str:
    """Name a stop, as in "Acme, in event flood: the input lacks it"."""
    line = labelled(stop["id"], stop["name"])
    if stop["event"]:
        line += f", in event {stop['event']}"
    if stop["cause"] in _CAUSES:
        line += f": {_CAUSES[stop['cause']]}"
    return line


def _entries_view(load: LoadResult, change: str, kind: str, lengths: ListLengths) -> View:
    """List the first entries of one kind. Those that make up a whole new network are counted."""
    assert load.preview is not None and load.stored is not None
    entries = load.preview[change][kind]
    title = f"Would {_VERBS[change]} {_count_entries(kind, entries)}"
    new_products = len(load.preview["added"]["products"])
    if change == "added" and new_products == load.stored["products"]:
        yield Text(title)
        return
    most = lengths.firms if kind in ("suppliers", "manufacturers") else lengths.others
    if change == "changed":
        most = lengths.changed
    yield GAP
    yield Text(f"{title}:", strong=True)
    for entry in entries[:most]:
        values = ", ".join(_values_of(entry))
        yield Text(f"{_entry_name(entry)}: {values}" if values else _entry_name(entry), indent=1)
    yield from more(len(entries) - most, lengths.flags, indent=1)


def _count_entries(kind: str, entries: Sequence[JsonRecord]) -> str:
    """Count the entries of one kind, such as "supply_edges", and the disrupted firms among them."""
    noun = kind.removesuffix("s").replace("_", " ")
    count = counted(len(entries), noun)
    disrupted = sum(1 for entry in entries if _is_firm(entry) and entry.get("disrupted"))
    return f"{count}, {disrupted:,} disrupted" if disrupted else count


def _is_firm(entry: JsonRecord) -> bool:
    """Tell a firm or an item from a product, a supply edge or a shipment, which have no id."""
    return "id" in entry


def _entry_name(entry: JsonRecord) -> str:
    """Name a firm, an item, a product, a supply edge or a shipment of a preview."""
    if _is_firm(entry):
        label = labelled(entry["id"], entry["name"])
        return f"{label} (disrupted)" if entry.get("disrupted") else label
    product = entry["product"]
    if entry["manufacturer"] is not None:  # a shipment may be for all plants
        product += f" for {entry['manufacturer']}"
    return f"{product} from {entry['supplier']}" if "supplier" in entry else product


def _values_of(entry: JsonRecord) -> list[str]:
    """Write an entry's values. One that changes is written as "stock_days = 12 (was 30)"."""
    old = entry.get("old", {})
    if "values" not in entry:
        return [f"{name} = {_written(value)}" for name, value in old.items()]
    written = []
    for name, value in entry["values"].items():
        text = f"no {name}" if value is None else f"{name} = {_written(value)}"
        if name in old:
            text += f" (was {_written(old[name])})"
        written.append(text)
    return written


def _written(value: object) -> str:
    """Write one value, such as "1,200", "yes" or "not given"."""
    if value is None:
        return "not given"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:,.10g}" if isinstance(value, float) else str(value)
