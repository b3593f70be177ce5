"""The other meanings of a buyer's header: a clerk, a supplier's site, a maker and an owner.

The patterns here are for the keys of headers.
"""

import re

from rss.io.cells import parties
from rss.io.detect import samples
from rss.io.detect.column_roles import ColumnRoles, OtherMeaning
from rss.io.detect.headers import (
    describes_a_firm,
    header_key,
    is_maker,
    is_makers_detail,
    role_of,
    stem_of,
    subject,
)
from rss.io.detect.item_tables import names_a_plant
from rss.io.detect.meanings.likely_columns import LikelyColumns
from rss.io.detect.meanings.of_parts import follows_the_part
from rss.io.detect.samples import determines, filled_cells, share_of
from rss.io.formats.grid import HEAD_ROWS
from rss.messages import header_meanings as messages
from rss.model.names import fold

_CLERK_OR_BUYER = re.compile("buyer|purchaser|käufer|acheteur|comprador")
_SITE_OR_PLANT = re.compile("site|facility|factory|usine|工厂|工廠|工場|공장")
_ORDER = re.compile(
    "(purchase|purchasing|purch)?(order|po)(no|nr|num|number|id|ref|referen[ct]i?e|date|deadline)?"
    "|purch(asing)?doc(ument)?|ebeln|einkaufsbeleg|bestellung|bestell(nr|nummer|datum|referenz)"
    "|(n|no|numéro|réf|référence|date|bon)?(de|dela)?commande|(n|no|número|fecha|data)?(de|del|do)?"
    "(pedido|ordendecompra|ordemdecompra)|(numero|data)?ordine|発注番号|発注日|采购订单"
)
_COMPANY = re.compile(
    "(company|legalentity|entity|businessunit|operatingunit|subsidiary|organi[sz]ation|branch"
    "|unternehmen|firma|gesellschaft|buchungskreis|société|entreprise|empresa|compañía|sociedad"
    "|azienda|会社|公司)(name|code|id)?"
)
_OF_AN_ITEM_MASTER = re.compile(
    "brand(name)?|marke|marque|marca|upc|ean|gtin|isbn|barcode|reorder(level|point|qty|quantity)"
    "|meldebestand"
    "|(preferred|default)(vendor|supplier)|purchase(rate|description)|hsn(sac|code)?"
)
_OF_A_WORKPLACE = re.compile("workers|employees|headcount|workforce|mitarbeiter|beschäftigte")
_CATALOGUE = re.compile("(supplier|distributor|digikey|mouser|lcsc)(part(number|no)?|pn)1?")
_LEAST_NAMES = 3  # with fewer firms in a column, any pattern among them may be chance
_LEAST_SITES = 5


def lists_orders(layout: ColumnRoles) -> bool:
    """Tell whether a table has the number or the date of an order."""
    return any(is_about_an_order(header) for header in layout.headers)


def is_about_an_order(header: str) -> bool:
    """Tell whether a header is like "PO Number" or "Order Date"."""
    return bool(_ORDER.fullmatch(header_key(header)))


def company_column(layout: ColumnRoles, free: dict[int, str]) -> int | None:
    """Return a column like "Company", which in a list of orders says who placed them."""
    for position, header in free.items():
        if _COMPANY.fullmatch(header_key(header)) and filled_cells(layout, position):
            return position
    return None


def may_be_clerk(header: str) -> bool:
    """Tell whether a buyer's header is also the title of a job, as "Buyer" is."""
    return bool(_CLERK_OR_BUYER.fullmatch(stem_of(header)))


def may_be_site(header: str) -> bool:
    """Tell whether a buyer's header is also usual in a list of suppliers, as "Factory" is."""
    return bool(_SITE_OR_PLANT.fullmatch(stem_of(header)))


def find_clerk(table: LikelyColumns, position: int) -> OtherMeaning | None:
    """Find a "Buyer" that holds people, or that stands in a list of orders and holds no firms."""
    header = table.free[position]
    if not may_be_clerk(header) or table.supplier is None:
        return None
    names = table.names_at(position)
    people = share_of(names, parties.is_person)
    organisations = share_of(names, parties.is_organisation)
    company = company_column(table.layout, table.free)
    others = [at for at in table.of_role("manufacturer") if not may_be_clerk(table.free[at])]
    is_in_orders = lists_orders(table.layout)
    # An export of orders names the vendor before the clerk. "John Deere, Gear, Acme" is a sale.
    follows_vendor = is_in_orders and position > table.supplier
    has_context = follows_vendor or company is not None or bool(others)
    are_people = people >= 0.5 and organisations == 0
    if are_people and has_context:
        seen = messages.column_holds_people(header)
        return OtherMeaning(position, "manufacturer", "clerk", seen, is_sure=True, rival=company)
    may_be_people = (is_in_orders or company is not None) and organisations < 1 / 3
    if may_be_people or (are_people and len(names) > 1):
        seen = messages.column_may_hold_clerks(header)
        return OtherMeaning(position, "manufacturer", "clerk", seen, rival=company)
    return None


def find_suppliers_site(table: LikelyColumns, position: int) -> OtherMeaning | None:
    """Find a "Factory" each of whose values belongs to one supplier.

    Where the first rows do not settle it, `join/signs.py` looks at the whole network.
    """
    layout = table.layout
    header = table.free[position]
    supplier = table.supplier
    if supplier is None or table.product is None or not names_a_plant(header):
        return None
    if may_be_clerk(header) or not determines(layout, position, supplier):
        return None
    is_likely = may_be_site(header) and _lists_sites(table, position, supplier)
    # A plant "Leeds" may buy from "Leeds Packaging", but then it stands before its supplier.
    may_be_named_so = position > supplier or may_be_site(header)
    has_long_names = share_of(filled_cells(layout, position), lambda name: " " in name) >= 0.5
    is_named_so = may_be_named_so and has_long_names and table.is_named_after(position, supplier)
    if is_likely or is_named_so:
        seen = messages.column_holds_sites_of_suppliers(header)
        return OtherMeaning(position, "manufacturer", "site", seen, is_sure=True)
    hides_sources = samples.share_with_one(layout, table.product, supplier) < 1
    if may_be_site(header) and hides_sources and _shows_each_site(layout, position):
        seen = messages.each_buyer_has_one_supplier(header)
        return OtherMeaning(position, "manufacturer", "site", seen)
    return None


def _shows_each_site(layout: ColumnRoles, position: int) -> bool:
    """Tell whether the first rows are the whole table, and have the site written in each row.

    Else each plant may be seen only once, and so seem to have one supplier.
    """
    is_always_written = share_of(layout.cells(position), bool) >= samples.NEARLY_ALL
    return len(layout.sample) < HEAD_ROWS and is_always_written


def _lists_sites(table: LikelyColumns, position: int, supplier: int) -> bool:
    """Tell whether it is more than chance that each site of a table has one supplier."""
    layout = table.layout
    sites = filled_cells(layout, position)
    suppliers = filled_cells(layout, supplier)
    if not _shows_each_site(layout, position) or len(suppliers) < _LEAST_NAMES:
        return False
    if table.header_like(_OF_A_WORKPLACE):
        return True
    others = [header for header in table.free.values() if role_of(header) is None]
    has_enough = len(sites) >= _LEAST_SITES or any(map(describes_a_firm, others))
    follows_supplier = supplier < position < (table.product or 0)
    return follows_supplier and len(sites) > len(suppliers) and has_enough


def find_maker(table: LikelyColumns, position: int) -> OtherMeaning | None:
    """Find a "Manufacturer" in a parts list, an item master or a list of orders."""
    layout = table.layout
    header = table.free[position]
    if subject(header)[:1] not in (["manufacturer"], ["oem"]) or table.product is None:
        return None
    plants = [at for at in table.of_role("manufacturer") if not is_maker(table.free[at])]
    sign = _header_of_a_parts_list(table)
    plant = next((at for at in plants if _buys_from_several(layout, at, position)), None)
    if sign is None and plant is None:
        return None
    has_detail = any(map(is_makers_detail, layout.headers))
    is_sure = (has_detail and bool(plants)) or _holds_makers(table, position, sign)
    if is_sure and sign is not None:
        seen = messages.column_names_the_maker(header, sign)
        return OtherMeaning(position, "manufacturer", "maker", seen, is_sure=True)
    seen = messages.column_may_hold_makers(header, sign, None if sign else layout.title(plant or 0))
    return OtherMeaning(position, "manufacturer", "maker", seen, rival=plant)


def _header_of_a_parts_list(table: LikelyColumns) -> str | None:
    """Return a header that tells of a list of bought parts, such as the maker's part number."""
    headers = table.layout.headers
    for position, header in table.free.items():
        if is_makers_detail(header) or (is_maker(header) and follows_the_part(table, position)):
            return header
    has_quantity = any(header_key(header) in ("qty", "quantity") for header in headers)
    catalogue = table.header_like(_CATALOGUE) if has_quantity else None
    return catalogue or table.header_like(_OF_AN_ITEM_MASTER)


def _buys_from_several(layout: ColumnRoles, plant: int, maker: int) -> bool:
    """Tell whether most plants stand beside several makers. A site belongs to one company."""
    has_rows = bool(samples.values_beside(layout, plant, maker))
    return has_rows and samples.share_with_one(layout, plant, maker) < 0.5


def _holds_makers(table: LikelyColumns, position: int, sign: str | None) -> bool:
    """Tell whether the cells are those of makers: several firms, and one for each part.

    With no supplier's column they may yet serve as the suppliers; see `tables/bill_trees.py`.
    """
    layout = table.layout
    names = table.names_at(position)
    if sign is None or table.supplier is None or table.has_our_headers():
        return False
    if any(map(parties.is_plant, names)):
        return False
    details = [at for at, header in table.free.items() if is_makers_detail(header)]
    brands = [at for at, header in table.free.items() if _OF_AN_ITEM_MASTER.match(fold(header))]
    assert table.product is not None
    if not any(determines(layout, at, position) for at in (table.product, *details)):
        return False
    if not _OF_AN_ITEM_MASTER.fullmatch(header_key(sign)):
        return len(names) >= _LEAST_NAMES
    # Car makers have brands and reorder levels too, but an item master starts with its items.
    has_brands = any(table.is_named_after(position, brand) for brand in brands)
    return table.product < position and (has_brands or len(names) >= _LEAST_NAMES)


def find_owner(table: LikelyColumns, position: int) -> OtherMeaning | None:
    """Find a "Parent" of which each supplier has one."""
    layout = table.layout
    header = table.free[position]
    supplier = table.supplier
    if stem_of(header) != "parent" or supplier is None:
        return None
    if not determines(layout, supplier, position):
        return None
    names = table.names_at(position)
    sound_like_owners = share_of(names, parties.is_owner) >= 0.5
    are_groups = sound_like_owners or table.is_named_after(position, supplier)
    if are_groups and (table.product is None or names.isdisjoint(layout.cells(table.product))):
        seen = messages.column_holds_owners(header)
        return OtherMeaning(position, "manufacturer", "owner", seen, is_sure=True)
    if table.product is not None or layout.own_products:
        return None
    return OtherMeaning(position, "manufacturer", "owner", messages.column_may_hold_owners(header))
