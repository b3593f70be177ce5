"""The further columns of a table that describe its items, such as their family."""

import re
from collections.abc import Iterator
from functools import partial

import polars as pl

from rss.io.cells.text import as_attribute
from rss.io.detect.headers import words
from rss.io.items.table import ItemTable
from rss.io.options import ITEM_ATTRIBUTE
from rss.io.rows import ITEM, converted
from rss.model.columns import ITEM_COLUMNS

# An attribute that would take one of these names keeps the prefix of its header, or gets one.
_RESERVED = re.compile("|".join(["id|name|network|unit|part|_.*|rss_.*", *ITEM_COLUMNS]))


def read_attributes(table: ItemTable) -> Iterator[tuple[str, pl.DataFrame]]:
    """Yield the name and the cells of each column that has one value for each item."""
    read_cell = partial(as_attribute, verbatim=table.is_exported)
    for key in table.each("attribute") + table.each("document_type"):  # a "Type" may be either
        name = _attribute_name(table.header(key), table.is_exported)
        cells = converted(table.frame, ITEM + key, read_cell, keep_plain=True).cast(pl.String)
        pairs = pl.DataFrame({"item": table.names("product"), "cell": cells}).drop_nulls()
        pairs = pairs.unique(maintain_order=True)
        if name and not pairs.is_empty() and pairs["item"].is_unique().all():
            yield name, pairs


def _attribute_name(header: str, is_exported: bool) -> str:
    """Return "product_family" for "Product family", and "colour" for "item_colour"."""
    if header.startswith(ITEM_ATTRIBUTE):
        name = header.removeprefix(ITEM_ATTRIBUTE)
    else:
        name = "_".join(words(header))
    if _RESERVED.fullmatch(name) and not is_exported:
        return ITEM_ATTRIBUTE + name
    return name
