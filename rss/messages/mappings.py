"""Messages about a mapping file and its queries."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message
from rss.wording import counted, did_you_mean, quoted, some_quoted


@message
def mapping_section_beside_cypher(to: Audience, section: str) -> str:
    return f"with cypher, [{section}] is not used. Remove one of them"


@message
def mapping_section_missing(to: Audience, section: str) -> str:
    return f"[{section}] is missing. Add it, or give your own queries under [tables]"


@message
def mapping_property_unknown(
    to: Audience, section: str, key: str, name: str, guesses: Sequence[str]
) -> str:
    holder = "supply relationship" if section == "relationships" else f"{section} node"
    return (
        f"No {holder} has the property {name!r}{did_you_mean(guesses)}. "
        f"Correct or remove {key} under [{section}] in the mapping file."
    )


@message
def mapping_tries_to_write(to: Audience) -> str:
    return "The mapping's cypher must only read. Take out what writes."


@message
def mapping_section_beside_item(to: Audience, section: str) -> str:
    return f"[item] stands for both [product] and [manufacturer]. Remove it or [{section}]"


@message
def mapping_value_needs_a_query(to: Audience, section: str, key: str) -> str:
    owner = "manufacturer" if key == "value_per_day" or section == "manufacturer" else "product"
    column = f"{owner}_weight" if key == "weight" else key
    return (
        f"here [{section}] takes only label, key and name. Remove {key}, and let a query return "
        f"that property AS {column}"
    )


@message
def mapping_list_fits_no_labels(to: Audience, line: str, labels: Sequence[str]) -> str:
    return f"give one {line} for all labels, or one for each of {some_quoted(labels)} in that order"


@message
def mapping_option_needs_tables(to: Audience, option: str) -> str:
    return f"{option} says how to read the queries under [tables], and there are none. Remove it"


# A mapping's own queries


@message
def query_tries_to_write(to: Audience, place: str) -> str:
    return f"{place}: the query must only read. Take out the clause or the procedure that writes."


@message
def query_returns_nothing(to: Audience, place: str) -> str:
    return f"{place}: the query returns no column. End it with RETURN ... AS supplier, or the like."


@message
def query_fails(to: Audience, place: str, complaint: str) -> str:
    return f"{place}: Neo4j cannot run the query. Correct it. Neo4j says: {complaint}"


@message
def query_cell_is_no_value(to: Audience, table: str, row: int, column: str, kind: str) -> str:
    if kind == "point":
        return f"{table}, row {row}: {quoted(column)} is a point. Return a supplier's AS place."
    return (
        f"{table}, row {row}: {quoted(column)} is a {kind}. Return one of its properties, such as "
        f"n.id, not the {kind}."
    )


@message
def place_is_not_on_the_earth(to: Audience, table: str, row: int) -> str:
    return (
        f"{table}, row {row}: 'place' is no point on the earth. Return one such as "
        "point({latitude: 47.6, longitude: -122.3}), or null."
    )


@message
def query_column_is_not_understood(
    to: Audience,
    table: str,
    column: str,
    guesses: Sequence[str],
    kind: str | None,
    has_supplier: bool,
) -> str:
    """`kind` is that of the table, if the column is known but belongs in another kind."""
    if kind:
        return (
            f"{table}: the column {quoted(column)} is not read beside these other columns, which "
            f"make it a {kind}. Return it from a table of its own, or take it out."
        )
    if has_supplier:
        keep = f"To keep it as an attribute of the supplier, call it {quoted('supplier_' + column)}"
    else:
        keep = (
            f"To keep it as an attribute of an item, call it {quoted('item_' + column)} in a table "
            "of items, stock or sales"
        )
    return (
        f"{table}: the column {quoted(column)} is not understood{did_you_mean(guesses)}. "
        f"Give it another name with AS, or take it out. {keep}."
    )


@message
def query_is_no_usable_table(
    to: Audience, table: str, columns: Sequence[str], kind: str, unread: Sequence[str]
) -> str:
    advice = {
        "bill of materials": "It says who needs what. Add a table with part and supplier",
        "vendor list": "It says who sells what. Add a table with parent and component, or add "
        "the column manufacturer",
        "buyer-seller list": "Beside tables that name products, it needs the column product",
    }
    otherwise = (
        "Name them with AS: a key such as part, supplier or manufacturer, and values such as "
        "on_hand, demand_per_day or recovery_days"
    )
    not_understood = f" Not understood: {some_quoted(unread)}." if unread else ""
    return (
        f"{table} cannot be used with the columns {some_quoted(columns, len(columns))}."
        f"{not_understood} {advice.get(kind, otherwise)}."
    )


@message
def query_column_is_always_null(to: Audience, table: str, column: str) -> str:
    return (
        f"{table}: the column {quoted(column)} is null in every row. Check the spelling of its "
        "property; it is case-sensitive."
    )


@message
def bill_needs_item_section(to: Audience, table: str) -> str:
    return f"{table} is a bill of materials. Add [item], with the label and the key of its nodes."


@message
def tables_state_no_need(to: Audience, file: str) -> str:
    return (
        f"{file}: no table says who needs what. Add one with manufacturer, product and supplier, "
        "or one with parent and component and one with part and supplier."
    )


@message
def table_cannot_be_read(to: Audience, problem: str) -> str:
    """`problem` is a message of the reading, in words for the author of a mapping."""
    return problem


@message
def key_has_no_node(  # noqa: PLR0913
    to: Audience,
    place: str,
    column: str,
    key: str,
    label: str,
    section: str,
    guesses: Sequence[str],
    further: int,
) -> str:
    others = f" The same holds for {counted(further, 'other key')}." if further else ""
    return (
        f"{place}: no :{label} node has the key {quoted(key)}{did_you_mean(guesses)}.{others} "
        f"As {quoted(column)}, return the property that is the key under [{section}]."
    )


@message
def sold_key_has_two_nodes(to: Audience, place: str, key: str, labels: Sequence[str]) -> str:
    return (
        f"{place}: both a :{labels[0]} and a :{labels[1]} have the key {quoted(key)}, so it is not "
        "clear which is sold. Choose keys that differ, under [product] and [manufacturer]."
    )


@message
def nodes_share_a_key(to: Audience, file: str, label: str, keys: Sequence[str]) -> str:
    return (
        f"{file}: several :{label} nodes have the key {some_quoted(keys)}, and count as one. If "
        "they are not one, choose another key."
    )


@message
def labels_share_a_key(to: Audience, file: str, labels: Sequence[str], keys: Sequence[str]) -> str:
    return (
        f"{file}: among :{' and :'.join(labels)}, several nodes have the key {some_quoted(keys)}. "
        "Choose a key that no two of them share, such as a name, and return it in the queries."
    )


@message
def node_wins_over_table(
    to: Audience, file: str, column: str, node_property: str, suppliers: Sequence[str]
) -> str:
    return (
        f"{file}: a table's {column} differs from the property {quoted(node_property)} of "
        f"{some_quoted(suppliers)}. The property counts, since a stop and a restart "
        "write it. Remove it from the node to let the table count."
    )


@message
def namesakes_are_two_firms(to: Audience, file: str, names: Sequence[str]) -> str:
    return (
        f"{file}: a supplier and a manufacturer are both called {some_quoted(names)}. They count "
        "as two firms, since they are not known to be one node. If equal keys mean one firm, add "
        'numbering = "shared" at the top of the file. If not, add numbering = "separate".'
    )


@message
def names_confuse_two_nodes(to: Audience, supplier: str, manufacturer: str) -> str:
    return (
        f"Supplier {quoted(supplier)} and manufacturer {quoted(manufacturer)} cannot be told from "
        "other nodes by their keys and names. Choose another name or key in the mapping file."
    )


@message
def cypher_columns_are_not_read(to: Audience, label: str, columns: Sequence[str]) -> str:
    return (
        f"{label}: not read: {some_quoted(columns)}. Call a supplier's attribute such as its "
        "country supplier_country, and its point place. To read other columns, move the query "
        "under [tables]."
    )


@message
def cypher_gives_two_attributes(to: Audience, label: str, column: str, keys: Sequence[str]) -> str:
    return f"{label}: {quoted(column)} has several values for {some_quoted(keys)}, so none counts."


@message
def cypher_may_be_a_bill(to: Audience, label: str, products: Sequence[str]) -> str:
    return (
        f"{label}: nobody supplies {some_quoted(products)}, but a manufacturer has that key. If "
        "the query gives a bill of materials, add [item] with the label and the key of its nodes."
    )


@message
def supplier_has_several_points(to: Audience, file: str, names: Sequence[str]) -> str:
    return (
        f"{file}: the supplier nodes have the points {some_quoted(names)}, so none is taken as "
        "their place. Return the right one AS place, from a query under [tables]."
    )
