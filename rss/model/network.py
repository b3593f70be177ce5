"""What the company has: the supply network, as ids and sparse arrays.

Suppliers, products and manufacturers are known by their position in the network's lists. A network
never changes; `replace` makes a variant of it.
"""

from __future__ import annotations

import dataclasses
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from rss.errors import InputError
from rss.messages import network as messages
from rss.model import network_checks as checks
from rss.model.columns import COLUMNS, DATE_COLUMNS, SPREAD_OF, UNCERTAIN_COLUMNS, Column, Entity
from rss.model.history import History
from rss.model.items import Items, Shipment
from rss.model.names import as_names, doubts_about, find_suppliers, link_firms, near
from rss.model.result import Viewable
from rss.model.stop_dates import Calendar, StopDates
from rss.model.survey import Survey, in_currency_of, values_by_position
from rss.model.today import checked_day, current_day

Flags = NDArray[np.bool_]
Indices = NDArray[np.int64]
Numbers = NDArray[np.float64]
AttributeValue = Any  # whatever a cell or a property held: a text, a number, a date, or None
Value = TypeVar("Value")

STAND_IN = "(all other suppliers)"  # in a `NetworkPart`, the source of what cannot run short
RUNNING_PART = " (still running)"  # ends the id and the name of a part that `partial.py` splits off

# The fields that hold one name for each entity.
_NAME_FIELDS: dict[str, Entity] = {
    "suppliers": "supplier",
    "supplier_names": "supplier",
    "manufacturers": "manufacturer",
    "manufacturer_names": "manufacturer",
    "products": "product",
}


@dataclass(frozen=True)
class Totals:
    """The size and weight of a whole network, also when only a part of it is at hand."""

    manufacturers: int
    products: int
    suppliers: int
    supply_edges: int
    product_weight: float  # availability is a share of this
    manufacturer_weight: float  # and filling of this

    def counts(self) -> dict[str, int]:
        """Return the four counts, with the keys of `SupplyNetwork.counts`."""
        return {
            "manufacturers": self.manufacturers,
            "products": self.products,
            "suppliers": self.suppliers,
            "supply_edges": self.supply_edges,
        }


@dataclass(frozen=True, eq=False, repr=False, init=False)
class SupplyNetwork(Viewable):
    """Suppliers, products and manufacturers. A product is one manufacturer's need for a part.

    Make one with `rss.read`, `rss.generate`, `Graph.pull` or `SupplyNetwork.from_rows`. Each
    column, such as `recovery_cost`, is an array in the order of `suppliers`, `products`,
    `manufacturers` or the entries of `supplies`, with its default where no value was given.
    """

    suppliers: tuple[str, ...]  # ids
    manufacturers: tuple[str, ...]  # ids
    products: tuple[str, ...]  # part names, which repeat across manufacturers
    required_by: Indices  # each product's manufacturer, in rising order
    supplies: csr_array  # suppliers x products, int32 ones
    supplier_names: tuple[str, ...]  # for people; the id where a supplier has no other name
    manufacturer_names: tuple[str, ...]
    attributes: Mapping[str, tuple[AttributeValue, ...]]  # of the suppliers; None where unset
    exact_names: bool  # whether names that differ only in case or spacing are different firms
    # The weight of products that are supplied and are not listed. See `NetworkPart`.
    omitted_weight: float
    # The columns that hold any value, with NaN where none was given.
    given: Mapping[str, Numbers]
    # Column -> why it could not be read. That is an error where the column is needed.
    unusable: Mapping[str, str]
    # The id or name of each supplier that was merged into another -> that one's id.
    aliases: Mapping[str, str]
    items: Items  # their stock, use, demand and value
    shipments: tuple[Shipment, ...]
    # Money column -> the code of its currency, such as "USD", where that is known.
    currencies: Mapping[str, str]
    history: History  # the earlier stops, counts and shipments
    today: date | None  # the day from which its dates count; None: `current_day`

    def __init__(  # noqa: PLR0913 (a released signature)
        self,
        suppliers: tuple[str, ...],
        manufacturers: tuple[str, ...],
        products: tuple[str, ...],
        required_by: Indices,
        supplies: csr_array,
        disrupted: ArrayLike | None = None,
        recovery_cost: ArrayLike | None = None,
        product_weight: ArrayLike | None = None,
        manufacturer_weight: ArrayLike | None = None,
        supplier_names: tuple[str, ...] = (),
        manufacturer_names: tuple[str, ...] = (),
        attributes: Mapping[str, tuple[AttributeValue, ...]] | None = None,
        exact_names: bool = False,
        omitted_weight: float = 0.0,
        given: Mapping[str, ArrayLike] | None = None,
        unusable: Mapping[str, str] | None = None,
        aliases: Mapping[str, str] | None = None,
        *,
        items: Items | None = None,
        shipments: Iterable[Shipment] = (),
        currencies: Mapping[str, str] | None = None,
        history: History | None = None,
        today: date | str | None = None,
        **columns: ArrayLike | None,
    ) -> None:
        """Take the fields as they are, and check the columns.

        A column may come in `given` or as an argument of its own name, which wins.
        """
        required_by.setflags(write=False)
        # The class is frozen, so its fields are set in its dict.
        self.__dict__.update(
            suppliers=suppliers,
            manufacturers=manufacturers,
            products=products,
            required_by=required_by,
            supplies=supplies,
            supplier_names=supplier_names or suppliers,
            manufacturer_names=manufacturer_names or manufacturers,
            attributes=attributes or {},
            exact_names=exact_names,
            omitted_weight=omitted_weight,
            aliases=aliases or {},
            items=items or Items(),
            shipments=tuple(shipments),
            currencies=currencies or {},
            history=history or History(),
            today=None if today is None else checked_day(today),
        )
        # These four have places in the signature because programs may pass them by position.
        columns["disrupted"] = disrupted
        columns["recovery_cost"] = recovery_cost
        columns["product_weight"] = product_weight
        columns["manufacturer_weight"] = manufacturer_weight
        stated = {name: values for name, values in columns.items() if values is not None}
        still_unusable = {name: why for name, why in (unusable or {}).items() if name not in stated}
        self.__dict__.update(
            given=self._checked_columns(given or {}, stated), unusable=still_unusable
        )

    def _checked_columns(
        self, given: Mapping[str, ArrayLike], stated: Mapping[str, ArrayLike]
    ) -> dict[str, Numbers]:
        """Return the columns that hold any value. A strict one in `stated` may have no gaps."""
        kept = {}
        for name, values in {**given, **stated}.items():
            column = checks.checked_column(name)
            allow_gaps = name not in stated or not column.strict
            count = count_of(self, column.of)
            numbers = checks.checked_values(column, values, count, allow_gaps=allow_gaps)
            if not np.isnan(numbers).all():
                kept[name] = numbers
        return kept

    if TYPE_CHECKING:  # `_add_column_attribute`, below, makes an attribute of each column

        @property
        def disrupted(self) -> Flags:
            """Which suppliers have stopped."""

        def __getattr__(self, column: str) -> Numbers:
            """Return any other column."""

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[str, str, str | None]]) -> SupplyNetwork:
        """Build a network from clean rows. For a table that needs tidying, use `rss.read`.

        Args:
            rows: (manufacturer, product, supplier) triples. Texts are taken as they are, and
                numbers become text. A supplier that is None, NaN or "" leaves the need unmet.
        """
        # Each of these gives a name its position, in the order of first sight.
        manufacturers: dict[str, int] = {}
        products: dict[tuple[int, str], int] = {}
        suppliers: dict[str, int] = {}
        edge_supplier = []
        edge_product = []
        for manufacturer, part, supplier in checks.checked_rows(rows):
            owner = manufacturers.setdefault(manufacturer, len(manufacturers))
            product = products.setdefault((owner, part), len(products))
            if supplier:
                edge_supplier.append(suppliers.setdefault(supplier, len(suppliers)))
                edge_product.append(product)
        return assemble(
            suppliers=list(suppliers),
            manufacturers=list(manufacturers),
            products=[part for _, part in products],
            required_by=[owner for owner, _ in products],
            edge_supplier=edge_supplier,
            edge_product=edge_product,
        )

    def replace(self, **changes: Any) -> SupplyNetwork:  # noqa: ANN401 (a released signature)
        """Return a copy with other values.

        Args:
            **changes: Columns or fields, each with one value for every entity, such as
                `recovery_cost=[...]` in the order of `suppliers`. None unsets a whole column.
        """
        known = [*COLUMNS, *(field.name for field in dataclasses.fields(self))]
        for name, value in list(changes.items()):
            if name not in known:
                guesses = near(name, known)
                raise InputError(messages.unknown_network_field(name, guesses, list(COLUMNS)))
            if name in _NAME_FIELDS:
                count = count_of(self, _NAME_FIELDS[name])
                are_ids = name in ("suppliers", "manufacturers")
                changes[name] = checks.checked_names(name, value, count, unique=are_ids)
            elif name == "attributes":
                changes[name] = {
                    attribute: checks.checked_attribute(attribute, values, len(self.suppliers))
                    for attribute, values in value.items()
                }
            elif name == "required_by":
                sizes = len(self.products), len(self.manufacturers)
                changes[name] = checks.checked_owners(value, *sizes)
            elif name in COLUMNS and value is None:
                changes["given"] = dict(changes.get("given", self.given))
                changes["given"].pop(name, None)
        return dataclasses.replace(self, **changes)

    def with_disruption(
        self, suppliers: Iterable[str], *, warn: Callable[[str], None] | None = None
    ) -> SupplyNetwork:
        """Return a copy in which exactly these suppliers are disrupted.

        Args:
            suppliers: Ids or names, in any case or spacing. The values of a `Survey` count too.
                If the event has dates, the others are back today, and a new stop is today's.
            warn: Is called with each doubt about a list whose numbers and names disagree.
        """
        names = as_names(suppliers)
        if warn:
            for doubt in doubts_about(names, self.suppliers, self.supplier_names, self.aliases):
                warn(doubt)
        found = {}
        if isinstance(suppliers, Survey):
            survey = in_currency_of(suppliers, self.currencies)
            found = values_by_position(survey, self.suppliers, self.supplier_names, self.aliases)
        return with_stops(self, self.flags_for(names), found)

    def flags_for(self, suppliers: Iterable[str]) -> Flags:
        """Return one flag for each supplier of the network, set for the given ones.

        Args:
            suppliers: Ids or names, in any case or spacing.
        """
        positions = find_suppliers(suppliers, self.suppliers, self.supplier_names, self.aliases)
        flags = np.zeros(len(self.suppliers), bool)
        flags[positions] = True
        return flags

    def is_given(self, column: str) -> Flags:
        """Flag where a column holds a value that somebody gave, and not its default.

        Args:
            column: Its name, such as "recovery_cost".
        """
        if column in self.given:
            return ~np.isnan(self.given[column])
        entity = checks.checked_column(column).of
        return np.zeros(count_of(self, entity), bool)

    def counts(self) -> dict[str, int]:
        """Count the manufacturers, products, suppliers and supply edges."""
        return {
            "manufacturers": len(self.manufacturers),
            "products": len(self.products),
            "suppliers": len(self.suppliers),
            "supply_edges": int(self.supplies.nnz),
        }

    def _whole_counts(self) -> Mapping[str, int]:
        """Return the `counts` of the whole network, which a `NetworkPart` knows besides its own."""
        return self.counts()

    @cached_property
    def totals(self) -> Totals:
        """The size and weight of the whole network."""
        return Totals(
            **self._whole_counts(),
            product_weight=float(self.product_weight.sum()) + self.omitted_weight,
            manufacturer_weight=float(self.manufacturer_weight.sum()),
        )

    @cached_property
    def sources(self) -> csr_array:
        """Products x suppliers: the transpose of `supplies`."""
        return csr_array(self.supplies.T)

    @cached_property
    def same_firm(self) -> Indices:
        """For each supplier, the manufacturer of the same name, or -1."""
        return _same_firms(self)

    @property
    def has_tiers(self) -> bool:
        """Whether some supplier is also a manufacturer, so that a failure can cascade."""
        return bool((self.same_firm >= 0).any())

    @property
    def has_times(self) -> bool:
        """Whether any days or money per day are given, so that a horizon tells more."""
        return self.has_units or any(COLUMNS[name].is_time for name in self.given)

    @property
    def has_units(self) -> bool:
        """Whether a demand or a use is given, so that units can become days."""
        of_items = self.items.given
        return "demand_per_day" in of_items or "use_per_day" in {*of_items, *self.given}

    @property
    def currency(self) -> str | None:
        """The currency of all losses, or None if it is not known."""
        return self.currencies.get("unit_value") or self.currencies.get("value_per_day")

    def __repr__(self) -> str:
        """Give the counts in one line."""
        counts = ", ".join(f"{name}={count}" for name, count in self.counts().items())
        return f"SupplyNetwork({counts}, disrupted={int(self.disrupted.sum())})"


class NetworkPart(SupplyNetwork):
    """The part of a stored network that an event touches, with the `totals` of the whole.

    It has every manufacturer, but only the suppliers that may be down, the products that they may
    leave short, and the other sources of those. All figures come out as on the whole network, so a
    small event is cheap to answer on a large one. Its `counts` and lists are those of the part.

    In units, the cover of a part depends on all that use it. So such a part has the other products
    too, and gives them one supplier that never stops, whose id is `STAND_IN`.
    """

    whole_counts: Mapping[str, int]
    # How many values the whole network has in a column, where an answer counts the missing ones.
    whole_given: Mapping[str, int]
    is_past: bool  # it is what a stored plan saw, and not what the graph holds today

    @classmethod
    def of(
        cls,
        network: SupplyNetwork,
        whole_counts: Mapping[str, int],
        whole_given: Mapping[str, int] | None = None,
        *,
        is_past: bool = False,
    ) -> NetworkPart:
        """Mark a network as a part of a larger one.

        Args:
            network: The part. Its `omitted_weight` is that of the products that it lacks.
            whole_counts: The `counts` of the whole network.
            whole_given: For some columns, how many values the whole network has.
            is_past: Whether it is what a stored plan saw. A small network is then kept whole.
        """
        part = cls.__new__(cls)
        part.__dict__.update(
            network.__dict__,
            whole_counts=whole_counts,
            whole_given=whole_given or {},
            is_past=is_past,
        )
        part.__dict__.pop("totals", None)  # the network may have cached its own
        return part

    def replace(self, **changes: Any) -> NetworkPart:  # noqa: ANN401 (a released signature)
        """Return a copy with other values, which is a part of the same whole."""
        changed = super().replace(**changes)
        return self.of(changed, self.whole_counts, self.whole_given, is_past=self.is_past)

    def _whole_counts(self) -> Mapping[str, int]:
        """Return the counts that came with the part."""
        return self.whole_counts


def count_given(network: SupplyNetwork, column: str) -> tuple[int, int]:
    """Count the values that a whole network has in a column, and those that it could have."""
    if isinstance(network, NetworkPart) and column in network.whole_given:
        return network.whole_given[column], network.whole_counts[_count_key(COLUMNS[column].of)]
    is_given = network.is_given(column)
    return int(is_given.sum()), len(is_given)


def once_per_network(
    function: Callable[[SupplyNetwork], Value],
) -> Callable[[SupplyNetwork], Value]:
    """Remember a function's result for as long as its network lives, since that never changes."""
    results: WeakKeyDictionary[SupplyNetwork, Value] = WeakKeyDictionary()

    @wraps(function)
    def remembered(network: SupplyNetwork) -> Value:
        """Call the function, unless it has been called for this network."""
        if network not in results:
            results[network] = function(network)
        return results[network]

    return remembered


# For each what-if that `with_stops` has made, the network that it started from.
_BEFORE_THE_STOPS: WeakKeyDictionary[SupplyNetwork, SupplyNetwork] = WeakKeyDictionary()


def before_the_stops(network: SupplyNetwork) -> SupplyNetwork:
    """Return the network that a what-if was made from. Any other network is returned itself."""
    return _BEFORE_THE_STOPS.get(network, network)


def once_for_all_stops(
    function: Callable[[SupplyNetwork], Value],
) -> Callable[[SupplyNetwork], Value]:
    """Remember a result for a network and all its what-ifs.

    The function must read no column of the suppliers, and no history.
    """
    remembered = once_per_network(function)

    @wraps(function)
    def shared(network: SupplyNetwork) -> Value:
        """Return the result for the network that this one was made from."""
        return remembered(before_the_stops(network))

    return shared


@once_for_all_stops
def _same_firms(network: SupplyNetwork) -> Indices:
    """Return `SupplyNetwork.same_firm`."""
    ids = [key.removesuffix(RUNNING_PART) for key in network.suppliers]
    names = [name.removesuffix(RUNNING_PART) for name in network.supplier_names]
    suppliers = zip(ids, names, strict=True)
    manufacturers = zip(network.manufacturers, network.manufacturer_names, strict=True)
    return np.array(link_firms(suppliers, manufacturers, network.exact_names), np.int64)


def today_of(network: SupplyNetwork) -> date:
    """Return the day from which a network's dates count."""
    return network.today or current_day()


def as_of(network: SupplyNetwork, today: date | str | None) -> SupplyNetwork:
    """Return the network as it is seen on a caller's `today`, or as it is if that is None."""
    if today is None or not isinstance(network, SupplyNetwork):  # `Objective` refuses the latter
        return network
    return network.replace(today=today)


def has_calendar(network: SupplyNetwork) -> bool:
    """Tell whether the event has dates: of a stop, or of the return of a supplier that is down."""
    if not network.given.keys() & DATE_COLUMNS:
        return bool(network.history.stops)
    has_stop = network.is_given("stopped_on")
    has_return = network.is_given("back_on")
    is_dated = np.where(network.disrupted, has_stop | has_return, has_stop & has_return)
    return bool(network.history.stops) or bool(is_dated.any())


def stop_dates_of(network: SupplyNetwork, supplier: int) -> StopDates:
    """Return the dates of the supplier at a position."""
    stopped_on = network.stopped_on.item(supplier)
    back_on = network.back_on.item(supplier)
    return StopDates(
        is_down=bool(network.disrupted[supplier]),
        stopped_on=None if math.isnan(stopped_on) else stopped_on,
        back_on=None if math.isnan(back_on) else back_on,
        earlier=network.history.stops.get(network.suppliers[supplier], ()),
    )


def changed_dates(
    network: SupplyNetwork, down: Flags, news: Mapping[int, Mapping[str, float]]
) -> dict[int, StopDates]:
    """Return the dates that change if exactly the flagged suppliers are down from today.

    Args:
        network: The suppliers, with their dates so far.
        down: Who is down after the change.
        news: The values that it gives, by the supplier's position and then by column.
    """
    brings_dates = any(values.keys() & DATE_COLUMNS for values in news.values())
    if not (brings_dates or network.given.keys() & DATE_COLUMNS):
        return {}
    calendar = Calendar(today_of(network).toordinal(), brings_dates or has_calendar(network))
    changed = {}
    for supplier in sorted({*np.flatnonzero(down != network.disrupted).tolist(), *news}):
        before = stop_dates_of(network, supplier)
        name = network.supplier_names[supplier]
        own = news.get(supplier, {})
        was_suspected = before.is_down and network.chance[supplier] < 1
        if was_suspected and not down[supplier] and "back_on" not in own:
            after = StopDates(earlier=before.earlier)  # it has never stopped
        else:
            after = calendar.updated(name, before, bool(down[supplier]), own)
        if dataclasses.replace(after, is_down=before.is_down) != before:
            changed[supplier] = after
    return changed


def changed_values(
    network: SupplyNetwork, down: Flags, news: Mapping[int, Mapping[str, float]]
) -> dict[int, dict[str, float | None]]:
    """Return all but the dates that a change sets or, with None, removes. See `changed_dates`."""
    values = changed_uncertainty(network, down, news)
    for supplier, own in news.items():
        for column in own.keys() - {*DATE_COLUMNS, *UNCERTAIN_COLUMNS}:
            values.setdefault(supplier, {})[column] = own[column]
    return values


def changed_uncertainty(
    network: SupplyNetwork, down: Flags, news: Mapping[int, Mapping[str, float]]
) -> dict[int, dict[str, float | None]]:
    """Return the `UNCERTAIN_COLUMNS` that a change sets, and with None those that it outdates.

    A single time takes the place of a range, and a chance ends with its stop. The arguments are
    those of `changed_dates`.
    """
    flipped = []
    if network.given.keys() & UNCERTAIN_COLUMNS:
        flipped = np.flatnonzero(down != network.disrupted).tolist()
    changes: dict[int, dict[str, float | None]] = defaultdict(dict)
    for supplier in sorted({*flipped, *news}):
        own = news.get(supplier, {})
        outdated = [spread for time, spread in SPREAD_OF.items() if time in own]
        if down[supplier] != network.disrupted[supplier]:
            outdated += _ended_with_a_stop(network, supplier)
        for name in UNCERTAIN_COLUMNS:
            if own.get(name, COLUMNS[name].default) != COLUMNS[name].default:
                changes[supplier][name] = own[name]
            elif (name in own or name in outdated) and _has_value(network, name, supplier):
                changes[supplier][name] = None
    return dict(changes)


def _ended_with_a_stop(network: SupplyNetwork, supplier: int) -> list[str]:
    """Name the columns that no longer hold once a supplier comes back, or stops again.

    The `output_share` of a stop with a date counts in the loss so far, and stays until the next.
    """
    has_date = _has_value(network, "stopped_on", supplier)
    if not network.disrupted[supplier]:
        return ["output_share", "back_on_spread"] if has_date else []
    keeps_its_share = has_date and network.chance[supplier] == 1
    return ["chance", "back_on_spread", *([] if keeps_its_share else ["output_share"])]


def _has_value(network: SupplyNetwork, column: str, supplier: int) -> bool:
    """Tell whether a supplier has been given a value in a column."""
    return column in network.given and not math.isnan(network.given[column].item(supplier))


def with_stops(
    network: SupplyNetwork, down: Flags, news: Mapping[int, Mapping[str, float]] | None = None
) -> SupplyNetwork:
    """Return a what-if with the changes that `changed_dates` takes."""
    news = news or {}
    values = changed_values(network, down, news)
    earlier = dict(network.history.stops)
    for supplier, dates in changed_dates(network, down, news).items():
        values.setdefault(supplier, {}).update(dates.values)
        if dates.earlier:
            earlier[network.suppliers[supplier]] = dates.earlier
    history = dataclasses.replace(network.history, stops=earlier)
    what_if = network.replace(given=given_with(network, values), disrupted=down, history=history)
    _BEFORE_THE_STOPS[what_if] = before_the_stops(network)
    return what_if


def given_with(
    network: SupplyNetwork, values: Mapping[int, Mapping[str, float | None]]
) -> dict[str, Numbers]:
    """Return a network's `given` with other values for some suppliers. None unsets a value."""
    given = dict(network.given)
    for column in {column for own in values.values() for column in own}:
        given[column] = np.array(given.get(column, [np.nan] * len(network.suppliers)))
    for supplier, own in values.items():
        for column, value in own.items():
            given[column][supplier] = np.nan if value is None else value
    return given


def is_whole(network: SupplyNetwork) -> bool:
    """Tell whether a network lists everything that its totals count."""
    return not network.omitted_weight and network.totals.counts() == network.counts()


def count_of(network: SupplyNetwork, entity: Entity) -> int:
    """Count a network's suppliers, products, manufacturers or supply edges."""
    return network.counts()[_count_key(entity)]


def _count_key(entity: Entity) -> str:
    """Return an entity's key in `SupplyNetwork.counts`."""
    return entity.replace(" ", "_") + "s"


def _add_column_attribute(column: Column) -> None:
    """Give `SupplyNetwork` an attribute with the column's values, and its default in the gaps."""

    def with_defaults(network: SupplyNetwork) -> Numbers | Flags:
        """Return the values as a read-only array."""
        given = network.given.get(column.name, 0.0)
        numbers = np.where(network.is_given(column.name), given, float(column.default))
        values = numbers.astype(bool) if column.kind == "flag" else numbers
        values.setflags(write=False)
        return values

    with_defaults.__doc__ = f"Per {column.of}: {column.meaning}. Unset: {column.unset}."
    attribute = cached_property(with_defaults)
    attribute.__set_name__(SupplyNetwork, column.name)
    setattr(SupplyNetwork, column.name, attribute)


for _column in COLUMNS.values():
    _add_column_attribute(_column)


def supplier_at(network: SupplyNetwork, position: int) -> tuple[str, str]:
    """Return the id and the name of the supplier at a position."""
    return network.suppliers[position], network.supplier_names[position]


def manufacturer_at(network: SupplyNetwork, position: int) -> tuple[str, str]:
    """Return the id and the name of the manufacturer at a position."""
    return network.manufacturers[position], network.manufacturer_names[position]


def supplier_positions(network: SupplyNetwork) -> dict[str, int]:
    """Map each supplier's id to its position. A merged one's leads to the one that was kept."""
    position = {supplier: place for place, supplier in enumerate(network.suppliers)}
    merged = {old: position[kept] for old, kept in network.aliases.items() if kept in position}
    return merged | position


def has_no_source(network: SupplyNetwork) -> Flags:
    """Flag the products that have no supplier at all, whether disrupted or not."""
    return np.diff(network.sources.indptr) == 0


def sold_by(network: SupplyNetwork, supplier: int) -> Indices:
    """Return the positions of the products that a supplier supplies."""
    starts = network.supplies.indptr
    return network.supplies.indices[starts[supplier] : starts[supplier + 1]]


def sources_of(network: SupplyNetwork, product: int) -> Indices:
    """Return the positions of the suppliers of a product."""
    starts = network.sources.indptr
    return network.sources.indices[starts[product] : starts[product + 1]]


def rows_of(matrix: csr_array) -> Indices:
    """Return the row of each stored entry, as `matrix.indices` gives its column."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def by_product(network: SupplyNetwork, edge_values: Numbers) -> csr_array:
    """Lay a column of the supply edges out as a products x suppliers matrix, like `sources`."""
    supplies = network.supplies
    by_supplier = csr_array((edge_values, supplies.indices, supplies.indptr), supplies.shape)
    return csr_array(by_supplier.T)


def assemble(  # noqa: PLR0913 (it mirrors the released constructor)
    *,
    suppliers: Sequence[str],
    manufacturers: Sequence[str],
    products: Sequence[str],
    required_by: ArrayLike,
    edge_supplier: ArrayLike,
    edge_product: ArrayLike,
    supplier_names: Sequence[str] | None = None,
    manufacturer_names: Sequence[str] | None = None,
    attributes: Mapping[str, Sequence[AttributeValue]] | None = None,
    exact_names: bool = False,
    omitted_weight: float = 0.0,
    unusable: Mapping[str, str] | None = None,
    aliases: Mapping[str, str] | None = None,
    **columns: ArrayLike,
) -> SupplyNetwork:
    """Build a network from lists in any order.

    Everything is sorted by id, and products by manufacturer and then by name. A seed thus gives the
    same plan whatever the order of the rows.

    Supply edge i runs from the supplier at position `edge_supplier[i]` to the product at position
    `edge_product[i]`. An edge may repeat, and then keeps its greatest value. `columns` are declared
    ones, with NaN or None for no value. The other arguments are the fields of `SupplyNetwork`.
    Items and shipments go by id and need no sorting, so add them with `replace`.
    """
    # An order lists the old positions as they will stand. Its argsort gives each its new position.
    supplier_order = _sorting_order(suppliers)
    manufacturer_order = _sorting_order(manufacturers)
    owner = np.argsort(manufacturer_order)[np.asarray(required_by, np.int64)]
    by_name = _sorting_order(products)
    product_order = by_name[np.argsort(owner[by_name], kind="stable")]

    edge_row = np.argsort(supplier_order).astype(np.int32)[np.asarray(edge_supplier, np.int64)]
    edge_column = np.argsort(product_order).astype(np.int32)[np.asarray(edge_product, np.int64)]
    ones = np.ones(len(edge_row), np.int32)
    supplies = csr_array((ones, (edge_row, edge_column)), shape=(len(suppliers), len(products)))
    supplies.data[:] = 1  # repeated edges were added up

    orders = {
        "supplier": supplier_order,
        "product": product_order,
        "manufacturer": manufacturer_order,
    }
    given = {}
    for name, values in columns.items():
        column = checks.checked_column(name)
        if column.of in orders:
            order = orders[column.of]
            given[name] = checks.checked_values(column, values, len(order), allow_gaps=True)[order]
        else:
            numbers = checks.checked_values(column, values, len(edge_row), allow_gaps=True)
            edge_keys = edge_row.astype(np.int64) * len(products) + edge_column
            given[name] = _greatest_by_key(edge_keys, numbers)

    sorted_attributes = {
        name: _in_order(values, supplier_order) for name, values in (attributes or {}).items()
    }
    return SupplyNetwork(
        suppliers=_in_order(suppliers, supplier_order),
        manufacturers=_in_order(manufacturers, manufacturer_order),
        products=_in_order(products, product_order),
        required_by=owner[product_order],
        supplies=supplies,
        supplier_names=_in_order(supplier_names, supplier_order),
        manufacturer_names=_in_order(manufacturer_names, manufacturer_order),
        attributes=sorted_attributes,
        exact_names=exact_names,
        omitted_weight=omitted_weight,
        given=given,
        unusable=unusable,
        aliases=aliases,
    )


def _sorting_order(ids: Sequence[str]) -> Indices:
    """Return the positions of the ids in sorted order."""
    return np.array(sorted(range(len(ids)), key=ids.__getitem__), np.int64)


def _in_order(values: Sequence[Value] | None, order: Indices) -> tuple[Value, ...]:
    """Return the values at the positions in `order`, or nothing if there are no values."""
    if values is None:
        return ()
    return tuple(map(values.__getitem__, order.tolist()))


def _greatest_by_key(keys: Indices, values: Numbers) -> Numbers:
    """Return the greatest value of each distinct key, in the keys' order. NaN loses to a number."""
    distinct, position = np.unique(keys, return_inverse=True)
    greatest = np.full(len(distinct), np.nan)
    np.fmax.at(greatest, position, values)
    return greatest
