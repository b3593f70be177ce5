"""The lines of a bill that stand in for each other, as a column "Alternative Item Group" says.

Read line by line, each would be essential. In a supply table that comes alone, a group becomes one
need with the suppliers of all its lines. Where other tables know the parts by name, or count their
units, the lines stay as they are and raise a doubt.
"""

from collections import defaultdict
from dataclasses import replace

from rss.io.cells.text import cell_key, tidy_text
from rss.io.detect.column_roles import TableKind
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
