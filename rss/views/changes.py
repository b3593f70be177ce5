"""What a command changed in the graph: a disruption, a merge, and the log of all changes.

These results were released as dicts, so the views read the keys of their JSON.
"""

from collections.abc import Sequence
from textwrap import shorten

from rss.messages import views as messages
from rss.views.blocks import GAP, JsonRecord, Text, View, ViewOptions, cautions
from rss.views.phrases import listed
from rss.views.tables import (
    COUNT,
    NAME,
    NUMBER,
    OBJECTIVE,
    SHARE,
    TEXT,
    TIME,
    AnyColumn,
    TableColumn,
    TypedTable,
    if_known,
    mixed_money_column,
    units_column,
)
from rss.views.weights import IF_WEIGHTED
from rss.wording import counted, labelled

_CHANGED_SHOWN = 10
_MERGED_SHOWN = 10
_ENTRIES_SHOWN = 40
_SUMMARY_WIDTH = 70

# A count in the result of `disrupt`, what was done to so many suppliers, and what a dry run says.
_ACTIONS = (
    ("newly_disrupted", "Disrupted", "Would disrupt"),
    ("restored", "Restored", "Would restore"),
    ("answered", "Set the status of", "Would set the status of"),
    ("timed", "Set the days of", "Would set the days of"),
)
# The header, the key and the type of each figure of the damage.
_DAMAGE_FIGURES = (
    ("Orphaned products", "orphaned_products", COUNT),
    ("Unfilled manufacturers", "unfilled_manufacturers", COUNT),
    ("Availability", "availability", SHARE),
    ("Filling", "filling", SHARE),
    ("Objective", "objective", OBJECTIVE),
)
_LOGGED_FIGURES = (
    ("Disrupted", "disrupted", COUNT),
    ("Orphaned", "orphaned_products", COUNT),
    ("Unfilled", "unfilled_manufacturers", COUNT),
    ("Availability", "availability", SHARE),
    ("Filling", "filling", SHARE),
)


def disruption_view(change: JsonRecord, options: ViewOptions) -> View:
    """Show whom `disrupt` or `restore` changed, and the damage before and after.

    Args:
        change: The JSON of the command. "changed" lists the suppliers whose state changes. "before"
            and "after" hold the damage, or None where it was not worked out.
        options: They give the network's name, and how many suppliers to list.
    """
    if change.get("selected_by"):
        yield Text(f"Selected {counted(change['selected'], 'supplier')} {change['selected_by']}.")
    subject = options.subject
    if change.get("event"):
        subject = f"event '{change['event']}' of {subject}"
    if change.get("opened"):
        yield Text(f"{'Would open' if change['dry_run'] else 'Opened'} the new {subject}.")
    state = "would be" if change["dry_run"] else "are now"
    yield Text(
        f"{_what_was_done(change)} In {subject}, {change['disrupted']:,} of "
        f"{change['suppliers']:,} {state} disrupted."
    )
    if change["changed"]:
        yield GAP
        yield _changed_table(change["changed"], options.top or _CHANGED_SHOWN)
        if change["before"]:
            yield from _damage_before_and_after(change)
    yield from cautions(change["warnings"])
    if change["dry_run"]:
        option = options.audience.option("dry_run", True)
        yield Text(f"Nothing was written. Leave out {option} to do that.")


def _what_was_done(change: JsonRecord) -> str:
    """Count the suppliers that were disrupted, restored or given days."""
    sentences = []
    for key, done, would_do in _ACTIONS:
        if change.get(key):
            verb = would_do if change["dry_run"] else done
            sentences.append(f"{verb} {counted(change[key], 'supplier')}.")
    if sentences:
        return " ".join(sentences)
    return "Nothing would change." if change["dry_run"] else "Nothing changed."


def _state_of(supplier: JsonRecord) -> str:
    """Say what a supplier becomes."""
    if not supplier["disrupted"]:
        return "operating"
    state = f"suspected ({supplier['chance']:.0%})" if "chance" in supplier else "disrupted"
    if "output_share" in supplier:
        state += f", running at {supplier['output_share']:.0%}"
    return state


def _changed_table(changed: Sequence[JsonRecord], top: int) -> TypedTable:
    """List the first suppliers whose state changes."""
    shown = changed[:top]
    labels = [labelled(supplier["id"], supplier["name"]) for supplier in shown]
    states = list(map(_state_of, shown))
    return TypedTable(
        [
            TableColumn("Supplier", NAME, labels),
            TableColumn("Becomes", TEXT, states),
            *if_known(TableColumn("On", TEXT, [each.get("on") for each in shown])),
        ],
        row_ids=[supplier["id"] for supplier in shown],
        total=len(changed),
        flags="--json",
    )


def _damage_before_and_after(change: JsonRecord) -> View:
    """Compare the damage before and after a change, on a network with tiers also with a cascade."""
    titles = ["Before", "After"]
    states = [change["before"], change["after"]]
    cascade = change.get("cascade")
    if cascade:
        titles += ["Cascade before", "Cascade after"]
        states += [cascade["before"], cascade["after"]]
    columns: list[AnyColumn] = [TableColumn("", TEXT, titles)]
    for header, key, kind in _DAMAGE_FIGURES:
        columns.append(TableColumn(header, kind, [state[key] for state in states]))
    yield GAP
    yield TypedTable(columns, sideways=True)
    yield Text(messages.change_leaves_out_units()) if change.get("has_units") else IF_WEIGHTED


def merge_view(merge: JsonRecord, options: ViewOptions) -> View:
    """Say which suppliers were merged or parted, and what that did to the damage."""
    kept = merge["kept"]
    others = listed(merge["others"], _MERGED_SHOWN)
    if not others:
        yield Text("Nothing changed.")
    elif merge["undo"]:
        yield Text(f"Took {others} out of {kept}, in {options.subject}.")
    else:
        undo = options.audience.option("undo", True)
        yield Text(f"Merged {others} into {kept}, in {options.subject}.")
        yield Text(f"Later loads and lists may use any name. {undo} parts them.")
    if merge["before"] and merge["after"] and merge["before"] != merge["after"]:
        yield from _damage_before_and_after(merge)
    yield from cautions(merge["warnings"])


def events_view(events: Sequence[JsonRecord], options: ViewOptions) -> View:
    """List the named events, each with its times, its number of stops and its current plan."""
    if not events:
        how = options.audience.choose(
            terminal="'rss disrupt SUPPLIER --event NAME'",
            python="Graph.disrupt(), after rss.connect(event=NAME),",
        )
        yield Text(f"There is no named event in {options.subject}. {how} opens one.")
        return
    names = [event["name"] for event in events]
    columns: list[AnyColumn] = [
        TableColumn("Event", NAME, names),
        TableColumn("Opened", TIME, [event["opened"] for event in events]),
        *if_known(TableColumn("Closed", TIME, [event["closed"] for event in events])),
        TableColumn("Disrupted", COUNT, [event["disrupted"] for event in events]),
        *if_known(TableColumn("Plan", NUMBER, [event["plan"] for event in events])),
    ]
    yield TypedTable(columns, names)


def log_view(entries: Sequence[JsonRecord], options: ViewOptions) -> View:
    """List the last changes to a network, each with the damage after it.

    The entries come oldest first. A figure that an entry lacks is None there, such as the money of
    a change that had no horizon. A column that no entry has is left out.
    """
    if not entries:
        yield Text(f"Nothing is logged for {options.subject} yet.")
        return
    shown = entries[-(options.top or _ENTRIES_SHOWN) :]
    if len(shown) < len(entries):
        yield Text(f"The last {len(shown):,} of {len(entries):,} entries:")

    summaries = [shorten(entry["summary"], _SUMMARY_WIDTH, placeholder=" ...") for entry in shown]
    columns: list[AnyColumn] = [
        TableColumn("Time", TIME, [entry["time"] for entry in shown]),
        TableColumn("Change", TEXT, summaries),
    ]
    for header, key, kind in _LOGGED_FIGURES:
        columns += if_known(TableColumn(header, kind, [entry[key] for entry in shown]))
    currencies = [entry.get("currency") for entry in shown]
    columns += mixed_money_column(
        "Money lost", [entry["lost_value"] for entry in shown], currencies
    )
    columns += units_column("Units lost", [entry.get("lost_units") for entry in shown])
    yield TypedTable(columns)

    if any(entry["availability"] is not None for entry in shown):
        yield IF_WEIGHTED
    if any(entry["plan"] for entry in shown):
        yield Text("A plan's row shows the damage that would be left after its help.")
