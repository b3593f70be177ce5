"""A table's layout: which column plays which role, and what kind of table that makes it.

A *role* is what a column means to rss, such as "supplier" or "stock_days". A *spec* is how a user
names a column: by its header, by a position such as "#3", as a constant "=Plant A", or as "@file",
"@sheet" or "@supplier". Positions in the code count from 0.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from rss.errors import InputError
from rss.io.detect.headers import (
    describes_a_firm,
    header_key,
    is_bare_name,
    is_description,
    is_part_text,
    role_of,
    stem_of,
)
from rss.io.detect.time_units import TimeUnits
from rss.io.detect.units import is_header_of
from rss.io.formats.grid import Place
from rss.io.options import KEYS, NAME_ROLES, ReadOptions, is_optional
from rss.io.shapes.levels import Levels
from rss.io.shapes.line_numbers import serve_as_ids
from rss.messages import table_headers as messages
from rss.model.columns import COLUMNS, columns_of
from rss.model.names import fold, near

# Columns that `rss export` adds when the plain table would not load back equal.
ROW_KIND = "rss_row"  # its presence also means that names are to be taken as they stand
EXACT_NAMES = "rss_exact_names"

POSITION = re.compile(r"#([1-9][0-9]{0,5})")


class TableKind(Enum):
    """What a table lists, as its columns show. The values are released words."""

    SUPPLY = "supply table"  # manufacturer, product and supplier
    BILL = "bill of materials"  # manufacturer and product
    VENDORS = "vendor list"  # product and supplier
    EDGES = "buyer-seller list"  # manufacturer and supplier
    SUPPLIERS = "supplier table"
    PRODUCTS = "product table"  # such as a stock report
    MANUFACTURERS = "manufacturer table"
    EDGE_VALUES = "table by part and supplier"
    STOCK = "stock table"  # on_hand or use_per_day
    SALES = "sales table"  # demand_per_day, or orders
    SHIPMENTS = "shipment table"
    ITEMS = "item table"  # only unit values or attributes
    OTHER = "other"


# Side tables that only give values. They add no entity to a supply table, and change no name.
VALUE_TABLES = (TableKind.PRODUCTS, TableKind.MANUFACTURERS, TableKind.EDGE_VALUES)
# Tables that are only about items. They add no plant and no source.
ITEM_TABLES = (TableKind.STOCK, TableKind.SALES, TableKind.SHIPMENTS, TableKind.ITEMS)


class ColumnChoice(NamedTuple):
    """A message that says what ruled out the obvious column for a role, and that role."""

    seen: str
    role: str


class OtherMeaning(NamedTuple):
    """A column that may mean something else than its header suggests. See `meanings/`.

    Attributes:
        position: The column.
        role: The role that its header suggests.
        meaning: What it may hold instead, such as "clerk".
        seen: A message that says what shows this.
        is_sure: The cells leave no doubt, so the column does not have the role.
        rival: The column that has the role under the other reading, if one is known.
    """

    position: int
    role: str
    meaning: str
    seen: str
    is_sure: bool = False
    rival: int | None = None


@dataclass
class ColumnRoles:
    """The layout of one table. `header_row.py` makes it, and `assigning.py` fills in the roles.

    Attributes:
        place: How messages name the table.
        headers: The header of each column, or "" where it has none.
        header_line: The line of the header, if that is one of the rows.
        kind: What the table lists.
        columns: The position of each role's column.
        constants: The value of each role that is the same in every row.
        own_products: Each supplier is its own product.
        more_suppliers: The positions of further columns of suppliers' names.
        supplier_columns: The positions of the columns whose header is a supplier.
        filters: The position of each column that `keep` or `drop` names, by its spec.
        absent: The specs for which this table has no column.
        problems: By role, an error's message that matters only if the table is needed.
        named: The roles whose columns the user chose.
        undecided: The optional roles that several headers fit, each with the message to say so.
        lacks_product: It has none of the columns that the user named as the product.
        sample: The first rows of data, as they were written.
        names: What "@file" and "@sheet" stand for.
        own_name: The name of its file or sheet.
        nested: Further columns of a JSON file, which are read only if they are named.
        joined: The further columns of a name that is made of several, under keys like "product +1".
        levels: The columns that show each row's depth, if it may be an indented bill of materials.
        choices: The roles for which the cells ruled out the obvious column.
        other_meanings: The columns whose header has several meanings, where the cells speak
            against the usual one.
        unclear_places: Columns such as "Country" that may be the supplier's or the plant's, by the
            role that they would have as the supplier's.
        titles: The rows above the header, and those below it that describe the columns.
        time_units: Where the units of its times stand, if apart from their numbers.
        item_columns: The position of each role that `items/` reads. A role that may have several
            columns has a key for each, such as "place 3".
        named_items: Those of these roles whose columns the user chose.
        has_parents: Its buyers are assemblies, though their header alone does not say so.
    """

    place: Place
    headers: list[str]
    header_line: int | None = None
    kind: TableKind = TableKind.OTHER
    columns: dict[str, int] = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    own_products: bool = False
    more_suppliers: list[int] = field(default_factory=list)
    supplier_columns: list[int] = field(default_factory=list)
    filters: dict[str, int] = field(default_factory=dict)
    absent: set[str] = field(default_factory=set)
    problems: dict[str, str] = field(default_factory=dict)
    named: set[str] = field(default_factory=set)
    undecided: dict[str, str] = field(default_factory=dict)
    lacks_product: bool = False
    sample: list[list[str]] = field(default_factory=list)
    names: dict[str, str | None] = field(default_factory=dict)
    own_name: str = ""
    nested: Sequence[str] = ()
    joined: dict[str, int] = field(default_factory=dict)
    levels: Levels | None = None
    choices: list[ColumnChoice] = field(default_factory=list)
    other_meanings: list[OtherMeaning] = field(default_factory=list)
    unclear_places: dict[str, int] = field(default_factory=dict)
    titles: list[list[str]] = field(default_factory=list)
    time_units: TimeUnits = field(default_factory=TimeUnits)
    item_columns: dict[str, int] = field(default_factory=dict)
    named_items: set[str] = field(default_factory=set)
    has_parents: bool = False

    def has(self, role: str) -> bool:
        """Tell whether the table gives a role in any way, even if its column is still in doubt."""
        if role == "product" and self.own_products:
            return True
        if role == "supplier" and self.supplier_columns:
            return True
        return role in self.columns or role in self.constants or role in self.problems

    def has_item(self, role: str) -> bool:
        """Tell whether the table gives an item role, by a column or by a constant."""
        return role in self.item_columns or role in self.constants

    def lacking_roles(self) -> list[str]:
        """Return those of manufacturer, product and supplier that the table does not give."""
        return [role for role in NAME_ROLES if not self.has(role)]

    def all_problems(self) -> str:
        """Return one message that tells all of `problems`, of which there must be at least one."""
        problems = list(self.problems.values())
        return problems[0] if len(problems) == 1 else messages.problems_with_columns(problems)

    def optional(self) -> list[str]:
        """Return the optional roles that the table has a column for, decided or not."""
        return [role for role in [*self.columns, *self.undecided] if is_optional(role)]

    def identifies(self, role: str) -> bool:
        """Tell whether the rows say which entity a value of this role belongs to.

        A product's stock needs a column of products, and a share needs products and suppliers.
        """
        if self.has("manufacturer") and self.has("supplier"):  # the seller may be the product
            return True
        keys = KEYS[COLUMNS[role].of]
        if len(keys) > 1:  # without a manufacturer, a part stands for it at every plant
            keys = keys[1:]
        return all(map(self.has, keys))

    def may_hold_parts(self) -> bool:
        """Tell whether it may be a bill or a vendor list whose column of parts is not yet found."""
        if self.own_products or "product" in self.named or "product" in self.constants:
            return False
        if self.kind in ITEM_TABLES:
            return False
        names_a_firm = self.has("supplier") or "manufacturer" in self.named
        return names_a_firm and (self.lacks_product or not self.has("product"))

    def may_list_suppliers(self) -> bool:
        """Tell whether it may be a supplier table whose firms are headed like "Name" or "Company".

        A table of suppliers and their "Parent" may be one too, though it passes for buyers' rows.
        """
        if self.has("product") or self.levels or self.problems:
            return False
        if self.has("supplier"):
            return self.doubted("owner") is not None
        others = [header for header in self.headers if not is_bare_name(header)]
        return len(others) < len(self.headers) and any(map(_is_about_a_firm, others))

    def may_hold_plants(self) -> bool:
        """Tell whether it gives values of parts, and has no column for the plant so far."""
        return self.kind == TableKind.PRODUCTS and not self.has("manufacturer")

    def doubted(self, meaning: str) -> OtherMeaning | None:
        """Return the column that has its role, though it may have this other meaning."""
        for other in self.other_meanings:
            has_role = self.columns.get(other.role) == other.position
            if other.meaning == meaning and has_role and not other.is_sure:
                return other
        return None

    def positions(self) -> list[int]:
        """Return the positions of the columns in use, in order."""
        positions = {*self.columns.values(), *self.filters.values(), *self.joined.values()}
        positions.update(self.more_suppliers, self.supplier_columns)
        positions.update(self.time_units.columns.values())
        if self.levels:
            positions.update(self.levels.columns)
        return sorted(positions)

    def collected(self) -> list[int]:
        """Return the positions to read: those in use, or all if any may prove to hold names."""
        may_hold_parts = self.may_hold_parts() and (
            self.lacks_product or self.kind == TableKind.SUPPLIERS
        )
        if may_hold_parts or self.may_list_suppliers() or self.may_hold_plants():
            return list(range(len(self.headers)))
        return sorted({*self.positions(), *self.item_columns.values()})

    def cells(self, position: int) -> list[str]:
        """Return one column of the sample, stripped."""
        return [row[position].strip() for row in self.sample]

    def has_one_text_for(self, position: int) -> bool:
        """Tell whether a description shows that the numbers in this column each mean one part."""
        numbers = self.cells(position)
        for other, header in enumerate(self.headers):
            if is_part_text(header) or (is_description(header) and role_of(header) == "product"):
                texts = self.cells(other)
                if any(texts) and serve_as_ids(numbers, texts):
                    return True
        return False

    def title(self, position: int) -> str:
        """Return a column's header, or a spec like "#3" if it has none."""
        return self.headers[position] or f"#{position + 1}"

    def listing(self) -> messages.HeaderListing:
        """Return the table's columns, as a fact for a message."""
        headers = tuple(self.headers)
        return messages.HeaderListing(headers, self.place.unit, self.header_line, self.nested)

    def find(self, spec: str) -> int | None:
        """Return the position of the column that a spec names, or None.

        The exact header comes first, then one in another letter case, then a position like "#3",
        and last a header that differs in punctuation.
        """
        for key in (str, fold):
            position = self._find_header(spec, key)
            if position is not None:
                return position
        by_position = POSITION.fullmatch(spec)
        if by_position:
            number = int(by_position[1])
            return number - 1 if number <= len(self.headers) else None
        return self._find_header(spec, header_key)

    def _find_header(self, spec: str, key: Callable[[str], str]) -> int | None:
        """Return the position of the header that has the spec's key. Refuse several."""
        wanted = key(spec)
        fits = [at for at, header in enumerate(self.headers) if header and key(header) == wanted]
        if len(fits) > 1:
            raise InputError(messages.header_is_repeated(self.place.label, spec, fits))
        return fits[0] if fits else None


def _is_about_a_firm(header: str) -> bool:
    """Tell whether a header is one that a supplier table may have, as "City" and "TTR" are."""
    if describes_a_firm(header) or stem_of(header).startswith("parent"):
        return True
    return any(is_header_of(column, header) for column in columns_of("supplier"))


def column_specs(options: ReadOptions) -> list[str]:
    """Return the specs of all the columns that the user named."""
    of_roles = [spec for specs in options.columns.values() for spec in specs]
    return [*of_roles, *options.supplier_columns, *options.keep, *options.drop]


def absent_column(layout: ColumnRoles, spec: str, *, may_be_constant: bool = True) -> str:
    """Return the message that a table has no column for a spec."""
    guesses = near(spec, layout.headers)
    return messages.named_column_is_absent(
        layout.place.label, spec, guesses, layout.listing(), may_be_constant
    )
