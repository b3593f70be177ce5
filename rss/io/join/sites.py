"""Each location of a vendor as a supplier of its own, whose parent is the vendor."""

from collections.abc import Callable
from typing import Any

import polars as pl

from rss.arguments import argument
from rss.errors import InputError
from rss.io.checks.cells import cell_key, text_of
from rss.io.checks.spellings import unify
from rss.io.detect.headers import header_key
from rss.io.notes import Notes
from rss.io.options import ATTRIBUTE, SITE, ReadOptions
from rss.io.rows import CELLS, column, converted, distinct, packed, renamed, unpacked
from rss.model.names import fold
from rss.wording import counted, quoted, some_quoted

_PARENT, _NAME = ATTRIBUTE + "parent", ATTRIBUTE + "name"
_BUYERS = ("manufacturer", "manufacturer_name")
_PLACES = ("city", "town", "country")


def with_sites(
    tables: list[pl.DataFrame], supplying: list[bool], options: ReadOptions, notes: Notes
) -> list[pl.DataFrame]:
    """`supplying` marks the tables that make suppliers. Any other row with no site is about all."""
    tables = [
        rows.with_columns(converted(rows, SITE, lambda cell: text_of(cell) or None))
        if SITE in rows
        else rows
        for rows in tables
    ]
    makers = [rows for rows, makes in zip(tables, supplying, strict=True) if makes]
    if not any(SITE in rows and "supplier" in rows for rows in makers):
        raise InputError(
            f"The rows that say who supplies what have no column {quoted(options.site)}, so it is "
            f"not known which site supplies what. Add it there, or leave out {argument('site')}."
        )
    spellings = distinct(pl.concat(column(rows, SITE) for rows in tables))
    ids = unify("site", spellings, {}, options.exact_names, notes)
    tables = [
        rows.with_columns(renamed(rows[SITE], ids).alias(SITE)) if SITE in rows else rows
        for rows in tables
    ]
    pairs = pl.concat(
        pl.DataFrame({"supplier": column(rows, "supplier"), SITE: column(rows, SITE)})
        for rows, makes in zip(tables, supplying, strict=True)
        if makes
    )
    sites = pairs.drop_nulls("supplier").unique(maintain_order=True)
    _warn_of_unplaced_rows(sites, notes)
    buyers = distinct(pl.concat(column(rows, role) for rows in tables for role in _BUYERS))
    firms = set(map(fold, unpacked(buyers)))
    named = any(_NAME in rows for rows in tables)
    return [
        _split(rows if makes else _at_every_site(rows, sites), firms, named, options)
        if "supplier" in rows
        else rows
        for rows, makes in zip(tables, supplying, strict=True)
    ]


def _at_every_site(rows: pl.DataFrame, sites: pl.DataFrame) -> pl.DataFrame:
    known = {cell_key(vendor): vendor for vendor in unpacked(distinct(sites["supplier"]))}
    written = set(unpacked(distinct(rows["supplier"]))) - set(known.values())
    spelt = renamed(rows["supplier"], {name: known.get(cell_key(name), name) for name in written})
    rows = rows.with_columns(**{"supplier": spelt, SITE: column(rows, SITE)})
    general = rows.filter(pl.col(SITE).is_null()).drop(SITE)
    each = general.join(sites, "supplier", "left", maintain_order="left").select(rows.columns)
    return pl.concat([rows.drop_nulls(SITE), each])


def _split(rows: pl.DataFrame, firms: set[str], named: bool, options: ReadOptions) -> pl.DataFrame:
    def by_vendor(make: Callable[[Any, Any, Any], str | None]) -> pl.Series:
        return packed(list(map(make, *map(unpacked, keys)))).cast(CELLS)

    def name(vendor: str | None, site: str | None, shown: str | None) -> str | None:
        if vendor is not None and fold(str(shown or vendor)) in firms:
            return shown or (None if named else vendor)  # a cascade finds the firm by its name
        return _joined(shown, site)

    own = pl.DataFrame({role: column(rows, role) for role in ("supplier", SITE, _NAME)})
    keys = own.unique()
    new = keys.with_columns(id=by_vendor(lambda v, s, _: _joined(v, s)), name=by_vendor(name))
    found = own.join(new, own.columns, "left", nulls_equal=True, maintain_order="left")
    changes = {"supplier": found["id"], _PARENT: rows["supplier"], SITE: own[SITE]}
    if _NAME in rows or found["name"].is_not_null().any():
        changes[_NAME] = found["name"]
    if _PARENT in rows:
        changes[ATTRIBUTE + "group"] = rows[_PARENT]
    for place in _PLACES:  # the column that tells the sites apart may also say where they are
        if header_key(options.site or "").endswith(place) and ATTRIBUTE + place not in rows:
            changes[ATTRIBUTE + place] = own[SITE]
    return rows.with_columns(**changes)


def _joined(vendor: str | None, site: str | None) -> str | None:
    return vendor if vendor is None or site is None else f"{vendor} / {site}"


def _warn_of_unplaced_rows(sites: pl.DataFrame, notes: Notes) -> None:
    among_others = pl.col(SITE).is_null() & pl.col("supplier").is_duplicated()
    if vendors := sorted(unpacked(sites.filter(among_others)["supplier"])):
        notes.warn(
            f"For {counted(len(vendors), 'vendor')}, some rows name a site and some do not: "
            f"{some_quoted(vendors)}. Those rows count as one more site, which may be a false "
            "second source. Fill in their site."
        )
