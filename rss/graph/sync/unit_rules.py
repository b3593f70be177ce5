"""What a load makes of the stored numbers in units and of those that it is given.

A given value takes the place of the stored one, and any other stays, as for every column. Beyond
that:

- The input's numbers are converted into the stored unit of measure.
- A fresh count takes the place of the older one, also if only one of them is by plant.
- A table of shipments takes the place of all stored ones.
- A replacing load removes the stock, use, demand and value of the items that its tables lack.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from rss.graph.store.schema import StoredValue
from rss.graph.sync.joined import JoinedNetwork, LoadKind
from rss.graph.sync.placing import NameMatches
from rss.graph.sync.unit_values import PRODUCT_COLUMNS, ItemList, ItemValues
from rss.messages import stored_items as messages
from rss.model.columns import ITEM_COLUMNS
from rss.model.items import Shipment
from rss.model.measures import factor
from rss.model.network import Flags, Numbers

# A report of these lists only what is above 0. So a value that it lacks may be out of date.
_REPORTED = ("on_hand", "demand_per_day", "use_per_day")


class UnitRules:
    """Applies the rules to one load.

    Attributes:
        warnings: What the user should know of the outcome.
    """

    def __init__(self, joined: JoinedNetwork, items: ItemList, kind: LoadKind) -> None:
        """Start with no warnings."""
        self.warnings: list[str] = []
        self._network = joined.network
        self._items = items
        self._item_of_product = items.index.of_product
        self._is_replacing = kind is LoadKind.REPLACING
        self._is_side_table = kind is LoadKind.SIDE_TABLE

    def outcome(self, stored: ItemValues, given: ItemValues, matches: NameMatches) -> ItemValues:
        """Return the values that the graph holds after the load."""
        if self._is_replacing and _gives_all_anew(stored, given):
            units = _overlaid(stored.units, given.units)
        else:
            given = self._in_stored_units(stored, given)
            units = _overlaid(given.units, stored.units)
        staying = self._without_older_counts(stored, given, matches)
        self._warn_of_unlisted(staying, given)
        self._warn_of_missing_quantities(stored, given)
        if self._is_replacing:
            staying = _without_columns_of(staying, given)

        attributes = {**given.attributes, **stored.attributes}
        for name in given.attributes.keys() & stored.attributes.keys():
            attributes[name] = _overlaid(stored.attributes[name], given.attributes[name])
        return ItemValues(
            of_items=_overlaid_columns(staying.of_items, given.of_items),
            of_products=_overlaid_columns(staying.of_products, given.of_products),
            units=units,
            attributes=attributes,
            shipments=self._shipments(stored.shipments or (), given.shipments),
        )

    def _in_stored_units(self, stored: ItemValues, given: ItemValues) -> ItemValues:
        """Convert an input's numbers, and warn of the units that do not convert."""
        factors = np.ones(len(given.units))
        clashes = []
        for item, (unit, into) in enumerate(zip(given.units, stored.units, strict=True)):
            if unit is None or into is None or unit == into:
                continue
            size = factor(unit, into)
            if size is None:
                clashes.append((self._items.ids[item], unit, into))
            else:
                factors[item] = size
        if clashes:
            self.warnings.append(messages.stored_unit_does_not_convert(clashes))
        if (factors == 1).all():
            return given

        of_items = {name: values * factors for name, values in given.of_items.items()}
        of_items["unit_value"] = given.of_items["unit_value"] / factors
        of_items["stock_days"] = given.of_items["stock_days"]
        of_part = factors[self._item_of_product]
        of_products = {name: values * of_part for name, values in given.of_products.items()}
        # A quantity is for one unit of the parent.
        parents = self._items.index.of_manufacturer[self._network.required_by]
        of_products["quantity"] /= factors[parents]
        shipments = given.shipments and [
            replace(each, in_transit=each.in_transit * factors.item(self._items.find(each.part)))
            for each in given.shipments
        ]
        return replace(given, of_items=of_items, of_products=of_products, shipments=shipments)

    def _without_older_counts(
        self, stored: ItemValues, given: ItemValues, matches: NameMatches
    ) -> ItemValues:
        """Drop the stock that the input counts again in another way.

        A count of an item as a whole and one by plant may be the same goods. They stand side by
        side only if one input gave both, or if the fresh count names a warehouse.
        """
        had_shared = ~np.isnan(stored.of_items["on_hand"])
        had_own = self._any_product(~np.isnan(stored.of_products["on_hand"]))
        has_shared = ~np.isnan(given.of_items["on_hand"])
        has_own = self._any_product(~np.isnan(given.of_products["on_hand"]))
        has_total = has_shared.copy()
        has_total[list(matches.from_warehouses)] = False
        now_by_plant = had_shared & ~had_own & has_own & ~has_shared
        now_as_a_whole = had_own & ~had_shared & has_total & ~has_own
        if not self._is_replacing:
            for recounted, by_plant in ((now_by_plant, True), (now_as_a_whole, False)):
                if recounted.any():
                    warning = messages.older_count_is_dropped(self._names(recounted), by_plant)
                    self.warnings.append(warning)
        shared = np.where(now_by_plant, np.nan, stored.of_items["on_hand"])
        own = np.where(now_as_a_whole[self._item_of_product], np.nan, stored.of_products["on_hand"])
        return replace(
            stored,
            of_items={**stored.of_items, "on_hand": shared},
            of_products={**stored.of_products, "on_hand": own},
        )

    def _warn_of_unlisted(self, stored: ItemValues, given: ItemValues) -> None:
        """Name the items that have a stored value which the input's table does not renew."""
        for name in filter(given.gives, _REPORTED):
            is_unlisted = (stored.of_items[name] > 0) & np.isnan(given.of_items[name])
            if name in PRODUCT_COLUMNS:
                of_products = (stored.of_products[name] > 0) & np.isnan(given.of_products[name])
                is_unlisted |= self._any_product(of_products)
            if self._is_replacing:  # the items that leave the network need no further word
                is_unlisted[len(self._items.index.ids) :] = False
            if is_unlisted.any():
                names = self._names(is_unlisted)
                self.warnings.append(messages.items_are_unlisted(name, names, self._is_replacing))

    def _warn_of_missing_quantities(self, stored: ItemValues, given: ItemValues) -> None:
        """Warn if the first sales meet a stored bill that has no quantities."""
        are_first_sales = given.gives("demand_per_day") and not stored.gives("demand_per_day")
        has_quantities = stored.gives("quantity") or given.gives("quantity")
        if self._is_side_table and are_first_sales and not has_quantities:
            self.warnings.append(messages.stored_bill_has_no_quantities())

    def _shipments(
        self, stored: Sequence[Shipment], given: Sequence[Shipment] | None
    ) -> Sequence[Shipment]:
        """Return the input's shipments or, if it has no table of them, the stored that can stay."""
        if given is not None:
            return given
        if not self._is_replacing:
            return stored
        suppliers = set(self._network.suppliers)
        plants = {None, *self._network.manufacturers}
        staying = [
            each
            for each in stored
            if each.supplier in suppliers
            and each.plant in plants
            and self._items.index.find(each.part) >= 0
        ]
        if staying:
            self.warnings.append(messages.stored_shipments_stay(len(staying)))
        return staying

    def _any_product(self, of_products: Flags) -> Flags:
        """Flag the items of which some product is flagged."""
        return np.bincount(self._item_of_product[of_products], minlength=len(self._items.ids)) > 0

    def _names(self, of_items: Flags) -> list[str]:
        """Return the ids of the flagged items, sorted."""
        return sorted(self._items.ids[item] for item in np.flatnonzero(of_items).tolist())


def _gives_all_anew(stored: ItemValues, given: ItemValues) -> bool:
    """Tell whether an input has every kind of number that is stored, so that none need convert."""
    if stored.shipments and given.shipments is None:
        return False
    columns = {*ITEM_COLUMNS, *PRODUCT_COLUMNS} - {"stock_days"}
    return all(given.gives(name) for name in columns if stored.gives(name))


def _without_columns_of(stored: ItemValues, given: ItemValues) -> ItemValues:
    """Empty each stored column of the items that the input has, and the plants' own of it."""

    def emptied(columns: Mapping[str, Numbers]) -> dict[str, Numbers]:
        """Return the columns, with NaN throughout for those that go."""
        return {
            name: np.full(len(values), np.nan) if name in going else values
            for name, values in columns.items()
        }

    going = set(filter(given.gives, ITEM_COLUMNS))
    return replace(
        stored, of_items=emptied(stored.of_items), of_products=emptied(stored.of_products)
    )


def _overlaid(below: Sequence[StoredValue], above: Sequence[StoredValue]) -> list[StoredValue]:
    """Return the values of `above`, with those of `below` where it has None."""
    return [low if high is None else high for low, high in zip(below, above, strict=True)]


def _overlaid_columns(
    below: Mapping[str, Numbers], above: Mapping[str, Numbers]
) -> dict[str, Numbers]:
    """Return the columns of `above`, with the values of `below` where they have NaN."""
    return {name: np.where(np.isnan(values), below[name], values) for name, values in above.items()}
