"""Messages about loading an input into Neo4j."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message, worded
from rss.wording import counted

_NAMES_SHOWN = 3


def loader(to: Audience) -> str:
    """Name what loads a network, in quotes."""
    return repr(to.choose(terminal="rss load", python="Graph.load"))


# The call itself.


@message
def mapped_graph_takes_no_load(to: Audience) -> str:
    by_option = (
        f"Leave out {to.option('mapping')} to load. A survey of its suppliers goes into an event: "
        f"add {to.option('event', 'NAME')}."
    )
    on_the_page = (
        f"Give another name under {to.option('network')}. For a survey of its suppliers, choose "
        "a named event first."
    )
    fix = to.choose(terminal=by_option, python=by_option, page=on_the_page)
    return f"A mapped graph is used in place. {fix}"


@message
def load_needs_a_reading(to: Audience) -> str:
    return (
        "Graph.load takes the result of rss.read(...), or a SupplyNetwork. "
        "Graph.load_backup takes the path of a backup."
    )


@message
def load_forces_without_replacing(to: Audience) -> str:
    return f"{to.option('force', True)} only goes with {to.option('replace', True)}."


@message
def side_table_cannot_replace(to: Audience) -> str:
    replace = to.option("replace", True)
    return (
        f"The input has values but no supply rows, so {replace} would remove the whole network. "
        f"Load it without {replace}."
    )


@message
def input_has_no_supply_rows(to: Audience) -> str:
    return "The input has no supply rows, so nothing was loaded or removed."


# Nodes that no load made.


@message
def network_was_not_loaded(to: Audience, network: str) -> str:
    return (
        f"Network {network!r} was not made by {loader(to)}, which therefore leaves it alone. "
        f"Give another name with {to.option('network')}."
    )


@message
def node_was_not_loaded(to: Audience, network: str, label: str, key: str) -> str:
    return (
        f"{label} {key!r} is in network {network!r} already, but {loader(to)} did not make it "
        f"and will not change it. Give another name with {to.option('network')}."
    )


@message
def network_holds_unloaded_nodes(to: Audience, network: str, count: int) -> str:
    return (
        f"Network {network!r} also holds {counted(count, 'node')} that no load made. To keep your "
        f"input apart, load it with another {to.option('network')}."
    )


@message
def side_table_needs_a_loaded_network(to: Audience, network: str) -> str:
    return (
        f"Network {network!r} was not made by {loader(to)}, which therefore leaves its nodes "
        "alone. Set their properties in Cypher."
    )


# Replacing.


def _first_quoted(names: Sequence[str]) -> str:
    """List the first few names in quotes, as in "'a', 'b', 'c', ..."."""
    shown = [repr(name) for name in names[:_NAMES_SHOWN]]
    if len(names) > _NAMES_SHOWN:
        shown.append("...")
    return ", ".join(shown)


@message
def replace_would_lose_too_much(
    to: Audience,
    network: str,
    left_out: Sequence[str],
    losses: Sequence[tuple[str, int, int]],
    manufacturers: Sequence[str],
    disrupted: Sequence[str],
) -> str:
    """Each loss is such as ("supply_edges", 40, 90). The two lists name some of what would go."""
    cause = "The source lacks a large share of what is stored, as a cut-off or wrong file does"
    if left_out:
        parts = [worded(part, to) for part in left_out[:_NAMES_SHOWN]]
        if len(left_out) > _NAMES_SHOWN:
            parts.append(f"and {len(left_out) - _NAMES_SHOWN:,} more")
        cause = f"Part of the source was left out ({'; '.join(parts)})"
    phrases = []
    for kind, lost, stored in losses:
        phrase = f"{lost:,} of {counted(stored, kind.removesuffix('s').replace('_', ' '))}"
        if kind == "manufacturers":
            phrase += f" ({_first_quoted(manufacturers)})"
        if kind == "suppliers" and disrupted:
            phrase += f" (disrupted: {_first_quoted(disrupted)})"
        phrases.append(phrase)
    return (
        f"{cause}. {to.option('replace', True)} would remove from network {network!r} "
        f"{', '.join(phrases)}. Nothing was changed. {to.option('dry_run', True)} lists them by "
        f"name, and {to.option('force', True)} removes them all the same."
    )


@message
def refusal_with_warnings(to: Audience, refusal: str, warnings: Sequence[str]) -> str:
    return " ".join(worded(text, to) for text in (refusal, *warnings))


@message
def stopped_supplier_may_be_renamed(
    to: Audience, stopped: str, new: str, taken: int, products: int, command: str
) -> str:
    return (
        f"The stopped supplier {stopped!r} is not in this input, and the new {new!r} supplies "
        f"{taken:,} of its {counted(products, 'product')}. If that is one firm, the damage will "
        f"look too small. Once this is loaded, join them with: {worded(command, to)}"
    )


@message
def more_suppliers_may_be_renamed(to: Audience, count: int) -> str:
    where = to.choose(terminal="--json lists them under 'takeovers'", python="see 'takeovers'")
    return f"The same holds for {count:,} more: {where}."


# Side tables. Each example is a firm; a product and its manufacturer, which may be ""; or a
# supplier and those two.


def _examples(entity: str, examples: Sequence[Sequence[str]]) -> str:
    """List nodes or supply edges, as in "'Acme' to 'seat' of 'Car'"."""
    phrases = []
    for names in examples:
        if entity == "supply edge":
            phrases.append(f"{names[0]!r} to {_product(names[1], names[2])}")
        elif entity == "product":
            phrases.append(_product(names[0], names[1]))
        else:
            phrases.append(repr(names[0]))
    return ", ".join(phrases)


def _product(part: str, manufacturer: str) -> str:
    """Name a product, with its manufacturer if the table gives one."""
    return f"{part!r} of {manufacturer!r}" if manufacturer else repr(part)


@message
def side_table_matches_nothing(
    to: Audience, network: str, entity: str, examples: Sequence[Sequence[str]]
) -> str:
    return (
        f"None of the table's {entity}s ({_examples(entity, examples)}) is in network "
        f"{network!r}. Check {to.option(entity)} and {to.option('network')}."
    )


@message
def side_table_names_unknown_things(
    to: Audience, entity: str, count: int, examples: Sequence[Sequence[str]]
) -> str:
    listed = _examples(entity, examples)
    return f"Left out {counted(count, entity)} that the network lacks, such as {listed}."
