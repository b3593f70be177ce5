"""The repair that leaves out the totals of a survey, or of another table of suppliers.

`totals.py` knows a total by the names that its row lacks. Here a row has only one name.
"""

import polars as pl

from rss.io.cells.total_labels import total_labels
from rss.io.cleaning.skipping import skip_rows
from rss.io.cleaning.table_rows import TableRows
from rss.io.detect.column_roles import ROW_KIND, TableKind
from rss.io.findings import WithFindings
from rss.io.list_totals import total_rows
from rss.io.rows import LINE, PLACE, unpacked


def skip_survey_totals(rows: TableRows) -> WithFindings[TableRows]:
    """Leave out the rows that sum up other suppliers. The cells must be as the source has them."""
    frame = rows.frame
    is_about_suppliers = rows.table.layout.kind == TableKind.SUPPLIERS and "supplier" in frame
    takes_names_as_they_are = rows.options.exact_names or rows.options.keys or ROW_KIND in frame
    if not is_about_suppliers or takes_names_as_they_are:
        return WithFindings(rows)
    names = [role for role in ("supplier", "supplier_name") if role in frame]
    texts = [frame[role].unique().drop_nulls().cast(pl.String) for role in names]
    if not any(any(total_labels(cells, [])) for cells in texts):
        return WithFindings(rows)  # most tables
    others = [role for role in frame.columns if role not in (*names, LINE, PLACE)]
    cells = zip(*(unpacked(frame[role]) for role in (*names, *others)), strict=True)
    totals = total_rows(list(cells), range(len(names)))
    is_total = pl.int_range(len(frame), eager=True).is_in(totals)
    return skip_rows(rows, is_total, "a total")
