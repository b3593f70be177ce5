"""How to read a source: the flags and the loader file, in one checked object."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from rss.arguments import argument, checked_number
from rss.errors import UsageError
from rss.io.checks.cells import SURROGATE
from rss.model.columns import COLUMNS, Entity
from rss.model.names import did_you_mean

NAME_ROLES = ("manufacturer", "product", "supplier")
ROLES = (*NAME_ROLES, *COLUMNS, "spend", "manufacturer_name", "supplier_name")
ATTRIBUTE = "supplier_"  # the start of every other role
SITE = "supplier_site"
# The names that a row needs to be about one such entity.
KEYS: dict[Entity, tuple[str, ...]] = {
    "supplier": ("supplier",),
    "manufacturer": ("manufacturer",),
    "product": ("manufacturer", "product"),
    "supply edge": NAME_ROLES,
}


@dataclass(frozen=True)
class ReadOptions:
    """The fields are the keys of a loader file; docs/loader-files.md explains them."""

    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # role -> COLs
    sheet: tuple[str, ...] = ()
    table: tuple[str, ...] = ()
    query: str | None = None  # runs in the source database
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    missing: tuple[str, ...] = ()
    split: tuple[str, ...] = ()
    no_header: bool = False
    fill_down: bool = False
    ignore_extra_cells: bool = False
    exact_names: bool = False
    keep: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    drop: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    rates: Mapping[str, float] = field(default_factory=dict)
    numbering: str | None = None
    site: str | None = None  # the COL of the role SITE, where each site is a supplier
    # Only in loader files:
    tables: Mapping[str, Mapping[str, object]] = field(default_factory=dict)
    sql: str | None = None  # runs over `tables`, in a sandbox
    supplier_columns: tuple[str, ...] = ()
    skip_unsupplied: bool = False
    aliases: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    # Only in a loader file's tables:
    file: str | None = None
    headers: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.site is not None:
            object.__setattr__(self, "columns", {**self.columns, SITE: (self.site,)})
        for role, specs in self.columns.items():
            is_attribute = str(role).startswith(ATTRIBUTE) and role != ATTRIBUTE
            if role not in ROLES and not (is_attribute and not SURROGATE.search(role)):
                raise UsageError(
                    f"A column cannot be a {role!r}{did_you_mean(str(role), ROLES)}. "
                    f"The roles are {', '.join(ROLES)} and supplier_<attribute>."
                )
            if not specs or (len(specs) > 1 and role not in NAME_ROLES):
                raise UsageError(f"Name one column for {role}.")
            if any(spec.strip() in ("", "=") for spec in specs):
                raise UsageError(f"The column for {role} is empty. Give a header, or =TEXT.")
        if self.decimal not in (None, ".", ","):
            raise UsageError("The decimal mark is '.' or ','.")
        if self.separator in ("tab", "\\t"):
            object.__setattr__(self, "separator", "\t")
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n\0'):
            raise UsageError("The separator is one character, such as ';', or the word tab.")
        if "" in self.split:
            raise UsageError("Give the text that stands between two suppliers, such as ';'.")
        for code, rate in self.rates.items():
            checked_number("rates", rate, f"above 0 for {code}", most=1e9, positive=True)
        if self.numbering not in (None, "shared", "separate"):
            raise UsageError(f"{argument('numbering')} is 'shared' or 'separate'.")
        if self.table and self.query:
            raise UsageError(f"Give {argument('table')} or {argument('query')}, not both.")
        if self.supplier_columns and "supplier" in self.columns:
            raise UsageError("Give a supplier column or supplier_columns, not both.")
        if self.encoding is not None:
            _check_encoding(self.encoding)


def _check_encoding(encoding: str) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise UsageError(
            f"Unknown encoding {encoding!r}. Usual ones are utf-8, utf-16, cp1252 (Western), "
            "cp1250, cp1251, cp932 (Japanese), gb18030, cp950 and cp949."
        ) from None


def is_about_supplier(role: str) -> bool:
    if role in COLUMNS:
        return COLUMNS[role].of == "supplier"
    return role == "supplier" or role.startswith(ATTRIBUTE)


def is_optional(role: str) -> bool:
    """Whether it is a column whose header older files may use for something else."""
    return role in COLUMNS and not COLUMNS[role].strict
