"""What is said about a graph that was saved as files."""

from collections.abc import Mapping, Sequence

from rss.messages.audiences import Audience
from rss.messages.findings import option_with_gap
from rss.messages.message import message
from rss.wording import counted, quoted, some, some_quoted

_SHOWN = 20
_TELLING_TYPES = "SUPPLIES, BUYS_FROM, USED_AT or PART_OF"


def _label_options(to: Audience) -> str:
    """Name the three options that may each take a label."""
    supplier, product, buyer = (
        option_with_gap(to, role, "LABEL") for role in ("supplier", "product", "manufacturer")
    )
    return f"{supplier}, {product} and {buyer}"


# The files


@message
def files_of_a_graph(to: Audience, labels: Sequence[str]) -> str:
    if len(labels) == 1:
        return labels[0]
    return f"{labels[0]} with {counted(len(labels) - 1, 'other table')}"


@message
def graphml_damaged(to: Audience, label: str, cause: str) -> str:
    return f"{label} is no valid GraphML: {cause}. Export it again."


@message
def graphml_declares_entities(to: Audience, label: str) -> str:
    return f"{label} declares XML entities, which are not read. Export it without a DOCTYPE."


@message
def graphml_has_hyperedges(to: Audience, label: str) -> str:
    return (
        f"{label} has hyperedges, which are not read. Write each as edges to a node for the part."
    )


@message
def graph_has_no_relationships(to: Audience, label: str) -> str:
    return f"{label} is part of a graph, but no relationships came with it. Give those too."


@message
def header_has_no_data(to: Audience, label: str) -> str:
    return (
        f"{label} has a header but no rows. If they are in another file, name the two alike, "
        "as parts_header.csv and parts.csv are."
    )


@message
def graph_beside_tables_left_out(to: Audience, label: str) -> str:
    return (
        f"{label} holds a graph, and was left out since supply tables came with it. "
        "To read the graph, name its files or sheets."
    )


@message
def node_id_is_repeated(to: Audience, where: str, key: str, first: str) -> str:
    return (
        f"{where}: The id {quoted(key)} is also that of another node ({first}). Give each node its "
        "own id, or each kind its own id space, as in ':ID(Part)'."
    )


@message
def relationship_lacks_an_end(to: Audience, where: str) -> str:
    return f"{where}: The relationship has only one end. Fill in the other, or delete the row."


@message
def relationship_lacks_id_space(to: Audience, where: str) -> str:
    return (
        f"{where}: The nodes' ids are in id spaces, but this table's header names none. "
        "Write it as in ':START_ID(Supplier)'."
    )


@message
def relationship_to_unknown_node(to: Audience, where: str, key: str) -> str:
    return (
        f"{where}: No node has the id {quoted(key)}. "
        "Give all the tables of nodes, or mend or delete the row."
    )


# What cannot be told


@message
def saved_graph_shows_no_supply(
    to: Audience, label: str, labels: Sequence[str], types: Sequence[str]
) -> str:
    return (
        f"{label} holds a graph that does not show who supplies what. Its labels are "
        f"{some_quoted(labels, _SHOWN) or 'missing'}, and its types are "
        f"{some_quoted(types, _SHOWN) or 'missing'}. Name the labels with {_label_options(to)}, or "
        f"the types that mean supply with {option_with_gap(to, 'keep', 'type=TYPE')}. If supply "
        "leads through further nodes, such as contracts, read the graph in Neo4j with a mapping."
    )


@message
def several_types_may_be_supply(to: Audience, label: str, types: Sequence[str]) -> str:
    return (
        f"{label} does not show which of the types {some_quoted(types, _SHOWN)} count. Leave the "
        f"others out with {option_with_gap(to, 'drop', 'type=TYPE')}, or name all that count with "
        f"{option_with_gap(to, 'keep', 'type=TYPE')}. If they are parts, name their column with "
        f"{to.column_option('product')}."
    )


@message
def node_is_firm_and_part(to: Audience, where: str, name: str) -> str:
    return (
        f"{where}: {quoted(name)} supplies as a firm does, but is needed as a part is. Give each "
        "node a label such as Supplier, Part or Plant: in a table of nodes, or in the columns "
        f"source_type and target_type. Other labels are named with {_label_options(to)}."
    )


@message
def bill_has_no_direction(to: Audience, label: str, link_type: str) -> str:
    which = f"of type {quoted(link_type)}" if link_type else "with no type"
    return (
        f"{label} has relationships {which} between parts, and does not show which end is the "
        "assembly. Give them the type PART_OF or HAS_PART."
    )


@message
def edge_has_no_direction(to: Audience, where: str, one: str, other: str) -> str:
    return (
        f"{where}: The edge is undirected, so it does not say which of {quoted(one)} and "
        f"{quoted(other)} supplies the other. Save the graph with edges from supplier to buyer."
    )


@message
def middle_layer_is_unclear(to: Audience, label: str) -> str:
    return (
        f"{label} has three layers of nodes, and does not say whether the middle one is parts or "
        f"firms. Give the edges a type such as {_TELLING_TYPES}, or give each node a type such as "
        "Supplier, Part or Plant."
    )


@message
def node_lacks_property(to: Audience, where: str, node: str, name: str) -> str:
    return f"{where}: {quoted(node)} has no {quoted(name)}. Fill it in, or name another property."


@message
def choose_a_saved_network(to: Audience, label: str, networks: Sequence[str]) -> str:
    return (
        f"{label} holds the networks {some_quoted(networks, _SHOWN)}. "
        f"Choose one with {option_with_gap(to, 'keep', 'network=NAME')}."
    )


# What was assumed, and what was not used


@message
def labels_are_not_known(to: Audience, labels: Sequence[str]) -> str:
    return f"It is not plain what the nodes labelled {some_quoted(labels, _SHOWN)} are."


@message
def labels_were_taken_for(to: Audience, roles: Mapping[str, str]) -> str:
    guesses = [
        f"{quoted(label)} for {'parts' if role == 'product' else 'firms'}"
        for label, role in roles.items()
    ]
    return f"Going by their relationships, rss took {some(guesses, _SHOWN)}."


@message
def name_the_labels(to: Audience) -> str:
    return f"Name the labels with {_label_options(to)}."


@message
def type_does_not_say(to: Audience, link_type: str) -> str:
    if link_type:
        return f"The type {quoted(link_type)} does not say who supplies or needs what."
    return "The relationships have no type that says who supplies or needs what."


@message
def relationship_was_read_as(to: Audience, giver: str, reading: str, taker: str) -> str:
    return f"They were read like this one: {quoted(giver)} {reading} {quoted(taker)}."


@message
def give_a_telling_type(to: Audience) -> str:
    return f"If that is wrong, give them a type such as {_TELLING_TYPES}."


@message
def graph_parts_not_used(
    to: Audience, label: str, labels: Mapping[str, int], types: Mapping[str, int]
) -> str:
    nodes = [f"{counted(count, 'node')} labelled {quoted(name)}" for name, count in labels.items()]
    links = [
        counted(count, "relationship") + (f" of type {quoted(name)}" if name else " with no type")
        for name, count in types.items()
    ]
    return f"{label}: These parts of the graph were not used: {some(nodes + links, 2 * _SHOWN)}."


@message
def nodes_are_in_no_supply(to: Audience, label: str, nodes: Sequence[str]) -> str:
    names = some_quoted(nodes)
    return f"{label}: These nodes have no part in any supply, and were left out: {names}."


@message
def supply_counts_for_all_plants(to: Audience, where: str, count: int) -> str:
    return (
        f"{where}: A plant is named on {counted(count, 'relationship')} from a supplier. With a "
        "bill, a part's suppliers count for all its users. To keep them apart, give each plant "
        "its own node for the part."
    )
