"""Load a table of suppliers into a named event, in one transaction.

Its values go into the event. Its `disrupted` column, if it has one, stops and restores suppliers.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from rss.errors import InputError, UsageError
from rss.graph.connection import Transaction
from rss.graph.damage import damage_of
from rss.graph.events.changing import EventUpdate, event_to_change, update_event, updated_entries
from rss.graph.events.entries import Values
from rss.graph.events.nodes import StoredEvent, relink_events
from rss.graph.history.log import first_names, write_log_entry
from rss.graph.pull.network import pull_network
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord, Properties
from rss.graph.sync.load import LoadCounts, LoadKeys
from rss.graph.sync.preview import LoadPreview, as_shown, preview_of_suppliers
from rss.graph.sync.stops import ChangedStop, LoadStops
from rss.io.cells.answers import WHY_HEADER, asks_for_a_status, is_date_of_answer
from rss.messages import events as messages
from rss.messages import graph_loads as load_messages
from rss.model.columns import COLUMNS
from rss.model.names import locate_suppliers
from rss.model.network import SupplyNetwork, as_of, changed_dates, changed_values
from rss.model.objective import Objective
from rss.model.reading import Reading, is_a_survey, survey_of
from rss.model.survey import in_currency_of, value_columns
from rss.model.survey_match import SurveyMatch
from rss.wording import counted

_NAMES_SHOWN = 5


def load_survey(store: NetworkStore, reading: Reading, dry_run: bool) -> LoadKeys:
    """Write a survey into the store's event, and warn of the names that the network lacks."""
    table = reading.network
    if not is_a_survey(reading):
        raise UsageError(messages.supply_rows_take_no_event())
    if not table.given:
        raise InputError(messages.survey_says_nothing(["disrupted", *value_columns()]))

    def write(tx: Transaction, record: NetworkRecord) -> LoadKeys:
        """Compare and, unless it is a dry run, write and log."""
        event = event_to_change(store, tx, record)
        network = pull_network(store, tx, record, with_attributes=False)
        update = _update_of(store, table, network)
        _warn_of_attributes(store, reading)
        entries = updated_entries(event, update, network)
        keys = entries.keys() | event.entries.keys()
        changed = sorted(key for key in keys if entries.get(key) != event.entries.get(key))
        stops = replace(event, entries=entries).stops
        with_values = {key for key, own in update.values.items() if own}
        _warn_of_idle_values(store, event, sorted(with_values.difference(stops, update.restore)))
        if changed and not dry_run:
            update_event(store, tx, event, update, network)
            relink_events(store, tx, record)
            after = network.replace(
                disrupted=network.flags_for(stops.keys() & set(network.suppliers))
            )
            _log(store, tx, after, changed)
        listed = _preview_of(update, stops, network)
        result = LoadKeys(
            network=store.name,
            changes=LoadCounts(added=0, updated=len(changed), removed=0),
            stored=network.counts(),
            warnings=list(store.warnings),
            stops=_stops_in(listed, event.name),
        )
        if dry_run:
            result["preview"] = listed
            result["refusal"] = None
        return result

    return store.read(write) if dry_run else store.write(write)


def _update_of(store: NetworkStore, table: SupplyNetwork, network: SupplyNetwork) -> EventUpdate:
    """Find the table's suppliers in the network, and say what it tells of each."""
    match = SurveyMatch.of(table, network)
    examples = [(name,) for name in match.unknown[:_NAMES_SHOWN]]
    if not match.known:
        raise InputError(load_messages.side_table_matches_nothing(store.name, "supplier", examples))
    if match.unknown:
        store.warn(
            load_messages.side_table_names_unknown_things("supplier", len(match.unknown), examples)
        )
    for doubt in match.doubts:
        store.warn(doubt)

    firms = network.suppliers, network.supplier_names, network.aliases
    position_of = dict(zip(match.known, locate_suppliers(match.known, *firms), strict=True))
    stop = {network.suppliers[position_of[name]] for name in match.stopped}
    back = {network.suppliers[position_of[name]] for name in match.operating}

    survey = in_currency_of(survey_of(table), network.currencies)
    by_position = match.values_in(survey, store.warn)
    down = (network.disrupted & ~network.flags_for(back)) | network.flags_for(stop)
    dates = changed_dates(as_of(network, table.today), down, by_position)
    return EventUpdate(
        stop,
        back - stop,
        values={
            network.suppliers[at]: own
            for at, own in changed_values(network, down, by_position).items()
        },
        dates={network.suppliers[at]: own for at, own in dates.items()},
    )


def _preview_of(
    update: EventUpdate, stops: Mapping[str, Values], network: SupplyNetwork
) -> LoadPreview:
    """List what an update changes in a network that was pulled with its event.

    `stops` holds the values of each supplier that is down after the update.
    """
    news: dict[str, Properties] = defaultdict(dict)
    for key in (*update.stop, *update.restore):
        news[key]["disrupted"] = key in update.stop
    dates = {key: own.values for key, own in update.dates.items()}
    for key, values in (*update.values.items(), *dates.items()):
        news[key].update({column: as_shown(column, value) for column, value in values.items()})
    for key, own in news.items():  # an event shows this value only while the supplier is down
        own["back_on_spread"] = stops.get(key, {}).get("back_on_spread")
    by_position = {at: news[key] for at, key in enumerate(network.suppliers) if key in news}
    return preview_of_suppliers(network, by_position)


def _stops_in(listed: LoadPreview, event: str) -> LoadStops:
    """Name the suppliers whose stop a survey ends or begins, given its preview."""
    stops = LoadStops(ended=[], begun=[])
    for entry in sorted(listed["changed"]["suppliers"], key=lambda entry: entry["name"]):
        if "disrupted" in entry["values"]:
            stop = ChangedStop(id=entry["id"], name=entry["name"], event=event, cause="status")
            stops["ended" if entry["disrupted"] else "begun"].append(stop)
    return stops


def _warn_of_attributes(store: NetworkStore, reading: Reading) -> None:
    """Name the columns that gave nothing but an attribute, which an event does not hold."""
    left_out = set()
    for table in reading.details.get("tables", ()):
        headers = table["columns"]  # by role; one header may have two roles
        if WHY_HEADER in headers.values():  # rss has written the table
            continue
        used = {header for role, header in headers.items() if role in ("supplier_name", *COLUMNS)}
        left_out |= set(headers.values()) - used - {headers["supplier"]}
    if "disrupted" in reading.network.given:
        left_out = {header for header in left_out if not asks_for_a_status(header)}
    left_out = {header for header in left_out if not is_date_of_answer(header)}
    if left_out:
        store.warn(messages.survey_columns_are_left_out(sorted(left_out)))


def _warn_of_idle_values(store: NetworkStore, event: StoredEvent, operating: list[str]) -> None:
    """Warn of suppliers that get values though the event does not stop them."""
    if operating:
        store.warn(messages.survey_gives_values_to_operating(event.name, operating))


def _log(store: NetworkStore, tx: Transaction, after: SupplyNetwork, changed: list[str]) -> None:
    """Enter a survey in the event's log, with the damage that it leaves."""
    summary = f"Loaded a survey, which changed {counted(len(changed), 'supplier')}"
    state = {"disrupted": int(after.disrupted.sum()), **damage_of(after, Objective())}
    write_log_entry(
        store, tx, "load", f"{summary}: {first_names(changed)}", state, suppliers=changed
    )
