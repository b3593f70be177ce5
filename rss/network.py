"""The supply network as ids and sparse arrays. It never changes; `replace` makes a variant."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from rss.errors import InputError
from rss.names import find_suppliers, link_firms

Flags = NDArray[np.bool_]
Indices = NDArray[np.int64]
Numbers = NDArray[np.float64]


@dataclass(frozen=True, eq=False, repr=False)
class SupplyNetwork:
    """Suppliers, products and manufacturers. A product is one manufacturer's need for a part.

    Make one with `rss.read`, `rss.generate`, `Graph.pull` or `SupplyNetwork.from_rows`.
    """

    suppliers: tuple[str, ...]  # ids
    manufacturers: tuple[str, ...]  # ids
    products: tuple[str, ...]  # part names, which repeat across manufacturers
    required_by: Indices  # each product's manufacturer, in rising order
    supplies: csr_array  # suppliers x products, int32 ones
    disrupted: Flags
    recovery_cost: Numbers
    product_weight: Numbers
    manufacturer_weight: Numbers
    supplier_names: tuple[str, ...]  # for people; the id where a supplier has no other name
    manufacturer_names: tuple[str, ...]
    attributes: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)  # None where unset
    exact_names: bool = False
    # A pull for the search leaves out the products that are still supplied: this is their weight.
    omitted_weight: float = 0.0

    def __post_init__(self) -> None:
        for name in ("recovery_cost", "product_weight", "manufacturer_weight"):
            values = getattr(self, name)
            if not (np.isfinite(values) & (values >= 0)).all():
                raise InputError(f"Every {name} must be a finite number that is 0 or more.")
            values.setflags(write=False)
        self.disrupted.setflags(write=False)
        self.required_by.setflags(write=False)

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[str, str, str | None]]) -> SupplyNetwork:
        """Build from clean (manufacturer, product, supplier) rows; names are taken as they are."""
        manufacturers: dict[str, int] = {}
        products: dict[tuple[int, str], int] = {}
        suppliers: dict[str, int] = {}
        edge_supplier, edge_product = [], []
        for manufacturer, part, supplier in rows:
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
        """A copy with other values, such as `recovery_cost=[...]` in the order of `suppliers`."""
        for name, value in changes.items():
            current = getattr(self, name)
            if isinstance(current, np.ndarray):
                changes[name] = np.array(value, dtype=current.dtype)
                if changes[name].shape != current.shape:
                    raise InputError(f"{name} needs {len(current)} values.")
        return dataclasses.replace(self, **changes)

    def with_disruption(self, suppliers: Iterable[str]) -> SupplyNetwork:
        """A copy in which exactly these suppliers are disrupted."""
        return self.replace(disrupted=self.flags_for(suppliers))

    def flags_for(self, suppliers: Iterable[str]) -> Flags:
        """One flag per supplier, set for those given by id or name."""
        flags = np.zeros(len(self.suppliers), bool)
        flags[find_suppliers(suppliers, self.suppliers, self.supplier_names)] = True
        return flags

    def counts(self) -> dict[str, int]:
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


def assemble(
    *,
    suppliers: Sequence[str],
    manufacturers: Sequence[str],
    products: Sequence[str],
    required_by: ArrayLike,
    edge_supplier: ArrayLike,
    edge_product: ArrayLike,
    attributes: Mapping[str, Sequence[Any]] | None = None,
    exact_names: bool = False,
    omitted_weight: float = 0.0,
    **columns: Any,
) -> SupplyNetwork:
    """Build from columns; `columns` are further fields, each optional. Edges may repeat.

    Everything is sorted by id (products by manufacturer, then name), so that a seed gives the
    same plan whatever the order of the rows or nodes.
    """
    s_order, m_order = _order(suppliers), _order(manufacturers)
    owner = np.argsort(m_order)[np.asarray(required_by, np.int64)]
    by_name = _order(products)
    p_order = by_name[np.argsort(owner[by_name], kind="stable")]
    rows = np.argsort(s_order)[np.asarray(edge_supplier, np.int64)].astype(np.int32)
    cols = np.argsort(p_order)[np.asarray(edge_product, np.int64)].astype(np.int32)
    shape = (len(suppliers), len(products))
    supplies = csr_array((np.ones(len(rows), np.int32), (rows, cols)), shape=shape)
    supplies.data[:] = 1

    def numbers(name: str, order: Indices) -> Numbers:
        return np.asarray(columns.get(name, np.ones(len(order))), np.float64)[order]

    return SupplyNetwork(
        suppliers=_take(suppliers, s_order),
        manufacturers=_take(manufacturers, m_order),
        products=_take(products, p_order),
        required_by=owner[p_order],
        supplies=supplies,
        disrupted=np.asarray(columns.get("disrupted", np.zeros(shape[0])), bool)[s_order],
        recovery_cost=numbers("recovery_cost", s_order),
        product_weight=numbers("product_weight", p_order),
        manufacturer_weight=numbers("manufacturer_weight", m_order),
        supplier_names=_take(columns.get("supplier_names", suppliers), s_order),
        manufacturer_names=_take(columns.get("manufacturer_names", manufacturers), m_order),
        attributes={key: _take(values, s_order) for key, values in (attributes or {}).items()},
        exact_names=exact_names,
        omitted_weight=omitted_weight,
    )


def _order(ids: Sequence[str]) -> Indices:
    return np.array(sorted(range(len(ids)), key=ids.__getitem__), np.int64)


def _take(values: Sequence[Any], order: Indices) -> tuple[Any, ...]:
    return tuple(map(values.__getitem__, order.tolist()))
