"""One firm under two names passes for two sources; one part under two codes hides a source."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from rss.arguments import argument
from rss.io.notes import Notes
from rss.io.rows import column, packed
from rss.matching.codes import alike_codes, sap_padded
from rss.matching.twins import alike, alike_as_sources, grouped
from rss.model.doubt import Effect
from rss.model.network import SupplyNetwork
from rss.wording import labelled, quoted, some


def likely_twins(names: Sequence[str]) -> list[list[int]]:
    """Groups of positions in `names`."""
    return grouped(alike(packed(names)))


def report_firm_twins(role: str, network: SupplyNetwork, texts: pl.Series, notes: Notes) -> None:
    """`texts` holds the names of the suppliers or of the manufacturers."""
    pairs = alike(texts)
    ids, names = network.manufacturers, network.manufacturer_names
    if role == "supplier":
        ids, names = network.suppliers, network.supplier_names
        pairs += alike_as_sources(texts, network.supplies)
        if parent := network.attributes.get("parent"):  # sites, known to be of one firm
            pairs = [(i, j) for i, j in pairs if not parent[i] or parent[i] != parent[j]]
        kept = notes.merged
        pairs = [(i, j) for i, j in pairs if kept.get(ids[i], ids[i]) != kept.get(ids[j], ids[j])]
    groups = grouped(pairs)
    if role == "supplier" and len(groups) > 1:
        groups = _worst_first(groups, network)
    shown = [[labelled(ids[i], names[i]) for i in group] for group in groups]
    _report(role, shown, "false_source" if role == "supplier" else "hidden_source", notes)


def _worst_first(groups: list[list[int]], network: SupplyNetwork) -> list[list[int]]:
    """By the products that two of a group sell, since a message names only the first few."""
    rows = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    shape = (len(groups), len(network.suppliers))
    members = csr_array((np.ones(len(rows), np.int32), (rows, np.concatenate(groups))), shape)
    shared = ((members @ network.supplies) > 1).sum(axis=1)
    return [groups[i] for i in np.argsort(-shared, kind="stable")]


def report_product_twins(network: SupplyNetwork, notes: Notes) -> None:
    pairs = alike_codes(packed(network.products), pl.Series(network.required_by))
    found = dict.fromkeys(tuple(sorted(network.products[p] for p in g)) for g in grouped(pairs))
    firms = set(network.suppliers) if found else set()  # with no product column; said once
    _report("product", [list(g) for g in found if not firms.issuperset(g)], "hidden_source", notes)


def _report(role: str, groups: list[list[str]], effect: Effect, notes: Notes) -> None:
    if groups:
        notes.likely_twins += [{"role": role, "names": group} for group in groups]
        noun = "part" if role == "product" else "firm"
        notes.doubt(
            "twins",
            f"Likely twins among the {role}s, kept apart: {{names}}.",
            fix=f"If they are one {noun}, spell them alike or give an alias in a loader file.",
            effect=effect,
            role=role,
            groups=groups,
        )


def report_broken_links(network: SupplyNetwork, notes: Notes) -> None:
    """Tiers link by name, so a firm that sells under another spelling cuts a chain."""
    linked = set(network.same_firm.tolist())
    buyers = [name for i, name in enumerate(network.manufacturer_names) if i not in linked]
    names = [*buyers, *compress(network.supplier_names, network.same_firm < 0)]
    mixed = [group for group in likely_twins(names) if group[0] < len(buyers) <= group[-1]]
    if found := [[names[position] for position in group] for group in mixed]:
        notes.likely_twins += [{"role": "firm", "names": group} for group in found]
        notes.doubt(
            "broken_link",
            "Likely one firm as buyer and as seller, but not linked for "
            f"{argument('cascade', True)}: {{names}}.",
            fix="Spell them alike.",
            effect="chain",
            groups=found,
        )


def unpadded_parts(codes: pl.Series, tables: list[pl.DataFrame], notes: Notes) -> dict[str, str]:
    """SAP writes one material with and without zeros. Where that splits a part, the short form.

    It does not if each manufacturer keeps to one way of writing it.
    """
    short = sap_padded(codes)
    if not short:
        return {}
    roles = ("manufacturer", "product")
    rows = pl.concat(pl.DataFrame({r: column(t, r).cast(pl.String) for r in roles}) for t in tables)
    rows = rows.unique().with_columns(pl.col("product").replace(short))
    rows = rows.filter(pl.col("product").is_in(list(short.values())))
    if not (rows.is_duplicated().any() or rows["manufacturer"].has_nulls()):
        return {}
    pairs = sorted(short.items())
    notes.merged_spellings += [
        {"role": "product", "name": b, "spellings": [a, b]} for a, b in pairs
    ]
    notes.warn(
        "Merged material numbers that differ only in SAP's leading zeros: "
        f"{some([f'{quoted(a)} = {quoted(b)}' for a, b in pairs], 3, '; ')}. "
        f"{argument('exact_names', True)} keeps them apart."
    )
    return short
