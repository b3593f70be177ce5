"""Mapping files: where the supply model is in a graph that has other labels and types."""

from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any

import msgspec

from rss.errors import InputError
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import Layout, among
from rss.graph.queries import identifier
from rss.graph.store.network_store import NetworkStore
from rss.model.columns import COLUMNS, Column, Entity, columns_of
from rss.model.names import did_you_mean, fold
from rss.toml_file import TomlFile

_SECTIONS: dict[str, Entity] = {
    "supplier": "supplier",
    "product": "product",
    "manufacturer": "manufacturer",
    "relationships": "supply edge",
}
# No node need have these before the first disruption, so only a like spelling is suspect.
_SET_BY_DISRUPT = ("disrupted", "recovery_days", "help_days")
_NOT_BLANK = r"\A(?!\s*\Z)[^\x00]*\Z"
_Text = Annotated[str, msgspec.Meta(pattern=_NOT_BLANK, description="a text in quotes")]
_Step = Annotated[str, msgspec.Meta(pattern=r"\A(?!<?\Z)[^\x00]*\Z")]
_Path = Annotated[
    _Step | Annotated[list[_Step], msgspec.Meta(min_length=1, max_length=10)],
    msgspec.Meta(
        description='a relationship type or a list of up to 10, each "TYPE", or "<TYPE" for one '
        "that points the other way"
    ),
]
# A mapped label may be one that loads use too; their nodes stay out of the mapped network.
_NOT_LOADED = (
    "({0}.network IS NULL OR NOT EXISTS {{ MATCH (loaded:RssNetwork) "
    "WHERE loaded.network = {0}.network AND loaded.loaded_by IS NOT NULL }})"
)


def _schema() -> Any:
    def struct(name: str, required: list[Any], optional: list[Any]) -> Any:
        fields = [*required, *((key, kind | None, None) for key, kind in optional)]
        return msgspec.defstruct(name, fields, forbid_unknown_fields=True)

    def section(name: str) -> tuple[str, Any]:
        values = [(column.graph_property, _Text) for column in columns_of(_SECTIONS[name])]
        if name == "relationships":
            return name, struct(name, [("supplies", _Path), ("required_by", _Path)], values)
        return name, struct(name, [("label", _Text), ("key", _Text)], [("name", _Text), *values])

    supplier, *others = map(section, _SECTIONS)
    return struct("mapping", [supplier], [("network", _Text), ("cypher", _Text), *others])


def read_mapping(path: str | Path) -> Layout:
    file = TomlFile.read(path)
    for section in list(_SECTIONS)[1:]:
        if "cypher" in file.content and file.content.pop(section, None):
            raise file.error([section], f"with cypher, [{section}] is not used. Remove one of them")
    file.checked(_schema())
    content, query = file.content, file.content.get("cypher")
    fragments, supply_path = _node("supplier", content["supplier"]), list[str]()
    if not query:
        if lacking := [section for section in _SECTIONS if section not in content]:
            raise file.error([], f"[{lacking[0]}] is missing. Add it, or give your own cypher")
        for section in ("product", "manufacturer"):
            fragments |= _node(section, content[section])
        fragments["supplies"], supply_path = _path(content["relationships"]["supplies"], "r")
        fragments["required_by"], _ = _path(content["relationships"]["required_by"], "")
    named = tuple(
        (section, key, name)
        for section in _SECTIONS
        for key, name in content.get(section, {}).items()
        if key not in ("label", "key", "supplies", "required_by")
    )
    chosen = {(_SECTIONS[section], key): name for section, key, name in named}
    properties = {
        column.name: chosen.get((column.of, column.graph_property), column.graph_property)
        for column in COLUMNS.values()
        if (column.of, column.graph_property) in chosen or _is_unmistakable(column)
    }
    fragments["disrupted"] = f"s.{identifier(properties['disrupted'])}"
    name = content.get("network", Path(path).stem)
    return Layout(fragments | among(None), properties, tuple(supply_path), name, query, named)


def _is_unmistakable(column: Column) -> bool:
    """A product's `weight` may be kilograms, so it counts only where the file names it."""
    return column.graph_property == column.name


def _node(section: str, keys: dict[str, str]) -> dict[str, str]:
    node = section[0]
    id_value = f"{node}.{identifier(keys['key'])}"
    name_value = f"{node}.{identifier(keys.get('name', keys['key']))}"
    id_text, name_text = f"toStringOrNull({id_value})", f"toStringOrNull({name_value})"
    return {
        f"{section}_label": identifier(keys["label"]),
        f"{section}_scope": f"{id_value} IS NOT NULL AND {_NOT_LOADED.format(node)}",
        f"{section}_id": id_text,
        f"{section}_name": f"coalesce({name_text}, {id_text})",
    }


def _path(steps: str | list[str], prefix: str) -> tuple[str, list[str]]:
    """["<ORDERS", "<PURCHASED"] is <-[r0:ORDERS]-(r1)<-[r2:PURCHASED]-, with those variables."""
    steps = [steps] if isinstance(steps, str) else steps
    variables = [prefix and f"{prefix}{n}" for n in range(2 * len(steps) - 1)]
    parts = [f"({variable})" for variable in variables]
    for n, step in enumerate(steps):
        edge = f"[{variables[2 * n]}:{identifier(step.removeprefix('<'))}]"
        parts[2 * n] = f"<-{edge}-" if step.startswith("<") else f"-{edge}->"
    return "".join(parts), variables


def check_properties(store: NetworkStore, tx: Transaction) -> None:
    """A misspelt cost would count as 1, and a misspelt flag as healthy."""
    layout, present = store.layout, {}
    for section, key, name in layout.named_properties:
        if section not in present:
            if section == "relationships":
                start, holders = layout.fragments["supplier_label"], ", ".join(layout.supply_path)
                pattern = f"(:{start}){layout.fragments['supplies']}()"
            else:
                pattern, holders = f"(n:{layout.fragments[f'{section}_label']})", "n"
            slots = {"pattern": pattern, "holders": holders}
            present[section] = store.run(tx, "internal/property_keys", slots)[0]
        have, count = present[section]
        if section == "supplier" and key in _SET_BY_DISRUPT:
            spare = set(have) - set(layout.properties.values())
            likeness = 1.0 if key == "disrupted" else 0.8
            suspect = bool(get_close_matches(fold(name), map(fold, spare), cutoff=likeness))
        else:
            suspect = count > 0
        if suspect and name not in have:
            holder = "supply relationship" if section == "relationships" else f"{section} node"
            raise InputError(
                f"No {holder} has the property {name!r}{did_you_mean(name, have)}. "
                f"Correct or remove {key} under [{section}] in the mapping file."
            )
