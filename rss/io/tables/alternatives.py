"""The lines of a bill that stand in for each other, as a column "Alternative Item Group" says.

Read line by line, each would be essential. In a supply table that comes alone, a group becomes one
need with the suppliers of all its lines. Where other tables know the parts by name, or count their
units, the lines stay as they are and raise a doubt.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from rss.io.cells.bill_lines import hints_at_alternatives, is_priority
from rss.io.cells.text import cell_key, flag_of, tidy_text
from rss.io.detect.column_roles import ColumnRoles, TableKind
from rss.io.detect.headers import header_key, is_ranked_supplier
from rss.io.detect.samples import filled_cells, values_beside
from rss.io.findings import Finding, Suspicion, WithFindings
from rss.io.options import ReadOptions
from rss.io.rows import CELLS, packed
from rss.io.table import SourceTable
from rss.io.tables.bill_trees import column_texts
from rss.messages import input_tables as messages
from rss.messages.findings import AllNames

_NO_GROUP = ("", "0", "-")


def join_alternatives(
    tables: list[SourceTable], options: ReadOptions
) -> WithFindings[list[SourceTable]]:
    """Make one need of each group of alternative lines, or say that this was not done."""
    with_parts = [table for table in tables if table.layout.has("product")]
    findings: list[Finding] = []
    repaired = []
    for table in tables:
        columns = [at for at, kind in table.evidence.items() if kind == "alternatives"]
        if columns and "product" in table.layout.columns and not table.layout.problems:
            table = _with_groups(table, columns[0], len(with_parts) == 1).into(findings)
        repaired.append(table)
    return WithFindings(repaired, findings)


def _with_groups(table: SourceTable, position: int, is_alone: bool) -> WithFindings[SourceTable]:
    """Name the parts of each group like "Bronze gear or Steel gear", where that does no harm."""
    layout = table.layout
    parts = column_texts(table, layout.columns["product"])
    buyers = list(map(cell_key, column_texts(table, layout.columns.get("manufacturer"))))
    groups = list(zip(buyers, map(cell_key, column_texts(table, position)), strict=True))
    members = defaultdict(set)
    for group, part in zip(groups, parts, strict=True):
        if group[1] not in _NO_GROUP and part.strip():
            members[group].add(tidy_text(part))
    names = {group: " or ".join(sorted(own)) for group, own in members.items() if len(own) > 1}
    if not names:
        return WithFindings(table)

    has_values = bool(layout.item_columns.keys() & {"on_hand", "use_per_day"} or layout.optional())
    has_gaps = "manufacturer" in layout.columns and "" in buyers  # they are yet to be filled down
    can_join = is_alone and layout.kind == TableKind.SUPPLY and not has_values and not has_gaps
    can_join &= not layout.joined and "product_weight" not in layout.columns
    doubt = Suspicion(
        kind="alternative_lines",
        seen=messages.lines_stand_in_for_each_other(layout.title(position), AllNames()),
        assumed=messages.alternatives_are_each_needed(),
        fix=messages.give_alternatives_one_name(),
        effect="hidden_source",
        source=layout.place.label,
        role="product",
        names=sorted({part for group in names for part in members[group]}),
    )
    if not can_join:
        return WithFindings(table, [doubt])
    needs = [names.get(group, part) for group, part in zip(groups, parts, strict=True)]
    cells = {**table.cells, layout.columns["product"]: packed(needs).cast(CELLS)}
    # Each line has a quantity of its own, and with no units none of them changes an answer.
    others = {role: at for role, at in layout.item_columns.items() if role != "quantity"}
    joined = replace(table, cells=cells, layout=replace(layout, item_columns=others))
    told = replace(doubt, assumed=messages.alternatives_are_one_need(), fix="", effect="none")
    return WithFindings(joined, [told])


def check_hints_of_alternatives(table: SourceTable) -> Iterator[Finding]:
    """Report a column such as "Substitute" or "Priority", which does not say what it joins."""
    layout = table.layout
    has_groups = "alternatives" in table.evidence.values()
    if layout.kind not in (TableKind.SUPPLY, TableKind.BILL) or has_groups or not layout.sample:
        return
    read = {*layout.positions(), *layout.item_columns.values()}
    for position in range(len(layout.sample[0])):
        header = layout.headers[position]
        if position in read or is_ranked_supplier(header):
            continue
        marks = [cell for cell in filled_cells(layout, position) if flag_of(cell) is not False]
        if (marks and hints_at_alternatives(header)) or _ranks_lines(layout, position):
            yield Suspicion(
                kind="alternative_lines",
                seen=messages.column_may_mark_alternatives(header),
                assumed=messages.alternatives_are_each_needed(),
                fix=messages.give_alternatives_one_name(),
                effect="hidden_source",
                source=layout.place.label,
            )


def _ranks_lines(layout: ColumnRoles, position: int) -> bool:
    """Tell whether a "Priority" gives some part no first choice, so that it ranks the parts."""
    product = layout.columns.get("product", len(layout.sample[0]))
    is_written = product < len(layout.sample[0])  # a repair may have added the column
    if not is_priority(layout.headers[position]) or not is_written:
        return False
    ranks_by_part = values_beside(layout, product, position)
    has_first = ["1" in ranks for ranks in ranks_by_part.values()]
    has_group = any(header_key(header) in ("group", "gruppe", "name") for header in layout.headers)
    return has_group and any(has_first) and not all(has_first)
