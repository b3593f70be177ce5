"""Write a guessed mapping as a TOML file, in which each guess is a comment to check."""

from dataclasses import dataclass
from typing import TypedDict

import tomlkit
from tomlkit.items import Table

from rss.graph.connection import Transaction
from rss.graph.guessing import vocabulary
from rss.graph.guessing.inventory import GraphInventory, NodeKind, take_inventory
from rss.graph.guessing.shape import GraphShape, find_shape
from rss.graph.guessing.side_tables import side_tables
from rss.graph.guessing.tables import GuessedTable, supply_tables
from rss.graph.guessing.ways import written
from rss.io.detect import graph_words
from rss.io.detect.headers import header_key
from rss.messages import mapping_guesses as messages
from rss.model.columns import UNCERTAIN_COLUMNS, columns_of
from rss.model.result import Result

_MARK = "guess: "


class MarkedGuess(TypedDict):
    """One comment of the file that the user should check."""

    line: int
    guess: str


@dataclass(frozen=True)
class GuessedMapping(Result):
    """A draft of a mapping file: its `text`, and the `guesses` that are marked in it."""

    text: str
    guesses: list[MarkedGuess]


def guess_mapping(tx: Transaction) -> GuessedMapping:
    """Draft a mapping for the nodes in a database that rss did not make."""
    inventory = take_inventory(tx)
    shape = find_shape(tx, inventory)
    tables = supply_tables(shape) + side_tables(tx, inventory, shape)

    document = tomlkit.document()
    document.add(tomlkit.comment(messages.guessed_mapping_heading()))
    document["supplier"] = _supplier_section(shape)
    if shape.bill:
        document["item"] = _section(shape, shape.items)
    elif shape.items:
        document["product"] = _section(shape, shape.items)
    if shape.buyer:
        document["manufacturer"] = _section(shape, [shape.buyer])
    document["tables"] = _tables_section(
        tables, _unread_labels(inventory, tables), _unread_numbers(inventory, shape, tables)
    )

    text = tomlkit.dumps(document)
    guesses = [
        MarkedGuess(line=number, guess=line.removeprefix(f"# {_MARK}"))
        for number, line in enumerate(text.split("\n"), 1)
        if line.startswith(f"# {_MARK}")
    ]
    return GuessedMapping(text, guesses)


def _comment(section: Table, text: str) -> None:
    """Add a line of comment. A label may hold a line break, which would end it."""
    section.add(tomlkit.comment("".join(sign if sign.isprintable() else " " for sign in text)))


def _one_or_all(names: list[str]) -> str | list[str]:
    """Return the name that all labels have in common, or else that of each."""
    return names[0] if len(set(names)) == 1 else names


def _section(shape: GraphShape, kinds: list[NodeKind], section: Table | None = None) -> Table:
    """Write the label, the key and the name of some nodes, into a new section or a given one."""
    section = tomlkit.table() if section is None else section
    identities = [shape.identities[kind] for kind in kinds]
    section["label"] = _one_or_all([kind.label for kind in kinds])
    for kind, identity in zip(kinds, identities, strict=True):
        if not identity.is_key_plain:
            _comment(section, _MARK + messages.guessed_key(kind.label, identity.key))
    section["key"] = _one_or_all([identity.key for identity in identities])
    if any(identity.name for identity in identities):
        section["name"] = _one_or_all([identity.name or identity.key for identity in identities])
    return section


def _supplier_section(shape: GraphShape) -> Table:
    """Write the suppliers' section, with the properties that seem to hold their columns."""
    kind = shape.supplier
    section = tomlkit.table()
    if not graph_words.names_a_supplier(kind.label):
        _comment(section, _MARK + messages.guessed_suppliers(kind.label))
    for site in dict.fromkeys(passed for way in shape.supplies for passed in way.passed):
        if graph_words.last_word(site.label) in graph_words.SITES:
            _comment(section, _MARK + messages.guessed_firms_stop_whole(kind.label, site.label))
    _section(shape, [kind], section)
    for column, name in _supplier_values(kind).items():
        if header_key(name) != header_key(column):
            _comment(section, _MARK + vocabulary.column_guess(kind.label, name, column))
        section[column] = name
    return section


def _supplier_values(kind: NodeKind) -> dict[str, str]:
    """Return the property that seems to hold each of the suppliers' columns of numbers."""
    values = {}
    for column in columns_of("supplier"):
        if column.name in UNCERTAIN_COLUMNS:  # those are an event's, and no master data
            continue
        found = vocabulary.property_for(column.name, kind.properties)
        if found and not vocabulary.are_durations(kind.properties[found.name]):
            values[column.name] = found.name
    return values


def _tables_section(tables: list[GuessedTable], labels: list[str], numbers: list[str]) -> Table:
    """Write each query under its guesses, and last the labels and numbers that none reads."""
    section = tomlkit.table()
    for table in tables:
        for guess in table.guesses:
            _comment(section, _MARK + guess)
        section[table.name] = tomlkit.string(f"{table.cypher}\n", multiline=True)
        section.add(tomlkit.nl())
    if labels:
        _comment(section, _MARK + messages.guessed_labels_of_no_use(labels))
    if numbers:
        _comment(section, _MARK + messages.guessed_to_be_of_no_use(numbers))
    return section


def _unread_labels(inventory: GraphInventory, tables: list[GuessedTable]) -> list[str]:
    """Name the labels that no query mentions."""
    cypher = "\n".join(table.cypher for table in tables)
    return [kind.label for kind in inventory.nodes if f":{written(kind.label)})" not in cypher]


def _unread_numbers(
    inventory: GraphInventory, shape: GraphShape, tables: list[GuessedTable]
) -> list[str]:
    """Name the numbers on the items, the buyers and the ways between them that nothing reads."""
    used = {name for table in tables for name in table.used}
    used.update((kind.label, identity.key) for kind, identity in shape.identities.items())
    ways = [*shape.supplies, *shape.bill, *([shape.needs] if shape.needs else [])]
    holders = {holder.name: holder.properties for way in ways for holder in way.holders("r")}
    for kind in inventory.nodes:
        if kind in shape.items or kind is shape.buyer:
            holders[kind.label] = kind.properties
    return [
        f"{holder}.{name}"
        for holder, properties in holders.items()
        for name, values in properties.items()
        if vocabulary.are_numbers(values)
        and (holder, name) not in used
        and graph_words.last_word(name) not in graph_words.IDS
    ]
