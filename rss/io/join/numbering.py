"""A vendor and a plant that share a number, and so would be one firm in a cascade.

Firms link by name, and a firm with no name goes by its number. Many ERP systems number vendors and
plants in separate series, so vendor 1000 need not be plant 1000. To keep the two apart, each
with no name is given one, such as "Plant 1000".
"""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from rss.io.findings import Finding, Suspicion, WithFindings
from rss.io.join.clean_tables import BuiltNetwork
from rss.io.node_keys import own_supplier_id
from rss.io.rows import among, distinct, distinct_values, renamed
from rss.messages import input_network as messages
from rss.messages.findings import AllNames
from rss.model.names import fold
from rss.model.network import SupplyNetwork, sold_by
from rss.wording import labelled

_PLANT = re.compile(
    r"\b(plants?|werks?|site|factory|facility|usine|planta|stabilimento|zakład|завод)\b|工場|工厂|工廠|공장"
)
# All firms have one series if at least this many numbers, and half the buyers', are on both sides.
_ENOUGH_LINKS = 3


class NumberLink(NamedTuple):
    """The positions of a supplier and of a manufacturer that have the same number."""

    supplier: int
    manufacturer: int


def linked_by_number(network: SupplyNetwork) -> list[NumberLink]:
    """Return the pairs that count as one firm only by their number, since one has no name."""
    buyers = {firm: at for at, firm in enumerate(network.manufacturers) if firm.isdecimal()}
    if not buyers:
        return []
    pairs = []
    for supplier, number in enumerate(network.suppliers):
        if number not in buyers:
            continue
        manufacturer = buyers[number]
        names = (network.supplier_names[supplier], network.manufacturer_names[manufacturer])
        if number in names and network.same_firm[supplier] == manufacturer:
            pairs.append(NumberLink(supplier, manufacturer))
    return pairs


def sells_to_itself(network: SupplyNetwork, supplier: int, manufacturer: int) -> bool:
    """Tell whether a supplier sells to the manufacturer that is taken to be the same firm."""
    return bool(np.any(network.required_by[sold_by(network, supplier)] == manufacturer))


def with_own_lines_apart(rows: pl.DataFrame) -> pl.DataFrame:
    """Give an assembly that supplies itself an id such as "200 (own)", if a vendor is 200 too."""
    is_own = (rows["supplier"] == rows["product"]).fill_null(False)
    is_own &= among(rows["product"], distinct(rows["manufacturer"]))
    vendors = set(distinct_values(rows["supplier"].filter(~is_own)))
    numbers = [key for key in distinct_values(rows["supplier"].filter(is_own)) if key.isdecimal()]
    own_lines = renamed(rows["supplier"], {key: own_supplier_id(key, vendors) for key in numbers})
    return rows.with_columns(own_lines.zip_with(is_own, rows["supplier"]))


def _is_own_line(network: SupplyNetwork, supplier: int) -> bool:
    """Tell whether a supplier is an assembly, which delivers nothing but itself."""
    parts = {network.products[product] for product in sold_by(network, supplier)}
    return parts == {network.suppliers[supplier]}


def separate_number_series(built: BuiltNetwork) -> WithFindings[BuiltNetwork]:
    """Keep a vendor apart from the plant with its number, if the user or the signs say so.

    The option `numbering` decides. Without it, the two are apart if the buyers' header says
    "plant", or if the firm would sell to itself. Either way there is a doubt, unless so many
    numbers are on both sides that they plainly are one series.
    """
    network = built.network
    numbering = built.source.options.numbering
    is_shared = numbering == "shared" or (numbering is None and built.source.has_one_series)
    pairs = [] if is_shared or built.source.only_side_tables else linked_by_number(network)
    if not pairs:
        return WithFindings(built)
    are_plants = any(_names_a_plant(header.replace("_", " ")) for header in built.buyer_headers)
    if numbering == "separate":
        vendors = [pair for pair in pairs if not _is_own_line(network, pair.supplier)]
        return WithFindings(_with_firms_apart(built, vendors, are_plants))
    if not are_plants and len(pairs) >= max(_ENOUGH_LINKS, len(network.manufacturers) / 2):
        return WithFindings(built)

    findings: list[Finding] = []
    apart = []
    vendors_have_names = network.supplier_names != network.suppliers
    for supplier, manufacturer in pairs:
        number = network.suppliers[supplier]
        seller = network.supplier_names[supplier]
        buyer = network.manufacturer_names[manufacturer]
        if seller == buyer or _names_a_plant(seller):
            continue
        # Among vendors that have names, one without is rather the plant itself.
        is_real_vendor = seller != number or not vendors_have_names
        is_vendor_and_plant = are_plants and is_real_vendor
        are_two = is_vendor_and_plant or sells_to_itself(network, supplier, manufacturer)
        if are_two:
            apart.append(NumberLink(supplier, manufacturer))
        name = buyer if seller == number else seller
        findings.append(_shared_number_doubt(labelled(number, name), are_two))
    return WithFindings(_with_firms_apart(built, apart, are_plants), findings)


def _names_a_plant(text: str) -> bool:
    """Tell whether a header or a name has a word such as "plant" or "Werk"."""
    return bool(_PLANT.search(fold(text)))


def _with_firms_apart(
    built: BuiltNetwork, pairs: list[NumberLink], are_plants: bool
) -> BuiltNetwork:
    """Give a name to each side of a pair that has none, so that the two are not linked."""
    if not pairs:
        return built
    network = built.network
    sellers = list(network.supplier_names)
    buyers = list(network.manufacturer_names)
    position_of = {key: position for position, key in enumerate(network.suppliers)}
    for supplier, manufacturer in pairs:
        number = network.suppliers[supplier]
        own_line = position_of.get(own_supplier_id(number, {number}))
        if buyers[manufacturer] == number:
            noun = "Plant" if are_plants else "Buyer"
            buyers[manufacturer] = f"{noun if own_line is None else 'Assembly'} {number}"
        if sellers[supplier] == number:
            sellers[supplier] = f"Vendor {number}"
        if own_line is not None:
            sellers[own_line] = buyers[manufacturer]
    renamed = network.replace(supplier_names=sellers, manufacturer_names=buyers)
    return replace(built, network=renamed)


def _shared_number_doubt(firm: str, are_two: bool) -> Suspicion:
    """Return the doubt that says how a shared number was read."""
    if are_two:
        assumed = messages.firms_with_one_number_are_two()
    else:
        assumed = messages.firms_with_one_number_are_one()
    return Suspicion(
        kind="shared_number",
        seen=messages.supplier_has_number_of_a_manufacturer(AllNames()),
        assumed=assumed,
        fix=messages.state_the_numbering(are_two),
        effect="chain",
        names=[firm],
    )
