"""What `disrupt` and `restore` do to the suppliers' chances, shares and ranges."""

from collections.abc import Callable, Mapping, Sequence

from rss.graph.disruption_dates import DatesChange
from rss.graph.disruption_orders import (
    ChangedSupplier,
    DisruptionKeys,
    DisruptionOrder,
    flags_after,
)
from rss.graph.events.entries import ValueChanges, Values, without_dates
from rss.messages import uncertainty as messages
from rss.model.columns import STATUS_COLUMNS, UNCERTAIN_COLUMNS
from rss.model.network import SupplyNetwork, changed_values, supplier_positions


class Answering:
    """Works out the values that one order changes, where some answers are not certain."""

    def __init__(
        self, order: DisruptionOrder, suppliers: SupplyNetwork, warn: Callable[[str], None]
    ) -> None:
        """Take the order, and the suppliers it touches with their flags and values so far."""
        self._order = order
        self._network = suppliers
        self._position = supplier_positions(suppliers)
        self._warn = warn

    def changes(
        self,
        chosen: Sequence[str],
        changed: Sequence[ChangedSupplier],
        values: Mapping[str, Values],
        dates: Mapping[str, DatesChange],
    ) -> dict[str, ValueChanges]:
        """Return the changes by the supplier's id, given what `Dating.changes` takes and gives."""
        network, position = self._network, self._position
        news = {position[key]: dict(own) for key, own in values.items() if key in position}
        if self._order.stop and not self._order.keeps_gone:
            self._settle_doubts([position[key] for key in chosen if key in position], news)
        for key, (_, after) in dates.items():
            if not after.is_down and after.stopped_on is None:  # its stop is forgotten
                news.setdefault(position[key], {})["output_share"] = 0.0
        found = changed_values(network, flags_after(network, changed), news)
        # An own assembly of a mapped bill has no node, and so no values so far.
        others: dict[str, ValueChanges] = {
            key: {**without_dates(own)} for key, own in values.items() if key not in position
        }
        return others | {network.suppliers[at]: own for at, own in found.items()}

    def _settle_doubts(self, chosen: list[int], news: dict[int, Values]) -> None:
        """Confirm the suspects that are stopped again. Only a name puts a known stop in doubt."""
        network, order = self._network, self._order
        is_a_sweep = not order.names and not order.clear
        confirmed = []
        for supplier in chosen:
            own = news.setdefault(supplier, {})
            was_down = network.disrupted[supplier]
            if order.clear and was_down:  # it stops afresh
                own.setdefault("output_share", 0.0)
            if "chance" not in own and was_down and network.chance[supplier] < 1:
                own["chance"] = 1.0
                confirmed.append(network.supplier_names[supplier])
            elif is_a_sweep and was_down and network.chance[supplier] == 1:
                own.pop("chance", None)
        if confirmed:
            self._warn(messages.suspects_are_confirmed(confirmed))


def enter_statuses(values: dict[str, ValueChanges], result: DisruptionKeys) -> None:
    """Give the new stops their chances and shares, and count the others whose status changes."""
    for supplier in result["changed"]:
        own = values.get(supplier["id"], {})
        chance, output_share = own.get("chance"), own.get("output_share")
        if chance is not None:
            supplier["chance"] = chance
        if output_share is not None:
            supplier["output_share"] = output_share
    with_status = {key for key, own in values.items() if own.keys() & STATUS_COLUMNS}
    answered = with_status.difference(supplier["id"] for supplier in result["changed"])
    if answered:
        result["answered"] = len(answered)


def master_data_in(values: Mapping[str, ValueChanges]) -> dict[str, Values]:
    """Return those of some changes that may overwrite a company's own properties."""
    return {
        key: {
            name: value
            for name, value in own.items()
            if value is not None and name not in UNCERTAIN_COLUMNS
        }
        for key, own in values.items()
    }
