"""How a network's files were read, kept as JSON in its record. rss/io/recipes.py applies them."""

import json
from typing import Any

from rss.graph.connection import Connection, Transaction
from rss.graph.store.network_store import DEFAULT, NetworkStore, Record, network_names
from rss.graph.sync.aliases import read_aliases

_MOST = 6  # layouts of file; each costs a later load one try


def remembered(connection: Connection, wanted: str | None) -> dict[str, Any]:
    """Arguments of `rss.read`, for the network that a load would write to."""

    def read(tx: Transaction) -> dict[str, Any]:
        record = store.record(tx)
        if wanted is None and store.name != DEFAULT:  # only a side table would go there
            return {"recipes": [recipe for recipe in _recipes(record) if recipe["side_table"]]}
        return {"recipes": _recipes(record), "merged": read_aliases(store, tx, record)}

    names = network_names(connection) if wanted is None else [wanted]
    store = NetworkStore(connection, names[0] if len(names) == 1 else DEFAULT)
    return connection.read(read)


def _recipes(record: Record) -> list[dict[str, Any]]:
    """The latest first."""
    return [json.loads(text) for text in record.get("recipes", ())]


def with_recipe(record: Record, recipe: dict[str, Any] | None, forget: bool) -> Record:
    """The record's entry after a load. A recipe takes the place of one for the same headers."""
    kept = [] if forget else _recipes(record)
    if recipe and json.loads(json.dumps(recipe)) not in kept:
        kept = [recipe, *(old for old in kept if old["headers"] != recipe["headers"])]
    return {"recipes": list(map(json.dumps, kept[:_MOST])) or None}
