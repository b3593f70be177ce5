"""Headers that have several meanings, and what the cells say about which one holds.

    Buyer              a company that buys, or the clerk who placed the order
    Site, Factory      a plant that buys, or one of the supplier's own
    Manufacturer       who buys a part, or who makes it
    Parent             an assembly, or the supplier's owner
    Vendor code        the vendor's id, or its catalogue number for the part
    Product, Material  the part that is bought, or the finished good, or what the part is made of

Each function of `_TESTS` looks for one of the other meanings. If the cells leave no doubt, the
column does not get its role. If they only hint at it, the column keeps its role and raises a doubt.
A column that the user named is never questioned. `cleaning/understood.py` reports both.
"""

import re
from collections.abc import Callable

from rss.io.cells import parties
from rss.io.detect import samples
from rss.io.detect.column_roles import ColumnRoles, OtherMeaning
from rss.io.detect.headers import (
    describes_a_firm,
    header_key,
    is_description,
    is_maker,
    is_makers_detail,
    is_number,
    is_ranked_supplier,
    role_of,
    stem_of,
    subject,
)
from rss.io.detect.item_headers import means
from rss.io.detect.item_tables import names_a_plant
from rss.io.detect.samples import determines, filled_cells, has_digit, share_of
from rss.io.formats.grid import HEAD_ROWS
from rss.io.options import NAME_ROLES
from rss.io.shapes.line_numbers import counts_lines, stands_for_several
from rss.messages import header_meanings as messages
from rss.model.names import fold

# These patterns are for the keys of headers.
_CLERK_OR_BUYER = re.compile("buyer|purchaser|käufer|acheteur|comprador")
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
_SUBSTANCE = re.compile(
    r"steel|stainless|iron|alumin|brass|bronze|copper|zinc|titan|alloy|metal|plastic|rubber|nylon"
    r"|glass|wood|cotton|polyester|leather|ceramic|silicone|carbon|\b(abs|pvc|pla|pp|pe|pom|ptfe"
    r"|nbr|epdm|pa6+)\b|stahl|messing|kupfer|kunststoff|gummi|acier|laiton|acero|acciaio"
)
_CODE = re.compile("c[oó]d|r[eé]f")
_ADDRESS = re.compile(r"city|town|country|address|street|zip|postal|location|\b(site|ort|land)\b")
_LEAST_NAMES = 3  # with fewer firms in a column, any pattern among them may be chance
_LEAST_SITES = 5


class _Table:
    """The columns that the user did not name, and the likeliest one for each of the three names."""

    def __init__(self, layout: ColumnRoles, free: dict[int, str]) -> None:
        """Take a layout in which only the named columns have roles, and the other headers."""
        self.layout = layout
        self.free = free
        self.supplier = self._likeliest("supplier")
        self.product = self._likeliest("product")

    def candidates(self, role: str) -> list[int]:
        """Return the columns whose header suggests a role, unless the user has settled it."""
        if self.layout.has(role):
            return []
        fits = [at for at, header in self.free.items() if role_of(header) == role]
        return [at for at in fits if filled_cells(self.layout, at)]

    def _likeliest(self, role: str) -> int | None:
        """Return a column to hold other cells against. Names tell more than numbers do."""
        fits = self.candidates(role)
        if role == "supplier" and not fits:
            fits = [at for at, header in self.free.items() if is_ranked_supplier(header)]
        fits.sort(key=lambda at: is_number(self.free[at]) or counts_lines(self.layout.cells(at)))
        return self.layout.columns.get(role, fits[0] if fits else None)

    def header_like(self, pattern: re.Pattern[str]) -> str | None:
        """Return the first header whose key fits a pattern."""
        fits = (header for header in self.layout.headers if pattern.fullmatch(header_key(header)))
        return next(fits, None)

    def names_at(self, position: int) -> set[str]:
        """Return the names in a column, or for one like "Buyer ID" those under "Buyer Name"."""
        stem = stem_of(self.free[position])
        for other, header in self.free.items():
            is_its_name = other != position and stem_of(header) == stem and not is_number(header)
            if is_its_name and not is_description(self.free[position]):
                return filled_cells(self.layout, other)
        return filled_cells(self.layout, position)

    def is_named_after(self, position: int, firms: int) -> bool:
        """Tell whether most names in a column hold the name of their row's firm, and no other's."""
        pairs = zip(self.layout.cells(position), self.layout.cells(firms), strict=True)
        filled = {(name, firm) for name, firm in pairs if name and firm}
        alike = [(name, firm) for name, firm in filled if parties.is_named_after(name, firm)]
        first_words = {fold(firm).split()[0] for _, firm in alike}
        return 2 * len(alike) > len(filled) and len(first_words) > 1

    def has_our_headers(self) -> bool:
        """Tell whether the table is headed manufacturer, product and supplier, as rss writes."""
        return set(self.layout.headers).issuperset(NAME_ROLES)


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
    return stem_of(header) in (
        "site",
        "facility",
        "factory",
        "usine",
        "工厂",
        "工廠",
        "工場",
        "공장",
    )


def _clerk(table: _Table, position: int) -> OtherMeaning | None:
    """Find a "Buyer" that holds people, or that stands in a list of orders and holds no firms."""
    header = table.free[position]
    if not may_be_clerk(header) or table.supplier is None:
        return None
    names = table.names_at(position)
    people = share_of(names, parties.is_person)
    organisations = share_of(names, parties.is_organisation)
    company = company_column(table.layout, table.free)
    others = [at for at in table.candidates("manufacturer") if not may_be_clerk(table.free[at])]
    is_in_orders = lists_orders(table.layout)
    # An export of orders names the vendor before the clerk. "John Deere, Gear, Acme" is a sale.
    follows_vendor = is_in_orders and position > table.supplier
    has_context = follows_vendor or company is not None or bool(others)
    are_people = people >= 0.5 and organisations == 0
    if are_people and has_context:
        seen = messages.column_holds_people(header)
        return OtherMeaning(position, "manufacturer", "clerk", seen, True, company)
    may_be_people = (is_in_orders or company is not None) and organisations < 1 / 3
    if may_be_people or (are_people and len(names) > 1):
        seen = messages.column_may_hold_clerks(header)
        return OtherMeaning(position, "manufacturer", "clerk", seen, False, company)
    return None


def _suppliers_site(table: _Table, position: int) -> OtherMeaning | None:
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


def _lists_sites(table: _Table, position: int, supplier: int) -> bool:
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


def _maker(table: _Table, position: int) -> OtherMeaning | None:
    """Find a "Manufacturer" in a parts list, an item master or a list of orders."""
    layout = table.layout
    header = table.free[position]
    if subject(header)[:1] not in (["manufacturer"], ["oem"]) or table.product is None:
        return None
    plants = [at for at in table.candidates("manufacturer") if not is_maker(table.free[at])]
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
    return OtherMeaning(position, "manufacturer", "maker", seen, False, plant)


def _header_of_a_parts_list(table: _Table) -> str | None:
    """Return a header that tells of a list of bought parts, such as the maker's part number."""
    headers = table.layout.headers
    for position, header in table.free.items():
        if is_makers_detail(header) or (is_maker(header) and _follows_the_part(table, position)):
            return header
    has_quantity = any(header_key(header) in ("qty", "quantity") for header in headers)
    catalogue = table.header_like(_CATALOGUE) if has_quantity else None
    return catalogue or table.header_like(_OF_AN_ITEM_MASTER)


def _buys_from_several(layout: ColumnRoles, plant: int, maker: int) -> bool:
    """Tell whether most plants stand beside several makers. A site belongs to one company."""
    has_rows = bool(samples.values_beside(layout, plant, maker))
    return has_rows and samples.share_with_one(layout, plant, maker) < 0.5


def _holds_makers(table: _Table, position: int, sign: str | None) -> bool:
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


def _owner(table: _Table, position: int) -> OtherMeaning | None:
    """Find a "Parent" of which each supplier has one."""
    layout = table.layout
    header = table.free[position]
    supplier = table.supplier
    if stem_of(header) != "parent" or supplier is None:
        return None
    if not determines(layout, supplier, position):
        return None
    names = table.names_at(position)
    are_groups = share_of(names, parties.is_owner) >= 0.5 or table.is_named_after(
        position, supplier
    )
    if are_groups and (table.product is None or names.isdisjoint(layout.cells(table.product))):
        seen = messages.column_holds_owners(header)
        return OtherMeaning(position, "manufacturer", "owner", seen, is_sure=True)
    if table.product is not None or layout.own_products:
        return None
    return OtherMeaning(position, "manufacturer", "owner", messages.column_may_hold_owners(header))


def _catalogue_number(table: _Table, position: int) -> OtherMeaning | None:
    """Find a "Vendor code" that changes with the part, beside a "Vendor" that does not."""
    if not _follows_the_part(table, position):
        return None
    layout = table.layout
    header = table.free[position]
    name = table.supplier
    assert name is not None
    places = [at for at, other in table.free.items() if at != position and _is_address(other)]
    if not all(determines(layout, name, at) for at in places if filled_cells(layout, at)):
        return None  # each number is a site of the firm, with its own address
    codes = filled_cells(layout, position)
    is_one_series = all(map(str.isdecimal, codes)) and len(set(map(len, codes))) == 1
    if header_key(header).endswith("id") or (is_one_series and not _CODE.search(fold(header))):
        seen = messages.column_may_hold_catalogue_numbers(header)
        return OtherMeaning(position, "supplier", "catalogue number", seen, False, name)
    seen = messages.column_holds_catalogue_numbers(header)
    return OtherMeaning(position, "supplier", "catalogue number", seen, is_sure=True)


def _is_address(header: str) -> bool:
    """Tell whether a header is like "Supplier City"."""
    return bool(_ADDRESS.search(fold(header)))


def _follows_the_part(table: _Table, position: int) -> bool:
    """Tell whether a firm's number is another for each of its parts, where it has a name too."""
    layout = table.layout
    header = table.free[position]
    same = [at for at, other in table.free.items() if stem_of(other) == stem_of(header)]
    names = [at for at in same if not is_number(table.free[at])]
    if not is_number(header) or not names or table.product is None:
        return False
    codes = samples.values_beside(layout, names[0], position)
    further_codes = sum(len(set(own)) - 1 for own in codes.values())
    # One firm with two numbers is common, so it takes two further ones.
    return further_codes >= 2 and _covers_one_part_each(table, position, names[0])


def _covers_one_part_each(table: _Table, code: int, firm: int) -> bool:
    """Tell whether, among the firms with several parts, few codes stand beside two parts."""
    assert table.product is not None
    columns = [table.layout.cells(at) for at in (firm, code, table.product)]
    rows = {row for row in zip(*columns, strict=True) if all(row)}
    firms = {name for name, _, _ in rows}
    further_parts = len({(name, part) for name, _, part in rows}) - len(firms)
    further_codes = len({(name, own) for name, own, _ in rows}) - len(firms)
    return further_parts > 0 and 4 * further_codes >= 3 * further_parts


def _finished_good(table: _Table, position: int) -> OtherMeaning | None:
    """Find a "Product" or a "SKU" that stands beside the column of its components."""
    layout = table.layout
    header = table.free[position]
    if means(header, "component") or _is_a_part(header) or counts_lines(layout.cells(position)):
        return None
    has_quantity = any(means(other, "quantity", "amount") for other in layout.headers)
    is_whole = table.supplier is not None and bool(table.candidates("manufacturer"))
    for rival, other in table.free.items():
        if rival == position or not filled_cells(layout, rival) or is_description(other):
            continue
        is_component = means(other, "component")
        if is_component and has_quantity and not is_whole:
            return None  # it is a bill, which `item_columns.py` reads
        is_part = _is_a_part(other) or (
            subject(other) == ["material"] and fold(header) == "product"
        )
        is_plain = share_of(filled_cells(layout, rival), has_digit) < 0.5  # not a vendor's number
        is_plain &= not _holds_substances(layout, rival)  # what a "Product" is made of
        is_divided = stands_for_several(layout.cells(position), layout.cells(rival))
        if is_divided and (is_component or (is_part and is_plain and table.supplier is not None)):
            seen = messages.column_holds_finished_goods(header, other)
            return OtherMeaning(position, "product", "finished good", seen, True, rival)
    return None


def _is_a_part(header: str) -> bool:
    """Tell whether a header is like "Part", which is never the finished good beside a "Product"."""
    return role_of(header) == "product" and stem_of(header) in ("part", "teil", "bauteil", "pièce")


def _holds_substances(layout: ColumnRoles, position: int) -> bool:
    """Tell whether most cells of a column have a word such as "steel"."""
    cells = filled_cells(layout, position)
    return share_of(cells, lambda cell: _SUBSTANCE.search(fold(cell))) >= 0.5


def _substance(table: _Table, position: int) -> OtherMeaning | None:
    """Find a "Material" that holds steel and brass, beside a column that names the parts."""
    layout = table.layout
    header = table.free[position]
    cells = filled_cells(layout, position)
    if not stem_of(header).startswith(("material", "matériel")) or is_description(header):
        return None
    if not _holds_substances(layout, position):
        return None
    rivals = [
        at for at in table.candidates("product") if stem_of(table.free[at]) != stem_of(header)
    ]
    rivals += [at for at, other in table.free.items() if means(other, "part")]
    for rival in rivals:
        names = filled_cells(layout, rival)
        are_substances = _holds_substances(layout, rival)
        if len(names) > len(cells) and determines(layout, rival, position) and not are_substances:
            seen = messages.column_holds_substances(header)
            return OtherMeaning(position, "product", "substance", seen, True, rival)
    return None


_Test = Callable[[_Table, int], OtherMeaning | None]
_TESTS: dict[str, tuple[_Test, ...]] = {
    "manufacturer": (_clerk, _maker, _owner, _suppliers_site),
    "product": (_substance, _finished_good),
    "supplier": (_catalogue_number,),
}


def other_meanings(layout: ColumnRoles, free: dict[int, str]) -> list[OtherMeaning]:
    """Return the columns that may mean something else than the role which their header suggests.

    Args:
        layout: Only the columns that the user named have their roles.
        free: The headers of all other columns, by position.
    """
    table = _Table(layout, free)
    found = []
    for role, tests in _TESTS.items():
        for position in table.candidates(role):
            meanings = (test(table, position) for test in tests)
            first = next(filter(None, meanings), None)
            if first:
                found.append(first)
    return found
