"""Which column of a table plays which role, and what kind of table that makes it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum

from rss.arguments import either
from rss.errors import InputError
from rss.io.detect.headers import (
    header_key,
    is_description,
    is_part_text,
    role_of,
)
from rss.io.formats.grid import Place
from rss.io.options import ATTRIBUTE, KEYS, NAME_ROLES, ReadOptions, is_optional
from rss.io.shapes.levels import Levels
from rss.io.shapes.line_numbers import stands_for_several
from rss.model.columns import COLUMNS
from rss.model.names import did_you_mean, fold
from rss.wording import quoted, some_quoted

# Columns that `rss export` adds when the plain table would not load back equal.
ROW_KIND = "rss_row"  # its presence also means that names are to be taken as they stand
EXACT_NAMES = "rss_exact_names"

POSITION = re.compile(r"#([1-9][0-9]{0,5})")
_GRAPH_PROPERTY = re.compile(r"id|network|disrupted|recovery_.*|_.*|rss_.*")


class TableKind(Enum):
    SUPPLY = "supply table"
    BILL = "bill of materials"
    VENDORS = "vendor list"
    EDGES = "buyer-seller list"
    SUPPLIERS = "supplier table"
    PRODUCTS = "product table"  # such as a stock report
    MANUFACTURERS = "manufacturer table"
    EDGE_VALUES = "table by part and supplier"
    OTHER = "other"


# Side tables that only give values. They add no entity to a supply table, and change no name.
VALUE_TABLES = (TableKind.PRODUCTS, TableKind.MANUFACTURERS, TableKind.EDGE_VALUES)


@dataclass
class ColumnRoles:
    place: Place
    headers: list[str]
    header_line: int | None = None
    kind: TableKind = TableKind.OTHER
    columns: dict[str, int] = field(default_factory=dict)  # role -> position
    constants: dict[str, str] = field(default_factory=dict)  # role -> value
    own_products: bool = False  # each supplier is its own product
    more_suppliers: list[int] = field(default_factory=list)  # further columns of supplier names
    supplier_columns: list[int] = field(default_factory=list)  # the header is the supplier
    filters: dict[str, int] = field(default_factory=dict)
    absent: set[str] = field(default_factory=set)  # columns asked for that this table lacks
    # A doubt that matters only if the table turns out to be needed, by role.
    problems: dict[str, str] = field(default_factory=dict)
    named: set[str] = field(default_factory=set)  # the roles whose columns the user chose
    # Optional columns that several headers fit, each with the reason to leave it out.
    undecided: dict[str, str] = field(default_factory=dict)
    lacks_product: bool = False  # it has none of the columns that the user named as the product
    sample: list[list[str]] = field(default_factory=list)  # the first rows, as they were written
    names: dict[str, str | None] = field(default_factory=dict)  # what @file and @sheet stand for
    own_name: str = ""  # of the file or sheet
    nested: Sequence[str] = ()  # see `Grid.nested`
    joined: dict[str, int] = field(default_factory=dict)  # "product +1": its second column
    levels: Levels | None = None  # set if it may be an indented bill of materials
    # What was seen that ruled out the obvious column, and the role.
    choices: list[tuple[str, str]] = field(default_factory=list)

    def cells(self, position: int) -> list[str]:
        return [row[position].strip() for row in self.sample]

    def has_one_text_for(self, position: int) -> bool:
        """Whether a description shows that the numbers in this column each mean one part."""
        texts = [
            i
            for i, h in enumerate(self.headers)
            if is_part_text(h) or (is_description(h) and role_of(h) == "product")
        ]
        numbers = self.cells(position)
        return any(
            any(self.cells(i)) and not stands_for_several(numbers, self.cells(i)) for i in texts
        )

    def may_hold_parts(self) -> bool:
        """Whether it may be a bill or a vendor list whose column of parts is yet to be found."""
        if self.own_products or "product" in self.named or "product" in self.constants:
            return False
        has_party = self.has("supplier") or "manufacturer" in self.named
        return has_party and (self.lacks_product or not self.has("product"))

    def collected(self) -> list[int]:
        """The columns in use, and those that may yet turn out to be."""
        if self.may_hold_parts() and (self.lacks_product or self.kind == TableKind.SUPPLIERS):
            return list(range(len(self.headers)))
        return self.positions()

    def optional(self) -> list[str]:
        """The optional columns that the table has."""
        return list(filter(is_optional, [*self.columns, *self.undecided]))

    def identifies(self, role: str) -> bool:
        """Whether the rows say which entity a value of this column belongs to."""
        keys = KEYS[COLUMNS[role].of]
        if self.has("manufacturer") and self.has("supplier"):  # the seller may be the product
            return True
        return all(map(self.has, keys[1:] or keys))  # a part alone stands for it at every plant

    def positions(self) -> list[int]:
        return sorted(
            {*self.columns.values(), *self.filters.values()}
            | {*self.more_suppliers, *self.supplier_columns, *self.joined.values()}
            | set(self.levels.columns if self.levels else ())
        )

    def has(self, role: str) -> bool:
        special = {"product": self.own_products, "supplier": bool(self.supplier_columns)}
        given = role in self.columns or role in self.constants or role in self.problems
        return given or special.get(role, False)

    def title(self, position: int) -> str:
        return self.headers[position] or f"#{position + 1}"

    def find(self, spec: str) -> int | None:
        """The column with this header, or at the position '#3'."""
        for key in (str, fold, header_key):
            wanted = key(spec)
            fits = [i for i, header in enumerate(self.headers) if header and key(header) == wanted]
            if len(fits) == 1:
                return fits[0]
            if fits:
                numbers = " or ".join(f"'#{i + 1}'" for i in fits[:5])
                raise InputError(
                    f"{self.place.label} has several columns named {quoted(spec)}. "
                    f"Choose one by its position: {numbers}."
                )
            if key is fold and (position := POSITION.fullmatch(spec)):
                return int(position[1]) - 1 if int(position[1]) <= len(self.headers) else None
        return None


def flag_for(role: str) -> str:
    if role in NAME_ROLES:
        return either(f"--{role} COL", f"{role}=COL")
    return either(f"--column {role}=COL", f"columns={{{role!r}: COL}}")


def column_specs(options: ReadOptions) -> list[str]:
    """All the columns that the user named."""
    specs = [spec for specs in options.columns.values() for spec in specs]
    return [*specs, *options.supplier_columns, *options.keep, *options.drop]


def lacks(layout: ColumnRoles, spec: str) -> str:
    return (
        f"{layout.place.label} has no column {quoted(spec)}{did_you_mean(spec, layout.headers)}. "
        f"{list_columns(layout)} For a constant, write {quoted('=' + spec)}."
    )


def list_columns(layout: ColumnRoles) -> str:
    named = [header for header in layout.headers if header]
    if not named:
        return f"It has {len(layout.headers):,} columns without headers, named '#1', '#2', ..."
    where = f" ({layout.place.unit} {layout.header_line})" if layout.header_line else ""
    inner = f" Its lists hold {some_quoted(layout.nested, 60)}." * bool(layout.nested)
    return f"Its columns{where} are {some_quoted(named, 60)}.{inner}"


def attribute_name(role: str) -> str:
    """supplier_country gives country; supplier_id stays so, because `id` is the graph's own."""
    name = role.removeprefix(ATTRIBUTE)
    return role if _GRAPH_PROPERTY.fullmatch(name) else name
