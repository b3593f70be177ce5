"""Messages about changing a stored network: disruptions, merges and leads."""

import shlex
from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.graph_loads import loader
from rss.messages.message import message, worded
from rss.wording import UNPRINTABLE

# Disruptions.


@message
def days_need_suppliers(to: Audience, column: str) -> str:
    return (
        f"{to.option(column)} is set on the suppliers that you select. Name them, or give "
        f"{to.option('where')}."
    )


@message
def days_are_unreadable(to: Audience, column: str, reason: str) -> str:
    return f"{to.option(column)}: {worded(reason, to)}"


@message
def damage_was_not_measured(to: Audience, reason: str) -> str:
    return f"The damage could not be measured. {worded(reason, to)}"


# Merges.


def _for_the_shell(word: str) -> str:
    """Quote a word. Control characters are never printed, so the shell is given their codes."""
    if not UNPRINTABLE.search(word):
        return shlex.quote(word)
    codes = "".join(f"\\x{byte:02x}" for byte in word.encode(errors="backslashreplace"))
    return f"$'{codes}'"


@message
def merge_command(to: Audience, network: str, keep: str, other: str, undo: bool = False) -> str:
    names = [_for_the_shell(keep), _for_the_shell(other)]
    flags = ["--undo"] if undo else []
    if network != "default":
        flags.append(f"--network={_for_the_shell(network)}")
    looks_like_a_flag = keep.startswith("-") or other.startswith("-")
    words = [*flags, "--", *names] if looks_like_a_flag else [*names, *flags]
    undo_argument = ", undo=True" if undo else ""
    return to.choose(
        terminal=f"rss merge {' '.join(words)}",
        python=f"Graph.merge({keep!r}, [{other!r}]{undo_argument})",
    )


@message
def merge_needs_two_suppliers(to: Audience) -> str:
    return "Name the supplier to keep, and at least one other to merge into it."


@message
def merge_needs_a_loaded_network(to: Audience, network: str) -> str:
    return (
        f"Network {network!r} was not made by {loader(to)}, so rss leaves its nodes alone. "
        "Merge them in Cypher."
    )


@message
def merge_finds_several_nodes(to: Audience, supplier: str, count: int) -> str:
    return f"{count} supplier nodes have the id {supplier!r}. Leave just one."


@message
def supplier_merged_into_itself(to: Audience, supplier: str) -> str:
    return f"{supplier!r} cannot be merged into itself. Name it only once, first."


@message
def supplier_is_merged_already(to: Audience, supplier: str, into: str) -> str:
    return f"{supplier!r} is merged into {into!r} already."


@message
def supplier_is_merged_elsewhere(to: Audience, network: str, supplier: str, into: str) -> str:
    undo = worded(merge_command(network, into, supplier, undo=True), to)
    return f"{supplier!r} is merged into {into!r} already. Merge that one, or first run: {undo}"


@message
def merge_would_cut_a_tier(to: Audience, network: str, kept: str, other: str) -> str:
    other_way_round = worded(merge_command(network, other, kept), to)
    return (
        f"{other!r} is a manufacturer too, and a cascade finds it by that name. Keep that one: "
        f"{other_way_round}"
    )


@message
def manufacturer_loses_its_supplier(to: Audience, manufacturer: str) -> str:
    return f"The manufacturer {manufacturer!r} no longer stops a supplier."


def _differences(values: Sequence[tuple[str, str, str]]) -> str:
    """List each key with the value that counts, and the one that is dropped."""
    return "; ".join(f"{key} {counting}, not {dropped}" for key, counting, dropped in values)


@message
def merge_keeps_own_values(
    to: Audience, kept: str, other: str, values: Sequence[tuple[str, str, str]]
) -> str:
    return f"{kept!r} keeps its values over {other!r}: {_differences(values)}."


@message
def merge_takes_values_of_a_stop(
    to: Audience, kept: str, other: str, values: Sequence[tuple[str, str, str]]
) -> str:
    return (
        f"{other!r} is stopped, so {kept!r} takes its values for that stop: {_differences(values)}."
    )


@message
def merged_names_differ(
    to: Audience, counting: str, overruled: str, values: Sequence[tuple[str, str, str]]
) -> str:
    return (
        f"{counting!r} and {overruled!r} are merged, but the input gives them different values. "
        f"Those of {counting!r} count: {_differences(values)}. If that is wrong, correct the "
        "input and load again."
    )


@message
def merged_firm_is_two_manufacturers(to: Audience, supplier: str, linked: str, other: str) -> str:
    return (
        f"The merged supplier {supplier!r} has the names of the manufacturers {linked!r} and "
        f"{other!r}, but a cascade stops it only with {linked!r}. Give both manufacturers one "
        "name in the input, or undo the merge."
    )


@message
def undo_of_a_merged_supplier(to: Audience, network: str, supplier: str, into: str) -> str:
    undo = worded(merge_command(network, into, supplier, undo=True), to)
    return f"{supplier!r} is itself merged into {into!r}. First run: {undo}"


@message
def no_merge_to_undo(to: Audience, supplier: str) -> str:
    return f"Nothing is merged into {supplier!r}, so there is nothing to undo."


@message
def undo_names_an_unmerged_supplier(to: Audience, kept: str, merged: Sequence[str]) -> str:
    return f"Merged into {kept!r} are just {', '.join(map(repr, merged))}. Name those."


@message
def later_loads_stay_merged(to: Audience, kept: str) -> str:
    return (
        f"What was loaded since the merge stays with {kept!r}. To part that too, load the latest "
        f"export again with {to.option('replace', True)}."
    )


# Leads.


@message
def store_leads_needs_alternatives(to: Audience) -> str:
    return "Graph.store_leads takes the result of rss.alternatives(...)."


@message
def mapped_graph_takes_no_leads(to: Audience) -> str:
    return "Leads are not stored in a mapped graph, whose own queries could take them for supply."


@message
def too_many_leads_to_store(to: Audience, count: int, most: int) -> str:
    return (
        f"{count:,} leads are too many to store; the most is {most:,}. Lower {to.option('top')}, "
        f"or leave out {to.option('all', True)}."
    )


@message
def lead_is_outdated(
    to: Audience, network: str, supplier: str, product: str, manufacturer: str
) -> str:
    return (
        f"Network {network!r} has no supplier {supplier!r}, or no product {product!r} of "
        f"{manufacturer!r}, so nothing was stored. Find the leads again, on this network as it is "
        "now."
    )
