"""The rows of a stock or sales report that sum up other rows of the same item.

`cleaning/totals.py` has left out the totals that name no item. One that repeats its item would
double that item's stock or demand.
"""

import polars as pl

from rss.io.cells.total_labels import total_labels
from rss.io.cells.totals import ROUNDING, is_total
from rss.io.findings import WithFindings
from rss.io.items.table import ItemTable
from rss.io.rows import among, distinct, no_rows

_ALL_OF_THEM = r"(?i)^\W*(all|alle|tous|toutes)\b|^全"  # as in "All warehouses"
# A report may sum an item's rows over all, or for each plant, or for each day.
_GROUPINGS = (["item"], ["item", "plant"], ["item", "day"])


def without_subtotals(table: ItemTable, role: str) -> WithFindings[ItemTable]:
    """Leave out the rows that look like a total, and whose amount in a role is one."""
    if table.rows.options.keys:  # a query has no totals, and a warehouse may be called "Total"
        return WithFindings(table)
    places = table.each("warehouse") + table.each("place")
    is_sum = table.any_cell(places + table.each("batch"), is_total)
    if not table.repeats_items:
        is_sum |= _sums_of_an_item(table, role, places)
    return WithFindings(table.only(~is_sum), table.left_out(is_sum, "total"))


def _sums_of_an_item(table: ItemTable, role: str, places: list[str]) -> pl.Series:
    """Flag the rows with a word for a total, or with no place, that sum their item's other rows."""
    others = ("status", "period", "stock_period", "attribute")
    is_labelled = _labelled(table, places + [key for name in others for key in table.each(name)])
    has_no_place = no_rows(table.frame)
    if places:
        has_no_place = table.groups(places).str.strip_chars() == ""
    is_suspect = is_labelled | has_no_place
    if not is_suspect.any():
        return is_suspect

    rows = pl.DataFrame(
        {
            "item": table.names("product"),
            "plant": table.plants(),
            "day": table.texts("counted_on"),
            "value": table.readable_numbers(role),
            "is_data": ~is_suspect,
        }
    )
    is_sum = no_rows(table.frame)
    sums_several = no_rows(table.frame)
    for keys in _GROUPINGS:
        data = pl.col("value").filter("is_data")
        is_equal = (data.sum().over(keys) - pl.col("value")).abs() < ROUNDING
        fits = (is_equal & (pl.col("value") != 0) & ~pl.col("is_data")).fill_null(False)
        is_sum |= rows.select(fits).to_series()
        sums_several |= rows.select(fits & (data.count().over(keys) > 1)).to_series()
    # A row with no place that equals just one other row may do so by chance.
    is_no_chance = (sums_several & has_no_place).any()
    return is_sum if is_no_chance else is_sum & is_labelled


def _labelled(table: ItemTable, keys: list[str]) -> pl.Series:
    """Flag the rows that have a cell such as "Total EU" or "All warehouses" in some columns."""
    found = no_rows(table.frame)
    for key in keys:
        texts = distinct(table.cells(key)).cast(pl.String)
        labels = total_labels(texts, [])
        words = [*labels.alone, *labels.beside_other_text]
        words += texts.filter(texts.str.contains(_ALL_OF_THEM)).to_list()
        if words:
            found |= among(table.cells(key), pl.Series(words))
    return found
