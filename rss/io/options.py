"""How to read a source: the arguments of `rss.read` and the loader file, in one checked object.

Also the *roles* that a column can play: the three names of a supply edge, the declared columns of
`rss.model.columns`, a few more that only reading knows, and any attribute of a supplier.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from rss.arguments import checked_number
from rss.errors import UsageError
from rss.io.cells.amounts import currency_key
from rss.io.cells.text import SURROGATE
from rss.io.node_keys import NodeKeys
from rss.messages import input_items as item_messages
from rss.messages import read_options as messages
from rss.model.columns import COLUMNS, ITEM_ROLES, Entity
from rss.model.names import near

NAME_ROLES = ("manufacturer", "product", "supplier")
# The declared columns that hold one value for each entity, and that any table may give.
VALUE_COLUMNS = {name: column for name, column in COLUMNS.items() if name not in ITEM_ROLES}
ROLES = (*NAME_ROLES, *VALUE_COLUMNS, *ITEM_ROLES, "spend", "manufacturer_name", "supplier_name")
ITEM_ATTRIBUTE = "item_"  # the start of a header that is surely an item's attribute
ATTRIBUTE = "supplier_"  # the start of every other role
SITE = "supplier_site"
PARENT = "supplier_parent"
_GRAPH_PROPERTY = re.compile(r"id|network|disrupted|recovery_.*|_.*|rss_.*")
# The roles whose values are money, and so may be in several currencies.
AMOUNT_ROLES = frozenset(
    ["spend", *(name for name, column in COLUMNS.items() if column.kind == "amount")]
)
# The names that a row needs to be about one such entity.
KEYS: dict[Entity, tuple[str, ...]] = {
    "supplier": ("supplier",),
    "manufacturer": ("manufacturer",),
    "product": ("manufacturer", "product"),
    "supply edge": NAME_ROLES,
}


@dataclass(frozen=True)
class ReadOptions:
    """The options of one reading. `rss.read` and docs/loader-files.md explain each.

    The fields are the keys of a loader file, and are stored with the graph under these names.
    """

    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # of each role
    sheet: tuple[str, ...] = ()
    table: tuple[str, ...] = ()
    query: str | None = None  # runs in the source database
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    missing: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()  # the headers of columns that get no role
    split: tuple[str, ...] = ()
    no_header: bool = False
    fill_down: bool = False
    ignore_extra_cells: bool = False
    exact_names: bool = False
    keep: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    drop: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    rates: Mapping[str, float] = field(default_factory=dict)
    numbering: str | None = None
    site: str | None = None  # the column of the role SITE, where each site is a supplier
    currency: str | None = None
    aliases: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by role
    # Only in loader files:
    tables: Mapping[str, Mapping[str, object]] = field(default_factory=dict)
    sql: str | None = None  # runs over `tables`, in a sandbox
    supplier_columns: tuple[str, ...] = ()
    skip_unsupplied: bool = False
    # Only in a loader file's tables:
    file: str | None = None
    headers: tuple[str, ...] = ()
    # Only during one reading, so that it is never remembered:
    today: date | None = None
    counted_on: date | None = None
    keys: NodeKeys | None = None  # the tables come from a graph, and their names are these keys

    def __post_init__(self) -> None:
        """Spell out the short forms, and raise UsageError for an option that makes no sense."""
        if self.site is not None:
            object.__setattr__(self, "columns", {**self.columns, SITE: (self.site,)})
        if self.unused:  # it wins over a column that an earlier load has named
            unused = set(self.unused)
            named = {role: specs for role, specs in self.columns.items() if {*specs} - unused}
            object.__setattr__(self, "columns", named)
        if self.separator in ("tab", "\\t"):
            object.__setattr__(self, "separator", "\t")
        for role, specs in self.columns.items():
            _check_column(role, specs)
        self._check_marks()
        for code, rate in self.rates.items():
            checked_number("rates", rate, f"above 0 for {code}", most=1e9, positive=True)
        self._check_choices()
        if self.currency is not None:
            object.__setattr__(self, "currency", _checked_currency(self.currency))
        if self.encoding is not None:
            _check_encoding(self.encoding)

    def _check_marks(self) -> None:
        """Check the characters that stand within numbers, between cells and between suppliers."""
        if self.decimal not in (None, ".", ","):
            raise UsageError(messages.invalid_decimal_mark())
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n\0'):
            raise UsageError(messages.invalid_cell_separator())
        if "" in self.split:
            raise UsageError(messages.empty_text_between_suppliers())

    def _check_choices(self) -> None:
        """Check the options that choose one of two things."""
        if self.numbering not in (None, "shared", "separate"):
            raise UsageError(messages.invalid_numbering())
        if self.table and self.query:
            raise UsageError(messages.both_table_and_query())
        if self.supplier_columns and "supplier" in self.columns:
            raise UsageError(messages.both_supplier_and_supplier_columns())


def _check_column(role: str, specs: tuple[str, ...]) -> None:
    """Check that a role exists, and that it is given as many columns as it can take."""
    if role not in ROLES and not _is_attribute(str(role)):
        raise UsageError(messages.unknown_column_role(role, near(str(role), ROLES), ROLES))
    if not specs or (len(specs) > 1 and role not in NAME_ROLES):
        raise UsageError(messages.role_takes_one_column(role))
    if any(spec.strip() in ("", "=") for spec in specs):
        raise UsageError(messages.column_for_role_is_empty(role))


def _is_attribute(role: str) -> bool:
    """Tell whether a role such as "supplier_country" names an attribute that can be stored."""
    return role.startswith(ATTRIBUTE) and role != ATTRIBUTE and not SURROGATE.search(role)


def _checked_currency(currency: str) -> str:
    """Return the code of a currency that is given by its code or its sign."""
    code = currency_key(str(currency))
    if not (len(code) == 3 and code.isascii() and code.isalpha()):
        raise UsageError(item_messages.currency_option_is_no_code(str(currency)))
    return code


def _check_encoding(encoding: str) -> None:
    """Check that Python knows a code page."""
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise UsageError(messages.unknown_encoding_option(encoding)) from None


def is_about_supplier(role: str) -> bool:
    """Tell whether a role names the supplier, or gives one of its values or attributes."""
    if role in COLUMNS:
        return COLUMNS[role].of == "supplier"
    return role == "supplier" or role.startswith(ATTRIBUTE)


def is_optional(role: str) -> bool:
    """Tell whether a role's column is left out with a warning if it cannot be read.

    A file may use a header such as "help_days" for something else, and must still load. If the user
    has named the column, it is an error all the same.
    """
    return role in VALUE_COLUMNS and not VALUE_COLUMNS[role].strict


def attribute_name(role: str) -> str:
    """Return the supplier's attribute that a role fills, such as country for supplier_country.

    A role keeps its prefix where the bare name is one of the graph's own, as supplier_id does.
    """
    name = role.removeprefix(ATTRIBUTE)
    return role if _GRAPH_PROPERTY.fullmatch(name) else name
