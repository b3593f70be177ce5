"""With the option `site`, each location of a vendor is a supplier, whose parent is the vendor.

Acme's rows for Lyon and for Osaka give the suppliers "Acme / Lyon" and "Acme / Osaka", so an event
can stop one and not the other. A side table's row that names no site is about all of them.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from rss.errors import InputError
from rss.io.cells.text import cell_key, text_of
from rss.io.detect.column_roles import ITEM_TABLES
from rss.io.detect.headers import header_key
from rss.io.findings import Finding, Remark, WithFindings
from rss.io.join.clean_tables import CleanTable, CleanTables, spellings_of
from rss.io.join.ids import unify
from rss.io.options import ATTRIBUTE, SITE
from rss.io.rows import CELLS, column, converted, distinct_values, packed, renamed, unpacked
from rss.messages import input_network as messages
from rss.model.names import fold

_PARENT = ATTRIBUTE + "parent"
_GROUP = ATTRIBUTE + "group"
_NAME = ATTRIBUTE + "name"
_PLACES = ("city", "town", "country")


def split_vendors_by_site(source: CleanTables) -> WithFindings[CleanTables]:
    """Replace each vendor by its sites, in every table, if the options name a column of sites."""
    header = source.options.site
    if header is None:
        return WithFindings(source)
    findings: list[Finding] = []
    tables = _with_site_ids(source).into(findings)
    supplying = [table.rows for table in tables if _makes_sites(table, source)]
    if not any(SITE in rows and "supplier" in rows for rows in supplying):
        raise InputError(messages.supply_rows_lack_the_site(header))
    sites = _sites_of_vendors(supplying)
    findings += _check_rows_without_site(sites)

    buyers = spellings_of(tables, "manufacturer", "manufacturer_name")
    splitter = _SiteSplitter(
        header,
        buyers={fold(name) for name in unpacked(buyers)},
        has_shown_names=any(_NAME in table.rows for table in tables),
    )
    repaired = []
    for table in tables:
        rows = table.rows
        if "supplier" in rows and table.kind not in ITEM_TABLES:  # a shipment is not repeated
            if not _makes_sites(table, source):
                rows = _at_every_site(rows, sites)
            rows = splitter.split(rows)
        repaired.append(table.with_rows(rows))
    return WithFindings(source.with_tables(repaired), findings)


def _makes_sites(table: CleanTable, source: CleanTables) -> bool:
    """Tell whether a table's rows say which sites there are."""
    return source.only_side_tables or table.makes_suppliers


def _with_site_ids(source: CleanTables) -> WithFindings[list[CleanTable]]:
    """Return the tables with each site as text, and all spellings of one site alike."""
    tables = []
    for table in source.tables:
        if SITE in table.rows:
            texts = converted(table.rows, SITE, lambda cell: text_of(cell) or None)
            table = table.with_rows(table.rows.with_columns(texts))
        tables.append(table)
    unified = unify("site", spellings_of(tables, SITE), {}, source.options.exact_names)
    respelled = []
    for table in tables:
        if SITE in table.rows:
            ids = renamed(table.rows[SITE], unified.value)
            table = table.with_rows(table.rows.with_columns(ids))
        respelled.append(table)
    return WithFindings(respelled, unified.findings)


def _sites_of_vendors(supplying: list[pl.DataFrame]) -> pl.DataFrame:
    """Return the distinct pairs of a vendor and a site. The site may be null."""
    pairs = [
        pl.DataFrame({"supplier": column(rows, "supplier"), SITE: column(rows, SITE)})
        for rows in supplying
    ]
    return pl.concat(pairs).drop_nulls("supplier").unique(maintain_order=True)


def _check_rows_without_site(sites: pl.DataFrame) -> Iterator[Finding]:
    """Warn of the vendors that have a site in some rows, and none in others."""
    is_beside_others = pl.col(SITE).is_null() & pl.col("supplier").is_duplicated()
    vendors = sorted(unpacked(sites.filter(is_beside_others)["supplier"]))
    if vendors:
        yield Remark(messages.some_rows_name_no_site(vendors))


def _at_every_site(rows: pl.DataFrame, sites: pl.DataFrame) -> pl.DataFrame:
    """Repeat each row of a side table that names no site for every site of its vendor."""
    vendor_by_key = {cell_key(vendor): vendor for vendor in distinct_values(sites["supplier"])}
    other_spellings = set(distinct_values(rows["supplier"])) - set(vendor_by_key.values())
    changes = {name: vendor_by_key.get(cell_key(name), name) for name in other_spellings}
    rows = rows.with_columns(renamed(rows["supplier"], changes), column(rows, SITE).alias(SITE))
    general = rows.filter(pl.col(SITE).is_null()).drop(SITE)
    repeated = general.join(sites, "supplier", "left", maintain_order="left")
    return pl.concat([rows.drop_nulls(SITE), repeated.select(rows.columns)])


@dataclass(frozen=True)
class _SiteSplitter:
    """Turns the vendor and the site of each row into one supplier.

    Attributes:
        header: The column of sites, as the user named it.
        buyers: The folded ids and names of all manufacturers.
        has_shown_names: Some table has a column of suppliers' names beside their ids.
    """

    header: str
    buyers: set[str]
    has_shown_names: bool

    def split(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Return the rows with the site as their supplier, and the vendor as its parent."""
        sites = column(rows, SITE)
        new = self._ids_and_names(rows)
        changes = {"supplier": new["id"], _PARENT: rows["supplier"], SITE: sites}
        if _NAME in rows or new["name"].is_not_null().any():
            changes[_NAME] = new["name"]
        if _PARENT in rows:  # the vendor's own parent moves up a step
            changes[_GROUP] = rows[_PARENT]
        for place in _PLACES:  # the column that tells the sites apart may also say where they are
            if header_key(self.header).endswith(place) and ATTRIBUTE + place not in rows:
                changes[ATTRIBUTE + place] = sites
        return rows.with_columns(cells.alias(role) for role, cells in changes.items())

    def _ids_and_names(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Return a frame with the columns "id" and "name" of each row's site."""
        keys = pl.DataFrame({role: column(rows, role) for role in ("supplier", SITE, _NAME)})
        distinct_keys = keys.unique()
        ids = []
        names = []
        for vendor, site, shown in zip(*map(unpacked, distinct_keys), strict=True):
            ids.append(_at_site(vendor, site))
            names.append(self._shown_name(vendor, site, shown))
        new = distinct_keys.with_columns(id=packed(ids).cast(CELLS), name=packed(names).cast(CELLS))
        return keys.join(new, keys.columns, "left", nulls_equal=True, maintain_order="left")

    def _shown_name(self, vendor: str | None, site: str | None, shown: str | None) -> str | None:
        """Return the name to show for a site, or None if the row gives none."""
        if vendor is None or fold(str(shown or vendor)) not in self.buyers:
            return _at_site(shown, site)
        # A cascade finds a firm that also buys by its name, so its sites keep that name.
        if shown:
            return shown
        return None if self.has_shown_names else vendor


def _at_site(vendor: str | None, site: str | None) -> str | None:
    """Join a vendor's id or name with its site, if it has both."""
    if vendor is None or site is None:
        return vendor
    return f"{vendor} / {site}"
