"""What each doubt does to the answer, counted on the network."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import get_args

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from rss.io.checks.cells import cell_key
from rss.io.notes import KEPT, Finding, Notes
from rss.io.rows import name_keys, packed, unpacked
from rss.model.doubt import Doubt, Effect
from rss.model.network import Flags, Indices, SupplyNetwork
from rss.wording import counted, labelled

_WORST_FIRST = get_args(Effect)
_SUMMARIES: dict[Effect, tuple[str, str]] = {
    "whole_network": ("product", "may be wrong, since a column may have the wrong role"),
    "false_source": ("product", "{has} a second source only through a doubtful {cause}"),
    "disruption": ("supplier", "may be disrupted, but count{s} as operating"),
    "chain": ("firm", "may be linked wrongly between tiers"),
    "hidden_source": ("product", "may have more sources than were read"),
    "values": ("row", "may have a wrong amount or time"),
    "rows": ("row", "{was} left out, or may not be data"),
}


def ranked(network: SupplyNetwork, notes: Notes) -> tuple[tuple[Doubt, ...], tuple[str, ...]]:
    """Every warning as a doubt, and a sentence for each effect; both with the worst first."""
    counter = _Counter(network)
    findings = list(notes.findings.values())
    doubts = [_doubt(finding, counter) for finding in findings]
    doubts.sort(key=lambda d: (not d.affected, _WORST_FIRST.index(d.effect), -d.affected))
    told = {doubt.message for doubt in doubts}
    doubts += [Doubt("other", w, w, "", "", "", "none", 0) for w in notes.warnings if w not in told]
    summary = []
    for effect, (noun, words) in _SUMMARIES.items():
        alike = [finding for finding in findings if finding.effect == effect]
        if alike and (count := counter.affected(alike)):
            has, was, s = ("has", "was", "s") if count == 1 else ("have", "were", "")
            cause = "name or row" if any(f.edges is not None for f in alike) else "name"
            summary.append(
                f"{counted(count, noun)} {words.format(has=has, was=was, s=s, cause=cause)}."
            )
    return tuple(doubts), tuple(summary)


def _doubt(finding: Finding, counter: "_Counter") -> Doubt:
    names = sorted(counter.by_name(finding).items(), key=lambda pair: -pair[1])
    return Doubt(
        finding.kind,
        finding.message(),
        finding.what(),
        finding.where(KEPT),
        finding.assumed,
        finding.fix,
        finding.effect,
        counter.affected([finding]),
        dict(names),
    )


class _Counter:
    def __init__(self, network: SupplyNetwork) -> None:
        self.network = network

    def affected(self, findings: Sequence[Finding]) -> int:
        """Of findings with one effect, taken together."""
        effect = findings[0].effect
        names = [name for finding in findings for name in finding.every_name()]
        rows = sum(finding.rows for finding in findings)
        if effect == "whole_network":
            return len(self.network.products)
        if effect == "false_source":
            return int(self._falsely_backed(findings).sum())
        if effect == "hidden_source":
            return int(np.any([self._products(finding) for finding in findings], axis=0).sum())
        if effect == "chain":
            return sum(len(finding.groups) + len(finding.names) for finding in findings)
        if effect == "disruption":
            found = np.unique(self._suppliers(names))
            return int((~self.network.disrupted[found[found >= 0]]).sum()) if names else rows
        return 0 if effect == "none" else rows

    def by_name(self, finding: Finding) -> dict[str, int]:
        groups = [*((name,) for name in finding.names), *finding.groups]
        labels = [" ~ ".join(group) for group in groups]
        if finding.effect not in ("false_source", "hidden_source") or finding.role != "supplier":
            return dict.fromkeys(labels, 0)
        products = self._products if finding.effect == "hidden_source" else self._falsely_backed_by
        sold = self._members(groups) @ self.network.supplies
        needed = np.array([min(len(group), 2) for group in groups], int)  # twins must meet
        hits = sold.tocoo()
        counts = products(finding)[hits.col] & (hits.data >= needed[hits.row])
        totals = np.bincount(hits.row[counts], minlength=len(groups)).tolist()
        by_label = dict(zip(labels, totals, strict=True))
        if finding.edges is not None:
            sellers, bought = self._edges(finding.edges)
            harmful, totals = np.unique(sellers[products(finding)[bought]], return_counts=True)
            by_label |= zip(
                map(self.network.suppliers.__getitem__, harmful), totals.tolist(), strict=True
            )
        return by_label

    def _falsely_backed_by(self, finding: Finding) -> Flags:
        return self._falsely_backed([finding])

    def _falsely_backed(self, findings: Sequence[Finding]) -> Flags:
        """Products with several sources, of which at most one is left if every doubt holds."""
        network = self.network
        firm = np.arange(len(network.suppliers))
        if groups := [group for finding in findings for group in finding.groups]:
            from scipy.sparse.csgraph import connected_components

            members = self._members(groups)
            firm = connected_components(members.T @ members, directed=False)[1].astype(np.int64)
        edges, width = network.supplies.tocoo(), len(network.products)
        real = ~np.isin(edges.row, self._suppliers(n for f in findings for n in f.names))
        for finding in findings:
            if finding.edges is not None:
                sellers, bought = self._edges(finding.edges)
                codes = edges.row.astype(np.int64) * width + edges.col
                real &= ~np.isin(codes, sellers * width + bought)
        left = csr_array(
            (edges.data[real], (edges.col[real], firm[edges.row[real]])), edges.shape[::-1]
        )
        return (np.diff(network.sources.indptr) > 1) & (np.diff(left.indptr) < 2)

    def _products(self, finding: Finding) -> Flags:
        """Those of the named parts or manufacturers, or that the named suppliers sell."""
        network, names = self.network, finding.every_name()
        if finding.role == "product":
            keys = packed(list(map(cell_key, names))).implode()
            return name_keys(packed(network.products)).is_in(keys).to_numpy()
        if finding.role == "manufacturer":
            return np.isin(network.required_by, _positions(self._manufacturer_keys, names))
        found = self._suppliers(names)
        return network.supplies[found[found >= 0]].sum(axis=0) > 0

    def _members(self, groups: Sequence[Sequence[str]]) -> csr_array:
        """Groups x suppliers."""
        found = self._suppliers(name for group in groups for name in group)
        group = np.repeat(np.arange(len(groups)), list(map(len, groups)))[found >= 0]
        shape = (len(groups), len(self.network.suppliers))
        return csr_array((np.ones(len(group), np.int32), (group, found[found >= 0])), shape)

    def _edges(self, rows: pl.DataFrame) -> tuple[Indices, Indices]:
        """The suppliers and products of rows. With no manufacturer, a part counts at each one."""
        network = self.network
        products = pl.DataFrame(
            {"part": name_keys(packed(network.products)), "owner": network.required_by}
        ).with_row_index("position")
        wanted = pl.DataFrame({"part": name_keys(rows["product"].cast(pl.String))})
        wanted = wanted.with_columns(seller=self._suppliers(unpacked(rows["supplier"])))
        if "manufacturer" in rows:
            owners = _positions(self._manufacturer_keys, unpacked(rows["manufacturer"]))
            wanted = wanted.with_columns(owner=owners)
        on = [key for key in ("part", "owner") if key in wanted]
        found = wanted.filter(pl.col("seller") >= 0).unique().join(products, on)
        return found["seller"].to_numpy(), found["position"].cast(pl.Int64).to_numpy()

    def _suppliers(self, names: Iterable[str]) -> Indices:
        listed = list(names)
        return _positions(self._supplier_keys, listed) if listed else np.zeros(0, np.int64)

    @cached_property
    def _supplier_keys(self) -> dict[str, int]:
        return _index(self.network.suppliers, self.network.supplier_names)

    @cached_property
    def _manufacturer_keys(self) -> dict[str, int]:
        return _index(self.network.manufacturers, self.network.manufacturer_names)


def _index(ids: Sequence[str], names: Sequence[str]) -> dict[str, int]:
    """An id wins over a name, and an exact spelling over a folded one."""
    pairs = enumerate(zip(ids, names, strict=True)) if names != ids else ()
    index = {labelled(*pair): position for position, pair in pairs}  # as twins are shown
    for texts in dict.fromkeys((names, ids)):
        index |= zip(unpacked(name_keys(packed(texts))), range(len(ids)), strict=True)
        index |= zip(texts, range(len(ids)), strict=True)
    return index


def _positions(index: dict[str, int], names: Sequence[str]) -> Indices:
    """-1 for a name that is not in the network."""
    found = (index[name] if name in index else index.get(cell_key(name), -1) for name in names)
    return np.fromiter(found, np.int64, len(names))
