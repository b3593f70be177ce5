"""What `disrupt` and `restore` do to the suppliers' chances, shares and ranges."""

from collections.abc import Callable, Mapping, Sequence

from rss.graph.disruption_orders import ChangedSupplier, DisruptionOrder, flags_after
from rss.graph.events.entries import ValueChanges, Values, without_dates
from rss.messages import uncertainty as messages
from rss.model.network import SupplyNetwork, changed_values, supplier_positions


class Answering:
    """Works out the values that one order changes, where some answers are not certain."""

    def __init__(
        self, order: DisruptionOrder, suppliers: SupplyNetwork, warn: Callable[[str], None]
    ) -> None:
        """Take the order, and all suppliers with the flags and the values that they have so far."""
        self._order = order
        self._network = suppliers
        self._position = supplier_positions(suppliers)
        self._warn = warn

    def changes(
        self,
        chosen: Sequence[str],
        changed: Sequence[ChangedSupplier],
        values: Mapping[str, Values],
    ) -> dict[str, ValueChanges]:
        """Return the changes by the supplier's id. `Dating.changes` explains the arguments."""
        network, position = self._network, self._position
        news = {position[key]: dict(own) for key, own in values.items() if key in position}
        if self._order.stop and not self._order.keeps_gone:
            self._settle_doubts([position[key] for key in chosen if key in position], news)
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
            if "chance" not in own and was_down and network.chance[supplier] < 1:
                own["chance"] = 1.0
                confirmed.append(network.supplier_names[supplier])
            elif is_a_sweep and was_down and network.chance[supplier] == 1:
                own.pop("chance", None)
        if confirmed:
            self._warn(messages.suspects_are_confirmed(confirmed))
