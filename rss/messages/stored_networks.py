"""Messages about a network in Neo4j: choosing it, its state, and what a pull finds wrong in it."""

import shlex
from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message, worded
from rss.wording import did_you_mean


def _all_quoted(names: Sequence[str]) -> str:
    """List all the names, each in quotes."""
    return ", ".join(map(repr, names))


# Choosing a network.


@message
def network_name_is_invalid(to: Audience, longest: int) -> str:
    return f"A network's name must be 1 to {longest} characters of text."


@message
def event_name_is_invalid(to: Audience, longest: int, separator: str) -> str:
    return f"An event's name must be 1 to {longest} characters of text, without '{separator}'."


@message
def database_holds_no_network(to: Audience, uri: str) -> str:
    how = to.choose(terminal="'rss load FILE', try 'rss demo',", python="Graph.load,")
    draft = to.choose(terminal="'rss mapping -o FILE'", python="Graph.guess_mapping")
    return (
        f"Neo4j at {uri} holds no supply network. Load one with {how} or describe your own graph "
        f"with {to.option('mapping')}. {draft} drafts that file."
    )


@message
def network_needs_its_mapping(to: Audience, names: Sequence[str]) -> str:
    which = "network" if len(names) == 1 else "each of the networks"
    return (
        f"A mapping file describes {which} {_all_quoted(names)}. "
        f"Name that file with {to.option('mapping')}."
    )


@message
def network_is_unknown(
    to: Audience, name: str, guesses: Sequence[str], networks: Sequence[str]
) -> str:
    hint = did_you_mean(guesses)
    return f"There is no network {name!r}{hint}. The networks are {_all_quoted(networks)}."


@message
def network_must_be_chosen(to: Audience, networks: Sequence[str]) -> str:
    listed = _all_quoted(networks)
    return f"There are several networks: {listed}. Choose one with {to.option('network')}."


@message
def network_format_is_newer(to: Audience, name: str, version: object, known: int) -> str:
    return (
        f"Network {name!r} is stored in format version {version}, which is newer than this rss "
        f"knows ({known}). Upgrade rss; nothing was changed."
    )


@message
def mapped_graph_shares_a_name(to: Audience, name: str) -> str:
    return (
        f"A mapped graph and another network would share the name {name!r}, and so their plans. "
        f"Give one of them another name, with {to.option('network')} or in the mapping file."
    )


@message
def subgraph_needs_py2neo(to: Audience) -> str:
    return "A Subgraph needs py2neo: use rss.connect(py2neo.Graph(...))."


@message
def subgraph_needs_a_stored_plan(to: Audience) -> str:
    return "Only a stored plan has a Subgraph. Optimize without dry_run."


# Other writers, and jobs that were cut short.


@message
def network_keeps_changing(to: Audience, name: str, part: str | None = None) -> str:
    """`part` names the table of a mapping, or the nodes, in which the last change was seen."""
    if part is None:
        return f"Network {name!r} keeps changing while it is read. Try again in a moment."
    return (
        f"Network {name!r} keeps changing while it is read ({part}). Try again when the job that "
        "writes it has ended. A query must give the same rows each time, so it cannot return "
        "rand() or the time of day."
    )


@message
def another_job_took_over(to: Audience, name: str) -> str:
    return f"Another load or delete took over network {name!r}. Try again when that one has ended."


@message
def administrator_must_create_constraints(
    to: Audience, refusal: str, statements: Sequence[str]
) -> str:
    return (
        f"{worded(refusal, to)} rss needs some before its first write. Have an administrator run "
        f"this once: {'; '.join(statements)};"
    )


@message
def command_on_a_network(to: Audience, action: str, name: str) -> str:
    # A name that starts with a dash would be taken for a flag.
    argument = f"--network={name}" if name.startswith("-") else name
    return to.choose(
        terminal=shlex.join(["rss", "networks", action, argument]),
        python=f"rss.connect(network={name!r}).{action}()",
    )


@message
def network_is_incomplete(to: Audience, name: str, command: str) -> str:
    flag = "" if name == "default" else f" --network={shlex.quote(name)}"
    export = to.choose(
        terminal=f"rss export --incomplete -o FILE{flag}", python="Graph.pull(incomplete=True)"
    )
    load = to.choose(terminal=f"rss load FILE --replace{flag}", python="replace=True")
    accept = worded(command_on_a_network("accept", name), to)
    delete = worded(command_on_a_network("delete", name), to)
    return (
        f"Network {name!r} is incomplete: a load or delete is still running or was cut short. "
        f"If that cannot be finished, you can export what is there ({export}), replace it from "
        f"another file or a backup ({load}), accept it as it is ({accept}), or delete it "
        f"({delete}). To finish it, run: {command}"
    )


# What a pull finds wrong.


@message
def stored_value_is_unusable(
    to: Audience,
    title: str,
    entity: str,
    names: Sequence[str],
    allowed: str,
    count: int,
    may_be_twice: bool,
) -> str:
    """`title` names the property. `names` is a firm, or a product and its manufacturer.

    For a supply edge, the supplier comes before those two.
    """
    if entity == "supply edge":
        whose = f"from {names[0]!r} to {names[1]!r} of {names[2]!r}"
    else:
        whose = " of ".join(map(repr, names))
    sentence = f"The {title} of {entity} {whose} is not {allowed}"
    if count > 1:
        sentence += f" (nor are {count - 1:,} more)"
    if may_be_twice:
        sentence += ", or the cypher of the mapping gives two"
    return f"{sentence}. Correct or remove it in Neo4j."


@message
def mapped_time_is_unusable(to: Audience, error: str) -> str:
    return f"{error} If it is a duration, or a text such as '3 weeks', return it from [tables]."


@message
def some_product_weight_is_unusable(to: Audience) -> str:
    return "A product's weight is not a number that is 0 or more. Correct it."


@message
def manufacturer_node_has_no_id(to: Audience, network: str) -> str:
    return (
        f"A manufacturer node of network {network!r} has no id or name. Give it one, or set its "
        "network property to keep it apart."
    )


@message
def supplier_node_has_no_id(to: Audience, product: str | None) -> str:
    return f"A supplier of product {product!r} has no id, name or key. Set one."


@message
def supplier_is_outside_the_network(
    to: Audience, supplier: str, product: str | None, network: str, is_mapped: bool
) -> str:
    fix = "Check the mapping's [supplier]" if is_mapped else "Set its network property"
    return (
        f"Supplier {supplier!r} supplies product {product!r} but is not in network {network!r}. "
        f"{fix}, or remove that relationship."
    )


@message
def supplier_key_is_a_list(to: Audience) -> str:
    return "A supplier's key is a list. Use a text or a number as the key."


@message
def supplier_nodes_share_an_id(to: Audience, supplier: str, count: int) -> str:
    return (
        f"{count} supplier nodes are known as {supplier!r}, so a plan could not tell them apart. "
        "Merge them, or give each an id of its own."
    )


@message
def mapping_finds_nothing(to: Audience, entity: str) -> str:
    what = {
        "supplier": "supplier",
        "product": "product that a manufacturer requires",
        "supply edge": "supply relationship",
    }
    return (
        f"The mapping finds no {what[entity]} in this graph. Check its labels, keys, relationship "
        "types and their directions; all are case-sensitive."
    )


@message
def mapping_query_lacks_a_column(to: Audience, place: str, column: str) -> str:
    return (
        f"{place}: the query returns no column {column!r}. End it with "
        "RETURN ... AS manufacturer, ... AS product, ... AS supplier."
    )


@message
def mapping_query_returns_no_key(to: Audience, place: str, column: str) -> str:
    return (
        f"{place}: the query must return a text or a number as {column}. "
        "Return a property, such as n.id, not the node."
    )
