"""Read a mapping file, which says where the supply model is in a graph with other labels.

    [supplier]                    [relationships]
    label = "Vendor"              supplies = "SELLS"
    key = "number"                required_by = ["<ORDERS", "<PURCHASED"]
    recovery_cost = "fee"

`[product]` and `[manufacturer]` are like `[supplier]`. A key `cypher` with the user's own query may
stand in for all sections but `[supplier]`. `read_mapping` turns the file into a `Layout`, whose
pieces of Cypher fill the slots of rss's queries. `check_properties` looks for misspelt properties.
"""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, NamedTuple

import msgspec

from rss.errors import InputError
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import Layout, among
from rss.graph.queries import identifier
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import FORMAT_2_COLUMNS
from rss.messages import mappings as messages
from rss.model.columns import COLUMNS, Entity, columns_of
from rss.model.names import fold, near
from rss.toml_file import Annotation, TomlFile

# Each section of the file, and what it describes.
_SECTIONS: dict[str, Entity] = {
    "supplier": "supplier",
    "product": "product",
    "manufacturer": "manufacturer",
    "relationships": "supply edge",
}
_SECTIONS_THAT_CYPHER_REPLACES = ("product", "manufacturer", "relationships")
# What rss's queries call the node of each section.
_VARIABLES = {"supplier": "s", "product": "p", "manufacturer": "m"}
# Every other key of a section is optional, and names a property.
_REQUIRED_KEYS = ("label", "key", "supplies", "required_by")
_SET_BY_DISRUPT = ("disrupted", "recovery_days", "help_days")

# The types of the file's values. A text is not blank, and a step is more than a "<".
_Text = Annotated[
    str, msgspec.Meta(pattern=r"\A(?!\s*\Z)[^\x00]*\Z", description="a text in quotes")
]
_Step = Annotated[str, msgspec.Meta(pattern=r"\A(?!<?\Z)[^\x00]*\Z")]
_Steps = Annotated[
    _Step | Annotated[list[_Step], msgspec.Meta(min_length=1, max_length=10)],
    msgspec.Meta(
        description='a relationship type or a list of up to 10, each "TYPE", or "<TYPE" for one '
        "that points the other way"
    ),
]


class _NamedProperty(NamedTuple):
    """An optional line of the file, such as `recovery_cost = "fee"` under [supplier]."""

    section: str
    key: str
    name: str


class _PathPattern(NamedTuple):
    """The Cypher between two nodes, and the variables in it from left to right."""

    cypher: str
    variables: tuple[str, ...]


class _PropertiesFound(NamedTuple):
    """The names of all properties on a section's nodes or paths, and whether the graph has any."""

    names: list[str]
    has_holders: bool


def read_mapping(path: str | Path) -> Layout:
    """Read a mapping file, or raise InputError with the line of its first fault."""
    file = TomlFile.read(path)
    _check_file(file)
    content = file.content
    own_query = content.get("cypher")

    fragments = among(None) | _node_fragments("supplier", content["supplier"])
    supply_path: tuple[str, ...] = ()
    if not own_query:
        fragments |= _node_fragments("product", content["product"])
        fragments |= _node_fragments("manufacturer", content["manufacturer"])
        supplies = _path_pattern(content["relationships"]["supplies"], with_variables=True)
        required_by = _path_pattern(content["relationships"]["required_by"], with_variables=False)
        fragments["supplies"] = supplies.cypher
        fragments["required_by"] = required_by.cypher
        supply_path = supplies.variables

    named_properties = _named_properties(file)
    properties = _column_properties(named_properties)
    fragments["disrupted"] = f"s.{identifier(properties['disrupted'])}"
    return Layout(
        fragments=fragments,
        properties=properties,
        supply_path=supply_path,
        mapped_as=content.get("network", Path(path).stem),
        needs_query=own_query,
        named_properties=tuple(named_properties),
    )


def _check_file(file: TomlFile) -> None:
    """Check the keys and their types, and that the file has either `cypher` or all sections."""
    has_own_query = "cypher" in file.content
    if has_own_query:
        for section in _SECTIONS_THAT_CYPHER_REPLACES:
            # An empty section does no harm. It is taken out, or its keys would be missed.
            if file.content.pop(section, None):
                raise file.error([section], messages.mapping_section_beside_cypher(section))
    file.checked(_file_schema())
    if not has_own_query:
        for section in _SECTIONS:
            if section not in file.content:
                raise file.error([], messages.mapping_section_missing(section))


def _file_schema() -> type[msgspec.Struct]:
    """Build the struct of a whole mapping file."""
    optional: dict[str, Annotation] = {"network": _Text, "cypher": _Text}
    for section in _SECTIONS_THAT_CYPHER_REPLACES:
        optional[section] = _section_schema(section)
    return _struct("mapping", {"supplier": _section_schema("supplier")}, optional)


def _section_schema(section: str) -> type[msgspec.Struct]:
    """Build the struct of a section. It has a key for each declared column, also a new one."""
    columns = {column.graph_property: _Text for column in columns_of(_SECTIONS[section])}
    if section == "relationships":
        return _struct(section, {"supplies": _Steps, "required_by": _Steps}, columns)
    return _struct(section, {"label": _Text, "key": _Text}, {"name": _Text} | columns)


def _struct(
    name: str, required: Mapping[str, Annotation], optional: Mapping[str, Annotation]
) -> type[msgspec.Struct]:
    """Build a struct that takes these keys, with these types, and no others."""
    fields: list[tuple[str, Annotation] | tuple[str, Annotation, None]] = list(required.items())
    for key, wanted in optional.items():
        fields.append((key, wanted | None, None))  # the third is the default
    return msgspec.defstruct(name, fields, forbid_unknown_fields=True)


def _named_properties(file: TomlFile) -> list[_NamedProperty]:
    """List the file's optional lines, each of which names a property in the graph."""
    named = []
    for section in _SECTIONS:
        for key, name in file.content.get(section, {}).items():
            if key not in _REQUIRED_KEYS:
                named.append(_NamedProperty(section, key, name))
    return named


def _column_properties(named_properties: Sequence[_NamedProperty]) -> dict[str, str]:
    """Return the property from which each column is read, by the column's name.

    A column that the file does not name is read from its usual property, if that has the column's
    full name. So `recovery_cost` counts unasked, but not a product's `weight`: it may be kilograms.
    Nor does a column of format 2, since a mapping that is older than it must keep its answers.
    """
    chosen = {(_SECTIONS[named.section], named.key): named.name for named in named_properties}
    properties = {}
    for column in COLUMNS.values():
        line = (column.of, column.graph_property)
        if line in chosen:
            properties[column.name] = chosen[line]
        elif column.graph_property == column.name and column.name not in FORMAT_2_COLUMNS:
            properties[column.name] = column.graph_property
    return properties


def _node_fragments(section: str, keys: Mapping[str, str]) -> dict[str, str]:
    """Return the Cypher for a section's label, for which of its nodes count, its id and name."""
    node = _VARIABLES[section]
    id_value = f"{node}.{identifier(keys['key'])}"
    name_value = f"{node}.{identifier(keys.get('name', keys['key']))}"
    id_text = f"toStringOrNull({id_value})"
    # A mapped label may be one that loads use too. Their nodes stay out of the mapped network.
    is_not_loaded = (
        f"({node}.network IS NULL OR NOT EXISTS {{ MATCH (loaded:RssNetwork) "
        f"WHERE loaded.network = {node}.network AND loaded.loaded_by IS NOT NULL }})"
    )
    return {
        f"{section}_label": identifier(keys["label"]),
        f"{section}_scope": f"{id_value} IS NOT NULL AND {is_not_loaded}",
        f"{section}_id": id_text,
        f"{section}_name": f"coalesce(toStringOrNull({name_value}), {id_text})",
    }


def _path_pattern(steps: str | list[str], *, with_variables: bool) -> _PathPattern:
    """Turn relationship types into Cypher.

    ["<ORDERS", "SOLD_TO"] becomes <-[r0:`ORDERS`]-(r1)-[r2:`SOLD_TO`]->, or the same without r0,
    r1 and r2. Through those variables a query reads the properties along the way.
    """
    if isinstance(steps, str):
        steps = [steps]
    count = 2 * len(steps) - 1  # the relationships, and the nodes between them
    variables = [f"r{number}" if with_variables else "" for number in range(count)]
    cypher = ""
    for position, step in enumerate(steps):
        if position > 0:
            cypher += f"({variables[2 * position - 1]})"
        relationship = f"[{variables[2 * position]}:{identifier(step.removeprefix('<'))}]"
        cypher += f"<-{relationship}-" if step.startswith("<") else f"-{relationship}->"
    return _PathPattern(cypher, tuple(variables))


def check_properties(store: NetworkStore, tx: Transaction) -> None:
    """Raise InputError if the mapping names a property that the graph does not have.

    Without this check a misspelt cost would count as 1, and a misspelt flag as operating.
    """
    found_by_section: dict[str, _PropertiesFound] = {}
    for section, key, name in store.layout.named_properties:
        if section not in found_by_section:
            found_by_section[section] = _find_properties(store, tx, section)
        found = found_by_section[section]
        if name in found.names:
            continue
        if section == "supplier" and key in _SET_BY_DISRUPT:
            # No node need have these before the first disruption. Only a like name is suspect.
            is_mistake = _resembles_unused_property(store.layout, key, name, found.names)
        else:
            is_mistake = found.has_holders
        if is_mistake:
            guesses = near(name, found.names)
            raise InputError(messages.mapping_property_unknown(section, key, name, guesses))


def _find_properties(store: NetworkStore, tx: Transaction, section: str) -> _PropertiesFound:
    """Ask which properties a section's nodes have, or for [relationships] the supply paths."""
    fragments = store.layout.fragments
    if section == "relationships":
        pattern = f"(:{fragments['supplier_label']}){fragments['supplies']}()"
        holders = ", ".join(store.layout.supply_path)
    else:
        label = fragments[f"{section}_label"]
        pattern = f"(n:{label})"
        holders = "n"
    row = store.run(tx, "internal/property_keys", {"pattern": pattern, "holders": holders})[0]
    return _PropertiesFound(names=row["keys"], has_holders=row["matches"] > 0)


def _resembles_unused_property(layout: Layout, key: str, name: str, present: list[str]) -> bool:
    """Tell whether the graph has a property spelt much like `name`, from which no column is read.

    For the flag `disrupted`, only a difference in letter case or spacing counts.
    """
    unused = set(present) - set(layout.properties.values())
    least_likeness = 1.0 if key == "disrupted" else 0.8
    folded = [fold(other) for other in unused]
    return bool(get_close_matches(fold(name), folded, cutoff=least_likeness))
