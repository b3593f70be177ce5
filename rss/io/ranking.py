"""What each doubt does to the answer, counted on the network, so that the worst can come first.

A placeholder that is the only backup of 300 products matters more than one beside two real
suppliers. What is counted depends on the doubt's effect: products, suppliers, firms or rows.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple, get_args

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from rss.io.cells.text import cell_key
from rss.io.merging import MergedSuspicion
from rss.io.rows import name_keys, packed, unpacked
from rss.messages import findings as messages
from rss.model.network import Flags, Indices, SupplyNetwork
from rss.model.reading import Doubt, Effect
from rss.wording import labelled

_WORST_FIRST: tuple[Effect, ...] = get_args(Effect)
_PLACES_LISTED = 1_000  # sources, and lines of each, in a doubt's `where`


class _Edges(NamedTuple):
    """Some supply edges, as the positions of each one's supplier and product."""

    suppliers: Indices
    products: Indices


class Ranking:
    """Counts the harm of the doubts about one network."""

    def __init__(self, network: SupplyNetwork, warnings: Sequence[str | MergedSuspicion]) -> None:
        """Take the network, and the result of `merging.merge`."""
        self._network = network
        self._suspicions = [one for one in warnings if isinstance(one, MergedSuspicion)]
        self._remarks = [one for one in warnings if isinstance(one, str)]

    def doubts(self) -> tuple[Doubt, ...]:
        """Return every warning as a doubt. Those that do the worst harm come first."""
        doubts = sorted(map(self._doubt, self._suspicions), key=_rank)
        for remark in self._remarks:
            doubts.append(Doubt("other", remark, remark, "", "", "", "none", 0))
        return tuple(doubts)

    def summary(self) -> tuple[str, ...]:
        """Return a sentence for each effect that the doubts have together, the worst first."""
        sentences = []
        for effect in _WORST_FIRST:
            alike = [suspicion for suspicion in self._suspicions if suspicion.effect == effect]
            count = self._affected(alike) if alike else 0
            if count > 0:
                through_rows = any(_edge_rows(suspicion) for suspicion in alike)
                sentences.append(messages.harm_of_doubts(effect, count, through_rows))
        return tuple(sentences)

    def _doubt(self, suspicion: MergedSuspicion) -> Doubt:
        """Return one doubt, with its harm in all and by name."""
        by_name = self._affected_by_name(suspicion)
        worst_first = sorted(by_name, key=lambda name: -by_name[name])
        return Doubt(
            kind=suspicion.first.kind,
            message=suspicion.warning,
            seen=suspicion.seen,
            where=suspicion.where(_PLACES_LISTED),
            assumed=suspicion.first.assumed,
            fix=suspicion.first.fix,
            effect=suspicion.effect,
            affected=self._affected([suspicion]),
            names={name: by_name[name] for name in worst_first},
        )

    def _affected(self, suspicions: Sequence[MergedSuspicion]) -> int:
        """Count what suspicions with one effect touch together. See `Doubt.affected`."""
        effect = suspicions[0].effect
        if effect == "whole_network":
            return len(self._network.products)
        if effect == "false_source":
            return int(self._falsely_backed(suspicions).sum())
        if effect == "hidden_source":
            touched = [self._products_of_names(suspicion) for suspicion in suspicions]
            return int(np.any(touched, axis=0).sum())
        if effect == "chain":
            return sum(len(suspicion.groups) + len(suspicion.names) for suspicion in suspicions)
        if effect == "none":
            return 0
        names = [name for suspicion in suspicions for name in suspicion.all_names]
        if effect == "disruption" and names:
            suppliers = np.unique(self._known_suppliers(names))
            return int((~self._network.disrupted[suppliers]).sum())
        return sum(suspicion.row_count for suspicion in suspicions)

    def _affected_by_name(self, suspicion: MergedSuspicion) -> dict[str, int]:
        """Count the products that each doubtful supplier, or each group of twins, touches."""
        groups = [(name,) for name in suspicion.names] + list(suspicion.groups)
        labels = [" ~ ".join(group) for group in groups]
        is_about_sources = suspicion.effect in ("false_source", "hidden_source")
        if not is_about_sources or suspicion.first.role != "supplier":
            return dict.fromkeys(labels, 0)
        if suspicion.effect == "false_source":
            is_touched = self._falsely_backed([suspicion])
        else:
            is_touched = self._products_of_names(suspicion)

        # How many members of each group sell each product. Twins do harm only where two meet.
        sold = (self._membership(groups) @ self._network.supplies).tocoo()
        members_needed = np.array([min(len(group), 2) for group in groups], int)
        does_harm = is_touched[sold.col] & (sold.data >= members_needed[sold.row])
        counts = np.bincount(sold.row[does_harm], minlength=len(groups))
        by_name = dict(zip(labels, counts.tolist(), strict=True))

        if _edge_rows(suspicion):
            sellers, products = self._doubtful_edges(suspicion)
            harmful, counts = np.unique(sellers[is_touched[products]], return_counts=True)
            for supplier, count in zip(harmful, counts.tolist(), strict=True):
                by_name[self._network.suppliers[supplier]] = count
        return by_name

    def _falsely_backed(self, suspicions: Sequence[MergedSuspicion]) -> Flags:
        """Flag the products that have a second source only through something doubtful.

        They have several sources, but at most one once the placeholders and dead sources are
        taken away, and each group of twins counts as one.
        """
        network = self._network
        edges = network.supplies.tocoo()
        unreal_suppliers = self._known_suppliers(name for one in suspicions for name in one.names)
        is_real = ~np.isin(edges.row, unreal_suppliers)
        for suspicion in suspicions:
            if _edge_rows(suspicion):
                sellers, products = self._doubtful_edges(suspicion)
                # One number for each edge lets NumPy compare the two lists of edges.
                width = len(network.products)
                edge_codes = edges.row.astype(np.int64) * width + edges.col
                is_real &= ~np.isin(edge_codes, sellers * width + products)
        firm_of_supplier = self._firms([group for one in suspicions for group in one.groups])
        # Products by firms. Twins fall into one entry, so a row's entries are its real sources.
        entries = (edges.col[is_real], firm_of_supplier[edges.row[is_real]])
        real_sources = csr_array((edges.data[is_real], entries), edges.shape[::-1])
        return (np.diff(network.sources.indptr) > 1) & (np.diff(real_sources.indptr) < 2)

    def _firms(self, twins: Sequence[Sequence[str]]) -> Indices:
        """Return a number for each supplier, which twins and twins of twins have in common."""
        if not twins:
            return np.arange(len(self._network.suppliers))
        from scipy.sparse.csgraph import connected_components  # slow to import, and seldom needed

        members = self._membership(twins)
        _, firms = connected_components(members.T @ members, directed=False)
        return np.asarray(firms, np.int64)

    def _products_of_names(self, suspicion: MergedSuspicion) -> Flags:
        """Flag the products of the named parts or manufacturers, or that named suppliers sell."""
        network = self._network
        names = suspicion.all_names
        if suspicion.first.role == "product":
            keys = packed([cell_key(name) for name in names])
            return name_keys(packed(network.products)).is_in(keys.implode()).to_numpy()
        if suspicion.first.role == "manufacturer":
            return np.isin(network.required_by, self._manufacturers.positions(names))
        return network.supplies[self._known_suppliers(names)].sum(axis=0) > 0

    def _membership(self, groups: Sequence[Sequence[str]]) -> csr_array:
        """Return the matrix of groups by suppliers, with a 1 for each member."""
        suppliers = self._suppliers.positions([name for group in groups for name in group])
        group_of_member = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
        is_known = suppliers >= 0
        ones = np.ones(is_known.sum(), np.int32)
        shape = (len(groups), len(self._network.suppliers))
        return csr_array((ones, (group_of_member[is_known], suppliers[is_known])), shape)

    def _doubtful_edges(self, suspicion: MergedSuspicion) -> _Edges:
        """Return the supply edges that a suspicion's rows stand for.

        A row with no manufacturer stands for its part at every manufacturer.
        """
        network = self._network
        parts = name_keys(packed(network.products))
        products = pl.DataFrame({"part": parts, "owner": network.required_by})
        products = products.with_row_index("product")
        found = []
        for rows in _edge_rows(suspicion):
            wanted = {
                "part": name_keys(rows["product"].cast(pl.String)),
                "seller": pl.Series(self._suppliers.positions(unpacked(rows["supplier"]))),
            }
            if "manufacturer" in rows:
                owners = self._manufacturers.positions(unpacked(rows["manufacturer"]))
                wanted["owner"] = pl.Series(owners)
            keys = [key for key in ("part", "owner") if key in wanted]
            known = pl.DataFrame(wanted).filter(pl.col("seller") >= 0)
            found.append(known.join(products, keys).select("seller", "product"))
        edges = pl.concat(found).unique()
        return _Edges(edges["seller"].to_numpy(), edges["product"].cast(pl.Int64).to_numpy())

    def _known_suppliers(self, names: Iterable[str]) -> Indices:
        """Return the positions of those of the names that are suppliers in the network."""
        positions = self._suppliers.positions(list(names))
        return positions[positions >= 0]

    @cached_property
    def _suppliers(self) -> "_FirmPositions":
        """Finds suppliers by the names in doubts."""
        return _FirmPositions(self._network.suppliers, self._network.supplier_names)

    @cached_property
    def _manufacturers(self) -> "_FirmPositions":
        """Finds manufacturers by the names in doubts."""
        return _FirmPositions(self._network.manufacturers, self._network.manufacturer_names)


def _rank(doubt: Doubt) -> tuple[bool, int, int]:
    """Sort harmless doubts last, and the others by their effect and then by their harm."""
    return doubt.affected == 0, _WORST_FIRST.index(doubt.effect), -doubt.affected


def _edge_rows(suspicion: MergedSuspicion) -> list[pl.DataFrame]:
    """Return the rows whose supply edge may not be real, in a frame for each table."""
    return [part.edges for part in suspicion.parts if part.edges is not None]


class _FirmPositions:
    """Finds firms by a text. An id wins over a name, and an exact spelling over a folded one."""

    def __init__(self, ids: Sequence[str], names: Sequence[str]) -> None:
        """Take the ids and the shown names of the suppliers, or of the manufacturers."""
        self._ids = ids
        self._names = names

    def positions(self, texts: Sequence[str]) -> Indices:
        """Return the position of each text's firm, or -1 for one that is not in the network."""
        return np.fromiter(map(self._position, texts), np.int64, len(texts))

    def _position(self, text: str) -> int:
        """Return the position of one text's firm, or -1."""
        if text in self._index:
            return self._index[text]
        return self._index.get(cell_key(text), -1)

    @cached_property
    def _index(self) -> dict[str, int]:
        """The position for each known text. Later entries replace earlier ones."""
        index: dict[str, int] = {}
        positions = range(len(self._ids))
        spellings = [self._ids]
        if self._names != self._ids:
            labels = map(labelled, self._ids, self._names)  # as twins are shown
            index.update(zip(labels, positions, strict=True))
            spellings = [self._names, self._ids]
        for texts in spellings:
            index.update(zip(unpacked(name_keys(packed(texts))), positions, strict=True))
            index.update(zip(texts, positions, strict=True))
        return index
