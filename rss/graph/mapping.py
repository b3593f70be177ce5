"""Read a mapping file, which says where the supply model is in a graph with other labels.

    [supplier]                    [relationships]
    label = "Vendor"              supplies = "SELLS"
    key = "number"                required_by = ["<ORDERS", "<PURCHASED"]
    recovery_cost = "fee"

`[product]` and `[manufacturer]` are like `[supplier]`, and `[item]` stands for both in a bill. The
user's own queries may stand in for `[relationships]`: any number under `[tables]`, or one as
`cypher`. `read_mapping` turns the file into a `Layout`, whose pieces of Cypher fill the slots of
rss's queries. `check_properties` looks for misspelt properties.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, NamedTuple

import msgspec

from rss.errors import InputError, UsageError, message_of
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import SET_BY_DISRUPT, Layout, NodeLabel, OwnQuery, among
from rss.graph.queries import filled, identifier
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import FORMAT_2_COLUMNS
from rss.io.options import ReadOptions
from rss.messages import mappings as messages
from rss.messages.audiences import MAPPING, addressing
from rss.model.columns import COLUMNS, ITEM_COLUMNS, Entity, columns_of
from rss.model.names import fold, near
from rss.toml_file import Annotation, TomlFile

# Each section of the file, and what it describes.
_SECTIONS: dict[str, Entity] = {
    "supplier": "supplier",
    "product": "product",
    "manufacturer": "manufacturer",
    "relationships": "supply edge",
}
_SECTIONS_OF_LABELS = ("product", "manufacturer", "relationships")
# What rss's queries call the node of each section.
_VARIABLES = {"supplier": "s", "product": "p", "manufacturer": "m"}
# Every other key of a section is optional, and names a property.
_REQUIRED_KEYS = ("label", "key", "supplies", "required_by")

# The types of the file's values. A text is not blank, and a step is more than a "<".
_Text = Annotated[
    str, msgspec.Meta(pattern=r"\A(?!\s*\Z)[^\x00]*\Z", description="a text in quotes")
]
_Texts = Annotated[
    _Text | Annotated[list[_Text], msgspec.Meta(min_length=1)],
    msgspec.Meta(description="a text in quotes, or a list of them"),
]
_Step = Annotated[str, msgspec.Meta(pattern=r"\A(?!<?\Z)[^\x00]*\Z")]
_Steps = Annotated[
    _Step | Annotated[list[_Step], msgspec.Meta(min_length=1, max_length=10)],
    msgspec.Meta(
        description='a relationship type or a list of up to 10, each "TYPE", or "<TYPE" for one '
        "that points the other way"
    ),
]
# The options of `rss.read` that a query cannot express.
_READ_OPTIONS: dict[str, Annotation] = {
    "currency": _Text,
    "rates": dict[str, Annotated[float, msgspec.Meta(description="a number")]],
    "decimal": _Text,
    "missing": str | list[str],
    "split": str | list[str],
    "numbering": _Text,
}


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
    nodes = _node_kinds(file)

    fragments = among(None)
    for role, labels in nodes.items():
        fragments |= _node_fragments(role, labels)
    supply_path: tuple[str, ...] = ()
    if "relationships" in content:
        supplies = _path_pattern(content["relationships"]["supplies"], with_variables=True)
        required_by = _path_pattern(content["relationships"]["required_by"], with_variables=False)
        fragments["supplies"] = supplies.cypher
        fragments["required_by"] = required_by.cypher
        supply_path = supplies.variables

    named_properties = _named_properties(file)
    properties = _column_properties(named_properties)
    fragments["disrupted"] = f"s.{identifier(properties['disrupted'])}"
    layout = Layout(
        fragments=fragments,
        properties=properties,
        supply_path=supply_path,
        mapped_as=content.get("network", Path(path).stem),
        named_properties=tuple(named_properties),
        file=file.label,
        node_kinds=nodes,
        is_bill=_is_bill(nodes),
    )
    return _with_queries(layout, file)


def mapping_files(folder: Path) -> dict[str, Path]:
    """Find the TOML files of a folder that describe suppliers' nodes, by their network's name."""
    found: dict[str, Path] = {}
    for path in sorted(folder.glob("*.toml")):
        with suppress(InputError):  # it may be any other program's file
            content = TomlFile.read(path).content
            if isinstance(content.get("supplier"), dict):
                found.setdefault(str(content.get("network", path.stem)), path)
    return found


def _node_kinds(file: TomlFile) -> dict[str, list[NodeLabel]]:
    """Return the labels of each kind of node that a section describes. [item] describes two."""
    kinds = {role: _labels_of(file, role) for role in _VARIABLES if role in file.content}
    if "item" in file.content:
        kinds["product"] = kinds["manufacturer"] = _labels_of(file, "item")
    return kinds


def _labels_of(file: TomlFile, section: str) -> list[NodeLabel]:
    """Return a section's labels. It gives one key and one name for all, or a list of each."""
    lines = file.content[section]
    labels = [lines["label"]] if isinstance(lines["label"], str) else lines["label"]

    def for_each_label(line: str) -> list[str]:
        """Return the property that a line names for each label."""
        properties = lines[line]
        if isinstance(properties, str):
            return [properties] * len(labels)
        if len(properties) != len(labels):
            raise file.error([section, line], messages.mapping_list_fits_no_labels(line, labels))
        return properties

    keys = for_each_label("key")
    names = for_each_label("name") if "name" in lines else keys
    return list(map(NodeLabel, labels, keys, names))


def _is_bill(nodes: Mapping[str, Sequence[NodeLabel]]) -> bool:
    """Tell whether the products and the manufacturers have the same labels and the same keys."""
    if "product" not in nodes or "manufacturer" not in nodes:
        return False
    of_products = {(each.label, each.key) for each in nodes["product"]}
    return of_products == {(each.label, each.key) for each in nodes["manufacturer"]}


def _with_queries(layout: Layout, file: TomlFile) -> Layout:
    """Add the file's own queries to its layout, with the options for reading their rows.

    Beside [tables] or [item], what `cypher` or [relationships] gives is one more table.
    """
    content = file.content
    tables = [
        _own_query(file, ("tables", name), cypher)
        for name, cypher in content.get("tables", {}).items()
    ]
    has_tables = "tables" in content or "item" in content
    if "cypher" in content:
        query = _own_query(file, ("cypher",), content["cypher"])
        if not has_tables and not layout.is_bill:
            _check_no_read_options(file)
            return replace(layout, needs_query=query)
        tables.insert(0, query)
    elif "relationships" in content:
        if not has_tables:
            _check_no_read_options(file)
            return layout
        query = _own_query(file, ("relationships",), _relationships_as_table(layout))
        tables.insert(0, replace(query, is_generated=True))
    return replace(layout, tables=tuple(tables), read_options=_read_options(file))


def _own_query(file: TomlFile, keys: tuple[str, ...], cypher: str) -> OwnQuery:
    """Return the query that stands at some keys of the file."""
    name = keys[-1]
    title = f"table {name}" if keys[0] == "tables" else name
    place = f"{file.label}, line {file.line_of(keys)}, {title}"
    return OwnQuery(name, cypher, f"{file.label}, {title}", place)


def _relationships_as_table(layout: Layout) -> str:
    """Write the query that gives a supply table, from labels and relationship types."""
    holders = {"product": ("p",), "manufacturer": ("m",), "supply edge": layout.supply_path}
    values = ""
    for name, column in COLUMNS.items():
        if column.of in holders and name in layout.properties:
            stored_as = identifier(layout.properties[name])
            candidates = ", ".join(f"{holder}.{stored_as}" for holder in holders[column.of])
            values += f", coalesce({candidates}) AS {name}"
    buyer = "parent" if layout.is_bill else "manufacturer"
    return filled("internal/supply_table", {**layout.fragments, "buyer": buyer, "values": values})


def _check_no_read_options(file: TomlFile) -> None:
    """Refuse an option for reading tables in a file that has none."""
    for option in _READ_OPTIONS:
        if option in file.content:
            raise file.error([option], messages.mapping_option_needs_tables(option))


def _read_options(file: TomlFile) -> ReadOptions:
    """Return the file's options for reading its tables."""
    options = ReadOptions()
    for option in _READ_OPTIONS:
        if option not in file.content:
            continue
        value = file.content[option]
        if option in ("missing", "split"):
            value = (value,) if isinstance(value, str) else tuple(value)
        try:
            with addressing(MAPPING):
                options = replace(options, **{option: value})
        except UsageError as error:
            raise file.error([option], str(message_of(error))) from None
    return options


def _check_file(file: TomlFile) -> None:
    """Check the keys and their types, and that the sections fit each other."""
    content = file.content
    if "cypher" in content:
        for section in _SECTIONS_OF_LABELS:
            # An empty section does no harm. It is taken out, or its keys would be missed.
            if content.get(section) == {}:
                del content[section]
        if "relationships" in content:
            problem = messages.mapping_section_beside_cypher("relationships")
            raise file.error(["relationships"], problem)
    _check_values_have_a_source(file)
    file.checked(_file_schema())
    for section in ("product", "manufacturer"):
        if section in content and "item" in content:
            raise file.error([section], messages.mapping_section_beside_item(section))
    if "cypher" in content or (content.get("tables") and "relationships" not in content):
        return
    for section in ("relationships",) if "item" in content else _SECTIONS_OF_LABELS:
        if section not in content:
            raise file.error([], messages.mapping_section_missing(section))


def _check_values_have_a_source(file: TomlFile) -> None:
    """Refuse a line such as `stock_days = "cover"` where only a query can give that value."""
    content = file.content
    has_only_queries = "relationships" not in content and {"cypher", "tables"} & content.keys()
    columns = {column.graph_property for column in (*COLUMNS.values(), *ITEM_COLUMNS.values())}
    for section in ("item", "product", "manufacturer") if has_only_queries else ("item",):
        lines = content.get(section)
        for key in lines if isinstance(lines, dict) else ():
            if key in columns:
                raise file.error([section, key], messages.mapping_value_needs_a_query(section, key))


def _file_schema() -> type[msgspec.Struct]:
    """Build the struct of a whole mapping file."""
    optional: dict[str, Annotation] = {"network": _Text, "cypher": _Text}
    for section in _SECTIONS_OF_LABELS:
        optional[section] = _section_schema(section)
    optional["item"] = _struct("item", {"label": _Texts, "key": _Texts}, {"name": _Texts})
    optional["tables"] = dict[str, _Text]
    return _struct("mapping", {"supplier": _section_schema("supplier")}, optional | _READ_OPTIONS)


def _section_schema(section: str) -> type[msgspec.Struct]:
    """Build the struct of a section. It has a key for each declared column, also a new one."""
    columns = {column.mapping_key: _Text for column in columns_of(_SECTIONS[section])}
    if section == "relationships":
        return _struct(section, {"supplies": _Steps, "required_by": _Steps}, columns)
    return _struct(section, {"label": _Texts, "key": _Texts}, {"name": _Texts} | columns)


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
    for section in (*_SECTIONS, "item"):
        for key, value in file.content.get(section, {}).items():
            names = [value] if isinstance(value, str) else value
            if key not in _REQUIRED_KEYS:
                named += [_NamedProperty(section, key, name) for name in names]
    return named


def _column_properties(named_properties: Sequence[_NamedProperty]) -> dict[str, str]:
    """Return the property from which each column is read, by the column's name.

    A column that the file does not name is read from its usual property, if that has the column's
    full name. So `recovery_cost` counts unasked, but not a product's `weight`: it may be kilograms.
    Nor does a column of format 2, since a mapping that is older than it must keep its answers.
    """
    chosen = {(_SECTIONS.get(line.section), line.key): line.name for line in named_properties}
    properties = {}
    for column in COLUMNS.values():
        line = (column.of, column.mapping_key)
        if line in chosen:
            properties[column.name] = chosen[line]
        elif column.mapping_key == column.name and column.name not in FORMAT_2_COLUMNS:
            properties[column.name] = column.graph_property
    return properties


def _node_fragments(section: str, labels: Sequence[NodeLabel]) -> dict[str, str]:
    """Return the Cypher for a section's label, for which of its nodes count, its id and name."""
    node = _VARIABLES[section]
    id_value = _property_by_label(node, {each.label: each.key for each in labels})
    name_value = _property_by_label(node, {each.label: each.name for each in labels})
    any_label = "|".join(identifier(each.label) for each in labels)
    id_text = f"toStringOrNull({id_value})"
    # A mapped label may be one that loads use too. Their nodes stay out of the mapped network.
    is_not_loaded = (
        f"({node}.network IS NULL OR NOT EXISTS {{ MATCH (loaded:RssNetwork) "
        f"WHERE loaded.network = {node}.network AND loaded.loaded_by IS NOT NULL }})"
    )
    return {
        f"{section}_label": any_label if len(labels) == 1 else f"({any_label})",
        f"{section}_scope": f"{id_value} IS NOT NULL AND {is_not_loaded}",
        f"{section}_id": id_text,
        f"{section}_name": f"coalesce(toStringOrNull({name_value}), {id_text})",
    }


def _property_by_label(node: str, properties: Mapping[str, str]) -> str:
    """Write the Cypher for a node's property, whose name may depend on the node's label."""
    values = {label: f"{node}.{identifier(name)}" for label, name in properties.items()}
    if len(set(values.values())) == 1:
        return next(iter(values.values()))
    cases = [f"WHEN {node}:{identifier(label)} THEN {value}" for label, value in values.items()]
    return f"CASE {' '.join(cases)} END"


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
        if section == "supplier" and key in SET_BY_DISRUPT:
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
        label = fragments["product_label" if section == "item" else f"{section}_label"]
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
