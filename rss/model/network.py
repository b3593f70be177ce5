"""The supply network as ids and sparse arrays. It never changes; `replace` makes a variant."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from rss.errors import InputError
from rss.model.columns import COLUMNS, Column, Entity
from rss.model.names import did_you_mean, find_suppliers, link_firms
from rss.model.python_input import checked_column, checked_names, checked_rows, checked_values
from rss.model.result import Viewable

Flags = NDArray[np.bool_]
Indices = NDArray[np.int64]
Numbers = NDArray[np.float64]

_NAMED: dict[str, Entity] = {
    "suppliers": "supplier",
    "supplier_names": "supplier",
    "manufacturers": "manufacturer",
    "manufacturer_names": "manufacturer",
    "products": "product",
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
    attributes: Mapping[str, tuple[Any, ...]]  # of the suppliers; None where unset
    exact_names: bool
    # A pull for the search leaves out the products that are still supplied: this is their weight.
    omitted_weight: float
    # The columns that hold any value, with NaN where none was given.
    given: Mapping[str, Numbers]
    # Column -> why it could not be read. That is an error where the column is needed.
    unusable: Mapping[str, str]
    # The id or name of each supplier that was merged into another -> that one's id.
    aliases: Mapping[str, str]

    def __init__(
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
        attributes: Mapping[str, tuple[Any, ...]] | None = None,
        exact_names: bool = False,
        omitted_weight: float = 0.0,
        given: Mapping[str, ArrayLike] | None = None,
        unusable: Mapping[str, str] | None = None,
        aliases: Mapping[str, str] | None = None,
        **columns: ArrayLike | None,
    ) -> None:
        required_by.setflags(write=False)
        vars(self).update(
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
        )
        # These four have places in the signature because programs may pass them by position.
        columns |= {"disrupted": disrupted, "recovery_cost": recovery_cost}
        columns |= {"product_weight": product_weight, "manufacturer_weight": manufacturer_weight}
        stated = {name: values for name, values in columns.items() if values is not None}
        kept = {}
        for name, values in {**(given or {}), **stated}.items():
            column = checked_column(name)
            gaps = name not in stated or not column.strict
            numbers = checked_values(column, values, count_of(self, column.of), gaps=gaps)
            if not np.isnan(numbers).all():
                kept[name] = numbers
        unreplaced = {name: why for name, why in (unusable or {}).items() if name not in stated}
        vars(self).update(given=kept, unusable=unreplaced)

    if TYPE_CHECKING:  # the loop below this class makes an attribute of each column

        @property
        def disrupted(self) -> Flags: ...
        def __getattr__(self, column: str) -> Numbers: ...

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[str, str, str | None]]) -> SupplyNetwork:
        """Build from clean rows. For a table that needs tidying, use `rss.read`.

        Args:
            rows: (manufacturer, product, supplier) triples. Texts are taken as they are, and
                numbers become text. A supplier that is None, NaN or "" leaves the need unmet.
        """
        manufacturers: dict[str, int] = {}
        products: dict[tuple[int, str], int] = {}
        suppliers: dict[str, int] = {}
        edge_supplier, edge_product = [], []
        for manufacturer, part, supplier in checked_rows(rows):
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

    def replace(self, **changes: Any) -> SupplyNetwork:
        """A copy with other values.

        Args:
            **changes: Columns or fields, each with one value for every entity, such as
                `recovery_cost=[...]` in the order of `suppliers`. None unsets a whole column.
        """
        known = [*COLUMNS, *(field.name for field in dataclasses.fields(self))]
        for name, value in list(changes.items()):
            if name not in known:
                raise InputError(
                    f"A network has no {name!r}{did_you_mean(name, known)}. "
                    f"Its columns are {', '.join(COLUMNS)}."
                )
            if name in _NAMED:
                unique = name in ("suppliers", "manufacturers")
                changes[name] = checked_names(
                    name, value, count_of(self, _NAMED[name]), unique=unique
                )
            elif name == "attributes":
                changes[name] = {key: self._per_supplier(key, v) for key, v in value.items()}
            elif name == "required_by":
                changes[name] = self._owners(value)
            elif name in COLUMNS and value is None:
                given = changes.get("given", self.given)
                changes["given"] = {key: v for key, v in given.items() if key != name}
        return dataclasses.replace(self, **changes)

    def _per_supplier(self, name: str, values: Any) -> tuple[Any, ...]:
        several = isinstance(values, Iterable) and not isinstance(values, str | Mapping)
        listed = tuple(values) if several else ()
        if len(listed) != len(self.suppliers):
            raise InputError(
                f"The attribute {name!r} needs {len(self.suppliers):,} values, one for each "
                "supplier, in the order of `suppliers`."
            )
        return listed

    def _owners(self, values: ArrayLike) -> Indices:
        owners = np.array(values, np.int64)
        known = (owners >= 0) & (owners < len(self.manufacturers))
        if owners.shape != self.required_by.shape or not known.all():
            raise InputError(
                f"required_by needs {len(self.products):,} values, each a position in "
                "`manufacturers`."
            )
        return owners

    def with_disruption(self, suppliers: Iterable[str]) -> SupplyNetwork:
        """A copy in which exactly these suppliers are disrupted.

        Args:
            suppliers: Ids or names, in any case or spacing.
        """
        return self.replace(disrupted=self.flags_for(suppliers))

    def flags_for(self, suppliers: Iterable[str]) -> Flags:
        """One flag per supplier, set for the given ones.

        Args:
            suppliers: Ids or names, in any case or spacing.
        """
        flags = np.zeros(len(self.suppliers), bool)
        flags[find_suppliers(suppliers, self.suppliers, self.supplier_names, self.aliases)] = True
        return flags

    def is_given(self, column: str) -> Flags:
        """Where a column holds a value that somebody gave, and not its default.

        Args:
            column: Its name, such as "recovery_cost".
        """
        if column in self.given:
            return ~np.isnan(self.given[column])
        return np.zeros(count_of(self, checked_column(column).of), bool)

    def counts(self) -> dict[str, int]:
        """The numbers of manufacturers, products, suppliers and supply edges."""
        return {
            "manufacturers": len(self.manufacturers),
            "products": len(self.products),
            "suppliers": len(self.suppliers),
            "supply_edges": int(self.supplies.nnz),
        }

    @cached_property
    def sources(self) -> csr_array:
        """Products x suppliers: the transpose of `supplies`."""
        return csr_array(self.supplies.T)

    @cached_property
    def same_firm(self) -> Indices:
        """For each supplier, the manufacturer of the same name, or -1."""
        suppliers = zip(self.suppliers, self.supplier_names, strict=True)
        manufacturers = zip(self.manufacturers, self.manufacturer_names, strict=True)
        return np.array(link_firms(suppliers, manufacturers, self.exact_names), np.int64)

    @property
    def has_tiers(self) -> bool:
        """Whether some supplier is also a manufacturer, so that a failure can cascade."""
        return bool((self.same_firm >= 0).any())

    def __repr__(self) -> str:
        counts = ", ".join(f"{name}={count}" for name, count in self.counts().items())
        return f"SupplyNetwork({counts}, disrupted={int(self.disrupted.sum())})"


class PastNetwork(SupplyNetwork):
    """A network as a stored plan saw it. Of a large one, it may be only what the disruption hit."""

    totals: Mapping[str, int] = {}  # the `counts` of the whole network at that time


def count_of(network: SupplyNetwork, entity: Entity) -> int:
    return network.counts()[entity.replace(" ", "_") + "s"]


def _add_attribute(column: Column) -> None:
    def with_defaults(network: SupplyNetwork) -> Any:
        values = np.full(count_of(network, column.of), column.default, np.float64)
        np.copyto(values, network.given.get(column.name, 0.0), where=network.is_given(column.name))
        filled = values.astype(bool) if column.kind == "flag" else values
        filled.setflags(write=False)
        return filled

    with_defaults.__doc__ = f"Per {column.of}: {column.meaning}. Unset: {column.unset}."
    attribute = cached_property(with_defaults)
    attribute.__set_name__(SupplyNetwork, column.name)
    setattr(SupplyNetwork, column.name, attribute)


for _column in COLUMNS.values():
    _add_attribute(_column)


def by_product(network: SupplyNetwork, edge_values: Numbers) -> csr_array:
    """A column of the supply edges as a matrix with the entries of `sources`."""
    supplies = network.supplies
    return csr_array(csr_array((edge_values, supplies.indices, supplies.indptr), supplies.shape).T)


def sold_by(network: SupplyNetwork, supplier: int) -> Indices:
    starts = network.supplies.indptr
    return network.supplies.indices[starts[supplier] : starts[supplier + 1]]


def assemble(
    *,
    suppliers: Sequence[str],
    manufacturers: Sequence[str],
    products: Sequence[str],
    required_by: ArrayLike,
    edge_supplier: ArrayLike,
    edge_product: ArrayLike,
    supplier_names: Sequence[str] | None = None,
    manufacturer_names: Sequence[str] | None = None,
    attributes: Mapping[str, Sequence[Any]] | None = None,
    exact_names: bool = False,
    omitted_weight: float = 0.0,
    unusable: Mapping[str, str] | None = None,
    aliases: Mapping[str, str] | None = None,
    **columns: ArrayLike,
) -> SupplyNetwork:
    """Build from lists in any order. `columns` are declared ones, with NaN or None for no value.

    Edges may repeat, and then keep their greatest value. Everything is sorted by id (products by
    manufacturer, then name), so that a seed gives the same plan whatever the order of the rows.
    """
    s_order, m_order = _order(suppliers), _order(manufacturers)
    owner = np.argsort(m_order)[np.asarray(required_by, np.int64)]
    by_name = _order(products)
    p_order = by_name[np.argsort(owner[by_name], kind="stable")]
    rows = np.argsort(s_order).astype(np.int32)[np.asarray(edge_supplier, np.int64)]
    cols = np.argsort(p_order).astype(np.int32)[np.asarray(edge_product, np.int64)]
    shape = (len(suppliers), len(products))
    supplies = csr_array((np.ones(len(rows), np.int32), (rows, cols)), shape=shape)
    supplies.data[:] = 1

    orders = {"supplier": s_order, "product": p_order, "manufacturer": m_order}
    given = {}
    for name, values in columns.items():
        column = checked_column(name)
        if column.of in orders:
            order = orders[column.of]
            given[name] = checked_values(column, values, len(order), gaps=True)[order]
        else:
            edge = np.unique(rows.astype(np.int64) * len(products) + cols, return_inverse=True)[1]
            given[name] = np.full(supplies.nnz, np.nan)
            np.fmax.at(given[name], edge, checked_values(column, values, len(rows), gaps=True))
    return SupplyNetwork(
        suppliers=_take(suppliers, s_order),
        manufacturers=_take(manufacturers, m_order),
        products=_take(products, p_order),
        required_by=owner[p_order],
        supplies=supplies,
        supplier_names=() if supplier_names is None else _take(supplier_names, s_order),
        manufacturer_names=() if manufacturer_names is None else _take(manufacturer_names, m_order),
        attributes={key: _take(values, s_order) for key, values in (attributes or {}).items()},
        exact_names=exact_names,
        omitted_weight=omitted_weight,
        given=given,
        unusable=unusable,
        aliases=aliases,
    )


def _order(ids: Sequence[str]) -> Indices:
    return np.array(sorted(range(len(ids)), key=ids.__getitem__), np.int64)


def _take(values: Sequence[Any], order: Indices) -> tuple[Any, ...]:
    return tuple(map(values.__getitem__, order.tolist()))
