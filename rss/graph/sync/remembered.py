"""Remember how a network's files were read, so that a newer export needs no flags.

The record's `recipes` holds one `Reading.recipe` for each layout of file: the reading options, and
the headers that they are for. `rss.read` applies them.
"""

import json
from typing import TypedDict

from rss.graph.aliases import read_aliases
from rss.graph.connection import Connection, Transaction
from rss.graph.store.network_store import DEFAULT, NetworkStore, network_names
from rss.graph.store.schema import NetworkRecord
from rss.model.result import JsonObject

_MOST_LAYOUTS = 6  # each costs a later load one try


class RememberedArguments(TypedDict, total=False):
    """The arguments for `rss.read` that `Graph.remembered` gives."""

    recipes: list[JsonObject]
    merged: dict[str, str]  # the aliases of merged suppliers


def remembered(connection: Connection, wanted: str | None) -> RememberedArguments:
    """Return what is remembered by the network that a load would write to."""
    names = network_names(connection) if wanted is None else [wanted]
    store = NetworkStore(connection, names[0] if len(names) == 1 else DEFAULT)

    def read(tx: Transaction) -> RememberedArguments:
        """Read the record, and the aliases if they apply."""
        record = store.record(tx)
        recipes = _stored_recipes(record)
        if wanted is None and store.name != DEFAULT:
            # Supply rows would go to `default`. Only a side table goes to the one network there is.
            return {"recipes": [recipe for recipe in recipes if recipe["side_table"]]}
        return {"recipes": recipes, "merged": read_aliases(store, tx, record)}

    return connection.read(read)


def recipes_after_load(
    record: NetworkRecord, recipe: JsonObject | None, forget: bool
) -> list[str] | None:
    """Return the record's `recipes` after a load, or None if there are none.

    The load's own recipe comes first, and takes the place of one for the same headers.
    """
    kept = [] if forget else _stored_recipes(record)
    # The way through JSON turns tuples into lists, as they are in the stored ones.
    if recipe and json.loads(json.dumps(recipe)) not in kept:
        others = [old for old in kept if old["headers"] != recipe["headers"]]
        kept = [recipe, *others]
    return [json.dumps(each) for each in kept[:_MOST_LAYOUTS]] or None


def _stored_recipes(record: NetworkRecord) -> list[JsonObject]:
    """Return the record's recipes, the latest first."""
    return [json.loads(text) for text in record.get("recipes", ())]
