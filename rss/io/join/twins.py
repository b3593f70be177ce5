"""Checks for twins: names that are kept apart, but are likely to mean one firm or one part.

One firm under two names passes for two sources. One part under two codes hides a source. And a
firm that sells under another spelling than it buys cuts a chain. `rss.matching` finds the pairs.
"""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from rss.io.findings import Finding, Suspicion, TwinsKeptApart
from rss.io.join.clean_tables import BuiltNetwork, FirmRole
from rss.io.rows import name_keys, packed
from rss.matching.codes import alike_codes
from rss.matching.twins import alike, alike_as_sources, grouped
from rss.messages import input_network as messages
from rss.messages.findings import AllNames
from rss.model.network import SupplyNetwork
from rss.model.reading import Effect
from rss.wording import labelled


def likely_twins(names: Sequence[str]) -> list[list[int]]:
    """Return the groups of names that are likely to be one firm, as positions in `names`."""
    return grouped(alike(packed(names)))


def check_supplier_twins(built: BuiltNetwork) -> Iterator[Finding]:
    """Report suppliers that are likely to be one firm, unless that is known already."""
    network = built.network
    names = packed(network.supplier_names)
    pairs = alike(names) + alike_as_sources(names, network.supplies)
    groups = grouped([pair for pair in pairs if not _are_known_to_be_one(built, *pair)])
    if len(groups) > 1:
        groups = _worst_first(groups, network)
    yield from _twins_found("supplier", _labels(built, "supplier", groups), "false_source")


def _are_known_to_be_one(built: BuiltNetwork, one: int, other: int) -> bool:
    """Tell whether two suppliers are sites of one firm, or have been merged in the graph."""
    parents = built.network.attributes.get("parent")
    if parents and parents[one] and parents[one] == parents[other]:
        return True
    merged = built.source.merged
    one_id = built.network.suppliers[one]
    other_id = built.network.suppliers[other]
    return merged.get(one_id, one_id) == merged.get(other_id, other_id)


def _worst_first(groups: list[list[int]], network: SupplyNetwork) -> list[list[int]]:
    """Sort groups by the products that two of them sell, since a message names only a few."""
    group_of_member = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    ones = np.ones(len(group_of_member), np.int32)
    shape = (len(groups), len(network.suppliers))
    members = csr_array((ones, (group_of_member, np.concatenate(groups))), shape)
    shared_products = ((members @ network.supplies) > 1).sum(axis=1)
    return [groups[position] for position in np.argsort(-shared_products, kind="stable")]


def check_manufacturer_twins(built: BuiltNetwork) -> Iterator[Finding]:
    """Report manufacturers that are likely to be one firm."""
    groups = likely_twins(built.network.manufacturer_names)
    yield from _twins_found("manufacturer", _labels(built, "manufacturer", groups), "hidden_source")


def _labels(built: BuiltNetwork, role: FirmRole, groups: list[list[int]]) -> list[list[str]]:
    """Turn groups of positions into the firms' names, each with its id where that differs."""
    ids = built.ids(role)
    names = built.names(role)
    return [[labelled(ids[firm], names[firm]) for firm in group] for group in groups]


def check_product_twins(built: BuiltNetwork) -> Iterator[Finding]:
    """Report codes of one manufacturer that are likely to be one part."""
    network = built.network
    pairs = alike_codes(packed(network.products), pl.Series(network.required_by))
    groups = [sorted(network.products[product] for product in group) for group in grouped(pairs)]
    if not groups:
        return
    distinct_groups = dict.fromkeys(map(tuple, groups))  # several plants may have the same twins
    # With no column of products these are the suppliers, whose twins have been reported.
    suppliers = set(network.suppliers)
    parts = [list(group) for group in distinct_groups if not suppliers.issuperset(group)]
    yield from _twins_found("product", parts, "hidden_source")


def _twins_found(role: str, groups: list[list[str]], effect: Effect) -> Iterator[Finding]:
    """Yield a finding for each group of twins in a role, and one doubt about them all."""
    if not groups:
        return
    for group in groups:
        yield TwinsKeptApart(role, group)
    yield Suspicion(
        kind="twins",
        seen=messages.likely_twins_kept_apart(role, AllNames()),
        fix=messages.spell_twins_alike_or_alias(role),
        effect=effect,
        role=role,
        groups=groups,
    )


def check_broken_links(built: BuiltNetwork) -> Iterator[Finding]:
    """Report a buyer and a seller that are likely one firm, in a network that has tiers."""
    if not _has_tiers(built):
        return
    network = built.network
    linked = set(network.same_firm.tolist())
    buyers = [name for firm, name in enumerate(network.manufacturer_names) if firm not in linked]
    sellers = compress(network.supplier_names, network.same_firm < 0)
    names = [*buyers, *sellers]
    groups = []
    for group in likely_twins(names):
        has_buyer_and_seller = group[0] < len(buyers) <= group[-1]
        if has_buyer_and_seller:
            groups.append([names[position] for position in group])
    if not groups:
        return
    for twins in groups:
        yield TwinsKeptApart("firm", twins)
    yield Suspicion(
        kind="broken_link",
        seen=messages.buyer_and_seller_are_not_linked(AllNames()),
        fix=messages.spell_buyer_and_seller_alike(),
        effect="chain",
        groups=groups,
    )


def _has_tiers(built: BuiltNetwork) -> bool:
    """Tell whether some supplier is a manufacturer too."""
    # Linking the firms takes time, and most networks have no name on both sides.
    sellers = name_keys(built.firm_texts["supplier"])
    buyers = name_keys(built.firm_texts["manufacturer"])
    if not sellers.is_in(buyers.implode()).any():
        return False
    return bool((built.network.same_firm >= 0).any())
