"""Messages about the items, shipments and currencies of a network in Neo4j."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message, worded
from rss.wording import amount, counted, did_you_mean, quoted, some, some_quoted, with_unit

_NAMES_SHOWN = 5
# What a table of each column is called, and what its values are.
_TABLES = {
    "on_hand": ("stock report", "stock"),
    "demand_per_day": ("table of sales", "demand"),
    "use_per_day": ("table of use", "use"),
}


# A load that is refused.


@message
def load_would_close_a_circle(to: Audience, network: str, circle: str) -> str:
    return (
        f"Network {network!r} would have a circle after this load, so nothing was changed. "
        f"{worded(circle, to)} To remove a stored line, load the whole bill with "
        f"{to.option('replace', True)}."
    )


@message
def load_would_mix_currencies(
    to: Audience, network: str, column: str, stored: str, given: str, staying: Sequence[str]
) -> str:
    return (
        f"The input has money in {given}, but network {network!r} has it in {stored}, so nothing "
        f"was changed. The {column} of {some_quoted(staying, _NAMES_SHOWN)} would stay in "
        f"{stored}. Load the amounts in {stored}, or all of them anew in {given}."
    )


@message
def update_matches_no_item(to: Audience, network: str, items: Sequence[str]) -> str:
    return (
        f"None of the table's items ({some_quoted(items, _NAMES_SHOWN)}) is in network "
        f"{network!r}, so nothing was changed. Check {to.option('product')} and "
        f"{to.option('network')}."
    )


def _shipments(examples: Sequence[Sequence[str]]) -> str:
    """List (supplier, part) pairs, as in "'seat' from 'Acme'"."""
    return ", ".join(
        f"{quoted(part)} from {quoted(supplier) if supplier else 'no single supplier'}"
        for supplier, part in examples
    )


@message
def update_matches_no_shipment(
    to: Audience, network: str, examples: Sequence[Sequence[str]]
) -> str:
    return (
        f"No shipment has a source in network {network!r} "
        f"({_shipments(examples)}), so nothing was changed. Check {to.option('product')}, "
        f"{to.option('supplier')} and {to.option('network')}."
    )


# What a load did.


@message
def update_names_unknown_items(to: Audience, items: Sequence[str]) -> str:
    return (
        f"Left out {counted(len(items), 'item')} that the network lacks: "
        f"{some_quoted(items, _NAMES_SHOWN)}."
    )


@message
def update_names_unknown_shipments(
    to: Audience, count: int, examples: Sequence[Sequence[str]]
) -> str:
    return (
        f"Left out {counted(count, 'shipment')} with no such source in the network, such as "
        f"{_shipments(examples)}."
    )


@message
def items_are_unlisted(to: Audience, column: str, items: Sequence[str], is_removed: bool) -> str:
    table, values = _TABLES[column]
    lacking = (
        f"The {table} does not renew the stored {values} of {counted(len(items), 'item')}: "
        f"{some_quoted(items, _NAMES_SHOWN)}."
    )
    replace = to.option("replace", True)
    if is_removed:
        return f"{lacking} {replace} removes that {values}."
    return (
        f"{lacking} That {values} still counts. If it is gone, list it as 0, or load all tables "
        f"with {replace}."
    )


@message
def older_count_is_dropped(to: Audience, items: Sequence[str], is_now_by_plant: bool) -> str:
    fresh, older = "as a whole", "by plant"
    if is_now_by_plant:
        fresh, older = older, fresh
    return (
        f"The stock of {counted(len(items), 'item')} is now counted {fresh}, which takes the place "
        f"of the older count {older}: {some_quoted(items, _NAMES_SHOWN)}. If those are different "
        "goods, load both tables together."
    )


@message
def stored_days_win_over_a_count(to: Audience, items: Sequence[str]) -> str:
    return (
        f"A stored stock_days wins over the new on_hand of {counted(len(items), 'item')}: "
        f"{some_quoted(items, _NAMES_SHOWN)}. Load new days too, or remove stock_days in Neo4j."
    )


@message
def stored_unit_does_not_convert(to: Audience, clashes: Sequence[Sequence[str]]) -> str:
    """Each clash is an item, its unit in the input, and its stored unit."""
    listed = [f"{quoted(item)} ({given}, stored in {stored})" for item, given, stored in clashes]
    return (
        f"The unit of {counted(len(clashes), 'item')} does not convert into the stored one: "
        f"{some(listed, _NAMES_SHOWN)}. The numbers are taken as they are, so the days of cover "
        "may be wrong. Load them in the stored unit."
    )


@message
def stored_shipments_are_replaced(to: Audience, before: int, after: int) -> str:
    return (
        f"The table of shipments takes the place of the stored ones: {after:,} under way, "
        f"instead of {before:,}. Goods that have arrived count only if the stock includes them."
    )


@message
def stored_bill_has_no_quantities(to: Audience) -> str:
    return (
        "The network has no quantities, so each item is taken to need 1 of each of its parts. "
        "If your bill has quantities, load it again with its vendor list. Earlier releases did "
        "not store them."
    )


@message
def stored_shipments_stay(to: Audience, count: int) -> str:
    return (
        f"The input has no table of shipments, so the network keeps {counted(count, 'shipment')}. "
        "Load a new table of them if some have arrived."
    )


@message
def stored_amounts_take_a_currency(
    to: Audience, column: str, currency: str, names: Sequence[str]
) -> str:
    return (
        f"The stored {column} of {some_quoted(names, _NAMES_SHOWN)} has no currency, and is taken "
        f"to be in {currency} like the input. If it is not, load it anew in {currency}."
    )


@message
def column_gets_another_property(to: Audience, column: str, stored_as: str) -> str:
    return (
        f"The network has a property {column} that no load wrote. It stays as it is and counts for "
        f"nothing; the loaded {column} is stored as {stored_as}."
    )


# Reading.


@message
def stored_shipment_is_unusable(to: Audience, supplier: str, part: str, count: int) -> str:
    others = f" (so do {count - 1:,} more)" if count > 1 else ""
    return (
        f"A shipment of {part!r} from {supplier!r} needs an in_transit that is a number of 0 or "
        f"more, and an arrives_on that is a date or absent{others}. Correct or remove its SHIPPED "
        "relationship in Neo4j."
    )


@message
def stored_item_is_unknown(to: Audience, name: str, guesses: Sequence[str], has_items: bool) -> str:
    if not has_items:
        return (
            f"There is no item {quoted(name)}. A network has items once stock or sales are loaded."
        )
    return f"There is no item {quoted(name)}{did_you_mean(guesses)}."


@message
def ready_query_is_not_for_units(to: Audience, name: str, has_units: bool) -> str:
    run = to.choose(terminal=f"'rss query {name}'", python=f"Graph.query({name!r})")
    facts = "units" if has_units else "lead days or shipments"
    return (
        f"This network has {facts}, which the Cypher of {name!r} does not count, so Browser cannot "
        f"run it. {run} gives the right rows."
    )


# Since a plan was made.


@message
def network_has_units_since(to: Audience, has_units: bool) -> str:
    if has_units:
        return "The network now has a demand or a use, so answers follow the tiers."
    return "The network no longer has a demand or a use."


@message
def shipments_changed_since(to: Audience, before: int, after: int, parts: Sequence[str]) -> str:
    return (
        f"The shipments of {some(parts, _NAMES_SHOWN)} have changed: {after:,} under way in all, "
        f"and {before:,} then."
    )


@message
def currency_changed_since(to: Audience, before: str, after: str) -> str:
    return f"Its money is in {before}, and the network's is now in {after}."


@message
def loss_with_the_picks_today(
    to: Audience,
    before: float,
    after: float,
    was_before: float | None,
    was_after: float | None,
    unit: str | None,
) -> str:
    def figure(loss: float) -> str:
        """Write a loss with its unit, and from 100 on with no decimals."""
        return with_unit(amount(round(loss, 0 if loss >= 100 else 2)), unit)

    today = f"Its picks would now take the loss from {figure(before)} to {figure(after)}"
    if was_before is None or was_after is None:
        return f"{today}."
    return f"{today}; it was {figure(was_before)} to {figure(was_after)}."


# A merge that is refused.


@message
def own_assembly_cannot_be_merged(to: Audience, assembly: str) -> str:
    return (
        f"{quoted(assembly)} is one of your own assemblies and no firm, so nothing was merged. "
        f"If it has two names, correct the bill and load it with {to.option('replace', True)}."
    )
