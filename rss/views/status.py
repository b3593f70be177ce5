"""The damage as it stands.

Without a horizon, the view counts orphaned products and unfilled manufacturers. With one, it says
how long it is until each manufacturer stops, and what that costs. With units as well, it leads with
the parts that run out.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from rss.messages import views as messages
from rss.views import shortages, weights
from rss.views.blocks import GAP, JsonRecord, Text, View, ViewOptions, about_event, texts
from rss.views.calendar import changes_blocks, situation
from rss.views.phrases import network_size, percent, which_costs
from rss.views.rationing import rationing_blocks
from rss.views.stops import (
    MOST_ITEMS_LISTED,
    day_zero,
    first_stop,
    is_summed,
    small_print,
    stops_table,
)
from rss.views.tables import (
    COUNT,
    NAME,
    SHORT_DAYS,
    TableColumn,
    TypedTable,
    if_known,
    names_up_to,
)
from rss.views.uncertainty import range_and_calls
from rss.views.working import working_blocks
from rss.wording import counted, duration, labelled

if TYPE_CHECKING:
    from rss.analysis.one_manufacturer import Manufacturer, SourceState
    from rss.analysis.status import Status

_ROWS = 8
_LEAST_WIDE_SCREEN = 110  # characters
_GROUPS_SHOWN = 20
_LACKS_SHOWN = 25
_SOURCES_SHOWN = 4
_CHAINS_SHOWN = 5
_LINKS_SHOWN = 6


def view(status: Status, options: ViewOptions) -> View:
    """Show the damage to the network, or to the one manufacturer that was asked for.

    Whoever asks about a part gets its working in place of the lists.
    """
    yield from about_event(status.event)
    yield from texts(situation(status))
    if status.since is not None:
        yield from changes_blocks(status, options.top or _ROWS)
    if status.overdue is not None:
        yield GAP
    if status.part is not None:
        yield from working_blocks(status.part, options)
        if status.overdue is not None:
            yield Text("The stock is as counted. Each user's cover is what is left of it today.")
        if status.horizon is not None:
            yield from _what_was_asked_and_assumed(status, options)
        elif status.manufacturer:
            yield from _own_lacks(status.manufacturer, options)
    elif status.horizon is None:
        yield from _who_lacks_what(status, options)
    elif status.has_units:
        yield from _what_runs_out(status, status.horizon, options)
    else:
        yield from _who_stops_when(status, status.horizon, options)


def _who_lacks_what(status: Status, options: ViewOptions) -> View:
    """Count the damage, and list the worst-hit manufacturers and the most needed suppliers.

    For example:

        Network: 3 manufacturers, 7 products, 6 suppliers, 8 supply edges
        3 suppliers disrupted, 3 products orphaned, 2 manufacturers unfilled
        Availability 57.1%, filling 33.3%, objective 0.452381

        Unfilled manufacturer  Orphaned products
        m1                                     2

        Disrupted supplier  Recovery degree
        s2                                2
    """
    yield Text(_size(status, options), strong=True)
    yield from _counts_and_shares(status)
    yield from _with_or_without_cascade(status)
    if not status.disrupted:
        yield _nobody_is_disrupted(options)
    elif not status.orphaned_products:
        yield Text("Every product still has an operating supplier, so nobody needs help.")

    top = options.top or _ROWS
    if status.manufacturer:
        yield from _own_lacks(status.manufacturer, options)
    elif reported_unfilled(status) and not lists_too_many_items(status):
        yield GAP
        yield unfilled_table(status, top, "Unfilled manufacturer", "Orphaned products")
    if status.recovery_degrees:
        yield GAP
        yield _degrees_table(status, top)
    if status.has_units:
        yield GAP
        yield Text(messages.answer_leaves_out_units())
    else:
        yield from _chains(status.chains, options)


def reported_unfilled(status: Status) -> list[JsonRecord]:
    """Return the unfilled manufacturers without the company's own assemblies."""
    return [firm for firm in status.unfilled if not firm.get("own")]


def lists_too_many_items(status: Status) -> bool:
    """Tell whether the unfilled manufacturers are finished items, and too many to list."""
    return bool(status.has_units) and len(reported_unfilled(status)) > MOST_ITEMS_LISTED


def _what_runs_out(status: Status, horizon: float, options: ViewOptions) -> View:
    """Lead with the shortages and the total, as `shortages.py` shows. Then give what was asked."""
    top = options.top or _ROWS
    yield from shortages.opening(status, horizon)
    if status.shortages:
        yield GAP
        is_narrow = options.line < _LEAST_WIDE_SCREEN
        yield shortages.shortages_table(status.shortages, top, status.currency, is_narrow)
        yield from shortages.how_to_read(status.shortages)
        if status.manufacturer:
            yield Text("The figures of each part are those of all its users.")
        yield GAP
    yield from shortages.total(status)
    if status.outlook and not is_summed(status.outlook):
        yield GAP
        yield stops_table(status.outlook, top, status.currency)
    if status.shortages and status.by is None:
        yield Text(messages.status_can_tell_more())
    yield from _what_was_asked_and_assumed(status, options)


def _who_stops_when(status: Status, horizon: float, options: ViewOptions) -> View:
    """Lead with the days and the money lost, and close with the shares and the assumptions.

    It begins like this:

        Within 30 days, 1 of 4 manufacturers stops for 28 days, which costs 72,800
        m2 stops on day 2, for lack of p2.

        Manufacturer  Stops on day  Days lost  Money lost  For lack of
        m2                       2         28      72,800  p2
    """
    yield from opening_over_horizon(status, horizon)
    if status.outlook:
        yield GAP
        yield stops_table(status.outlook, options.top or _ROWS, status.currency)
    yield from _what_was_asked_and_assumed(status, options)


def _what_was_asked_and_assumed(status: Status, options: ViewOptions) -> View:
    """Close a status over a horizon: the details that were asked for, the shares, the notes."""
    if status.manufacturer is None:  # the range is the whole network's
        yield from range_and_calls(status, options.top)
    if status.by is not None:
        top = options.top or _GROUPS_SHOWN
        yield from shortages.loss_groups(status.losses or (), status.by, top, status.currency)
    if status.manufacturer:
        yield from _own_lacks(status.manufacturer, options)
    if status.rationing is not None:
        yield GAP
        yield from rationing_blocks(status, options)
    yield GAP
    yield Text(_size(status, options))
    if status.disrupted:
        yield Text(
            f"{counted(status.disrupted, 'supplier')} disrupted; over the horizon, availability "
            f"{percent(status.availability)}, filling {percent(status.filling)}, "
            f"objective {status.objective:.6f}"
        )
        yield from _with_or_without_cascade(status)
    else:
        yield _nobody_is_disrupted(options)
    yield from small_print(status.missing, [*day_zero(status.today), *status.notes])


def opening_over_horizon(status: Status, horizon: float) -> View:
    """Say how much is lost within the horizon, and who stops first."""
    yield Text(f"Within {duration(horizon)}, {_standstill(status)}", strong=True)
    if status.outlook:
        yield Text(first_stop(status.outlook))
    elif status.disrupted:
        yield Text("Stock and other suppliers cover the disruption.")


def _standstill(status: Status) -> str:
    """Say who stops for how long, as in "3 of 14 manufacturers stop for 40 days in all"."""
    firm = status.manufacturer
    if not status.outlook:
        return f"{firm.label} does not stop" if firm else "no manufacturer stops"
    if firm:
        stop = status.outlook[0]
        costs = which_costs(stop.lost_value, status.currency)
        return f"{firm.label} stops for {duration(stop.lost_days)}{costs}"
    who = f"{len(status.outlook):,} of {counted(status.manufacturers, 'manufacturer')}"
    how_long = duration(status.lost_days or 0)
    costs = which_costs(status.lost_value, status.currency)
    if len(status.outlook) == 1:
        return f"{who} stops for {how_long}{costs}"
    return f"{who} stop for {how_long} in all{costs}"


def _size(status: Status, options: ViewOptions) -> str:
    """Name the network, and count what it holds."""
    title = f"Network {options.name}" if options.name else "Network"
    size = network_size(
        status.manufacturers, status.products, status.suppliers, status.supply_edges
    )
    return f"{title}: {size}"


def _counts_and_shares(status: Status) -> View:
    """Count what is disrupted, orphaned and unfilled, and give the shares that remain."""
    own = len(status.unfilled) - len(reported_unfilled(status))
    beside = f", beside {counted(own, 'own assembly', 'own assemblies')}" if own else ""
    yield Text(
        f"{counted(status.disrupted, 'supplier')} disrupted, "
        f"{counted(status.orphaned_products, 'product')} orphaned, "
        f"{counted(status.unfilled_manufacturers - own, 'manufacturer')} unfilled{beside}"
    )
    if status.cascade and not status.has_units:  # with units, those would be own assemblies
        yield Text(
            f"Knock-on: {counted(len(status.knock_on_suppliers), 'more supplier')} stopped, "
            f"causing {status.knock_on_products:,} of those products "
            f"and {status.knock_on_manufacturers:,} of those manufacturers"
        )
    yield Text(
        f"Availability {percent(status.availability)}, filling {percent(status.filling)}, "
        f"objective {status.objective:.6f}"
    )
    yield from weights.of_status(status)


def _with_or_without_cascade(status: Status) -> View:
    """On a network with tiers, give the figures for the setting that was not asked for."""
    other = status.with_cascade or status.without_cascade
    if other is None or not status.disrupted:
        return
    if other.lost_days is None:
        figures = (
            f"{counted(other.orphaned_products, 'product')} orphaned, "
            f"{counted(other.unfilled_manufacturers, 'manufacturer')} unfilled, "
            f"availability {percent(other.availability)}, filling {percent(other.filling)}"
        )
    else:
        costs = which_costs(other.lost_value, status.currency)
        figures = f"{duration(other.lost_days)} lost{costs}"
    which = "With" if status.with_cascade else "Without"
    yield Text(f"{which} the cascade: {figures}, objective {other.objective:.6f}")


def _nobody_is_disrupted(options: ViewOptions) -> Text:
    """Say how to mark a supplier as disrupted."""
    how = options.audience.choose(
        terminal="'rss disrupt'", python="Graph.disrupt() or with_disruption()"
    )
    return Text(f"No supplier is disrupted. Mark some with {how}.")


def worst_first(unfilled: Iterable[JsonRecord]) -> list[JsonRecord]:
    """Sort the unfilled manufacturers of a status so that those that lack most come first."""
    return sorted(unfilled, key=lambda firm: -firm["orphaned"])


def unfilled_table(status: Status, top: int, name_header: str, count_header: str) -> TypedTable:
    """List the manufacturers that lack most products, under the caller's two headers."""
    unfilled = reported_unfilled(status)
    shown = worst_first(unfilled)[:top]
    return TypedTable(
        [
            TableColumn(name_header, NAME, [labelled(firm["id"], firm["name"]) for firm in shown]),
            TableColumn(count_header, COUNT, [firm["orphaned"] for firm in shown]),
        ],
        row_ids=[firm["id"] for firm in shown],
        total=len(unfilled),
    )


def _degrees_table(status: Status, top: int) -> TypedTable:
    """List the disrupted suppliers that supply most orphaned products."""
    shown = status.recovery_degrees[:top]
    labels = [labelled(firm["id"], firm["name"]) for firm in shown]
    return TypedTable(
        [
            TableColumn("Disrupted supplier", NAME, labels),
            TableColumn("Recovery degree", COUNT, [firm["degree"] for firm in shown]),
        ],
        row_ids=[firm["id"] for firm in shown],
        total=len(status.recovery_degrees),
    )


def _own_lacks(firm: Manufacturer, options: ViewOptions) -> View:
    """List the products that one manufacturer lacks, each with its suppliers."""
    how_many = f"{len(firm.lacks):,}" if firm.lacks else "none"
    products = counted(firm.products, "product")
    yield GAP
    yield Text(f"{firm.label} lacks supply of {how_many} of its {products}", strong=True)
    shown = firm.lacks[: options.top or _LACKS_SHOWN]
    if not shown:
        return
    sources = [[_with_state(source) for source in lack.suppliers] or None for lack in shown]
    columns = [
        TableColumn("Product", NAME, [lack.product for lack in shown]),
        *if_known(TableColumn("Days of stock", SHORT_DAYS, [lack.stock_days for lack in shown])),
        *if_known(TableColumn("Days without", SHORT_DAYS, [lack.late_days for lack in shown])),
        TableColumn("Suppliers", names_up_to(_SOURCES_SHOWN), sources, missing="(nobody)"),
    ]
    yield TypedTable(columns, total=len(firm.lacks))


def _with_state(source: SourceState) -> str:
    """Name a supplier of a lacking product, with its state unless it is simply disrupted."""
    return source.label if source.state == "disrupted" else f"{source.label} ({source.state})"


def _chains(links: Sequence[JsonRecord], options: ViewOptions) -> View:
    """Trace the first knock-on failures, each from the stopped manufacturer down to its cause.

    There is one link for each stopped manufacturer. Its "via" is the id of the manufacturer that
    fails to supply it, or None where the cause is a disrupted supplier.

    A chain of three links reads:

        Bike stops
          for lack of frame from Frames, which stops
          for lack of tube from Tubes, which stops
          for lack of steel from Mill, which is disrupted

    A long one keeps its first links and its cause, and counts the tiers between them.
    """
    by_id = {link["id"]: link for link in links}
    supplying_others = {link["via"] for link in links}
    heads = [link for link in links if link["depth"] > 1 and link["id"] not in supplying_others]
    for head in heads[:_CHAINS_SHOWN]:
        yield GAP
        yield Text(f"{head['manufacturer']} stops", strong=True)
        link = head
        for position in range(1, head["depth"] + 1):
            if position < _LINKS_SHOWN or link["via"] is None:
                yield Text(_cause(link), indent=1)
            elif position == _LINKS_SHOWN:
                yield Text(f"... {counted(link['depth'] - 1, 'more tier')} ...", indent=1)
            link = by_id.get(link["via"], link)
    if len(heads) > _CHAINS_SHOWN:
        hidden = counted(len(heads) - _CHAINS_SHOWN, "more chain")
        how = options.audience.choose(terminal="--json", python="to_dict()")
        yield Text(f"... and {hidden} ({how})")


def _cause(link: JsonRecord) -> str:
    """Say which product one manufacturer of a chain lacks, and from whom."""
    if link["supplier"] is None:
        return f"for lack of {link['product']}, which nobody supplies"
    state = "stops" if link["via"] else "is disrupted"
    return f"for lack of {link['product']} from {link['supplier']}, which {state}"
