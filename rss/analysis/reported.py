"""Whom the analyses count as stopped, and what they say that an answer leaves out."""

from rss.messages import analysis as messages
from rss.messages.calendar import suppliers_are_overdue
from rss.messages.message import Message
from rss.model.days import share_notes
from rss.model.evaluation import Evaluation
from rss.model.event import overdue_suppliers
from rss.model.needs import deliveries_of
from rss.model.network import Flags, SupplyNetwork, today_of
from rss.model.outage import Outage
from rss.model.plan import OVERDUE_DAYS
from rss.model.stakes import stakes_of
from rss.model.unit_gaps import unit_notes


def reported_stops(network: SupplyNetwork, evaluation: Evaluation) -> Flags:
    """Flag the manufacturers that are hit. Over a horizon, only the reported ones count."""
    if evaluation.outage is None:
        return evaluation.hit.unfilled
    return evaluation.hit.unfilled & stakes_of(network).is_reported


def notes_on(network: SupplyNetwork, outage: Outage) -> tuple[Message, ...]:
    """Point out the overdue, doubtful shares, and the stock and sales that do not count."""
    notes = (*share_notes(network), *unit_notes(network, outage.lost, outage.unsold))
    overdue = [supplier.label for supplier in overdue_suppliers(network)]
    return (suppliers_are_overdue(overdue, OVERDUE_DAYS), *notes) if overdue else notes


def notes_on_what_ifs(network: SupplyNetwork, outage: Outage) -> tuple[Message, ...]:
    """Return `notes_on`, and point out the overdue shipments that count once a supplier fails."""
    notes = notes_on(network, outage)
    overdue = sum(
        delivery.is_overdue
        for delivery in deliveries_of(network)
        if not network.disrupted[delivery.supplier]
    )
    if overdue == 0:
        return notes
    today = today_of(network).isoformat()
    return (*notes, messages.operating_shipments_are_overdue(overdue, today))
