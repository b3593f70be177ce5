"""The four stages of a reading, and the list of the repairs and checks of each.

    sources -> SourceTables -> each one's TableRows -> all CleanTables -> BuiltNetwork -> Reading
               tables/         cleaning/               join/              join/           summary.py

A *check* takes what its stage works on, changes nothing, and yields findings. A *repair* takes the
same, and returns a new one `WithFindings` that say what it did. Either may raise an `InputError`
for input that cannot be read with certainty. The warnings come in the order of these lists.

To add a check, write its messages in `rss/messages/`, write the function, and list it here:

    def check_single_rows(rows: TableRows) -> Iterator[Finding]:
        if len(rows.frame) == 1:
            yield Remark(messages.table_has_one_row(rows.place.label))

Every kind of table passes through the same lists. A step that is meant for some kinds looks at
the table's `kind`, and returns at once for the others.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from rss.errors import AnswerError, InputError, RssError, message_of
from rss.io.cleaning import (
    answers,
    dead_sources,
    event_dates,
    filling_down,
    lists_in_cells,
    names,
    ranges,
    skipping,
    survey_totals,
    totals,
    understood,
    values,
)
from rss.io.cleaning.table_rows import TableRows
from rss.io.detect.column_roles import VALUE_TABLES, ColumnRoles
from rss.io.detect.usable_tables import select_tables
from rss.io.findings import (
    ColumnLeftOut,
    Finding,
    HeadersSeen,
    TableUsed,
    WithFindings,
    items_of,
    of_sort,
)
from rss.io.items import counts, gathering, joining, kinds
from rss.io.join import (
    currencies,
    ids,
    keys,
    network,
    numbering,
    odd_names,
    signs,
    sites,
    table_checks,
    twins,
)
from rss.io.join.clean_tables import BuiltNetwork, CleanTable, CleanTables
from rss.io.options import NAME_ROLES, ReadOptions
from rss.io.rows import only
from rss.io.sources import Source
from rss.io.summary import summarise
from rss.io.table import SourceTable
from rss.io.tables import (
    alternatives,
    column_checks,
    indented_bills,
    key_columns,
    only_buyer,
    own_assemblies,
    query_columns,
    time_units,
)
from rss.io.tables.opening import read_tables
from rss.model.reading import Reading
from rss.progress import Progress

Subject = TypeVar("Subject")
Step = TypeVar("Step")
Check = Callable[[Subject], Iterable[Finding]]
Repair = Callable[[Subject], WithFindings[Subject]]
TableRepair = Callable[[list[SourceTable], ReadOptions], WithFindings[list[SourceTable]]]

# Stage 1: whole tables. The repairs see all that were found, since they may make one usable. The
# checks see only those that are then chosen for use.
TABLE_REPAIRS: Sequence[TableRepair] = (
    kinds.settle_item_tables,
    query_columns.refuse_misspelt_columns,
    key_columns.find_supplier_tables,
    key_columns.find_part_columns,
    time_units.add_time_units,
    indented_bills.add_parents,
    key_columns.find_plant_columns,
    only_buyer.add_only_buyer,
    own_assemblies.add_own_assemblies,
    alternatives.join_alternatives,
)
CHECKS_OF_EACH_TABLE: Sequence[Check[SourceTable]] = (
    column_checks.check_column_choices,
    column_checks.check_further_sources,
    column_checks.check_unclear_places,
    alternatives.check_hints_of_alternatives,
    column_checks.check_unused_columns,
    query_columns.check_all_columns_are_read,
)
CHECKS_ACROSS_TABLES: Sequence[Check[list[SourceTable]]] = (
    column_checks.check_line_numbers,
)  # fmt: skip

# Stage 2: the rows of one table. The checks see the clean rows, and the columns of evidence.
ROW_REPAIRS: Sequence[Repair[TableRows]] = (
    skipping.skip_repeated_headers,
    totals.skip_totals,
    survey_totals.skip_survey_totals,
    filling_down.fill_down_records,
    names.read_suppliers,
    names.read_buyers_and_parts,
    skipping.apply_filters,
    skipping.skip_lines_that_are_no_need,
    skipping.empty_error_cells,
    skipping.skip_unsupplied_rows,
    skipping.skip_incomplete_rows,
    ranges.read_ranges,
    event_dates.read_dates,
    values.empty_placeholders_of_owners,
    values.read_values,
    answers.read_statuses,
    names.one_supplier_each,
    lists_in_cells.split_lists,
    answers.keep_latest_answers,
    answers.tidy_our_workbook,
)
ROW_CHECKS: Sequence[Check[TableRows]] = (
    understood.say_what_was_understood,
    understood.check_other_meanings,
    understood.check_rival_columns,
    dead_sources.check_unread_statuses,
    dead_sources.check_dead_sources,
    event_dates.check_order_of_dates,
)

# Stage 3: all clean tables together. The checks come first, and see the names as they were written.
CLEAN_TABLE_CHECKS: Sequence[Check[CleanTables]] = (
    table_checks.check_several_suppliers,
    table_checks.check_currencies,
)
CLEAN_TABLE_REPAIRS: Sequence[Repair[CleanTables]] = (
    keys.match_keys_to_nodes,
    ids.respell_merged_suppliers,
    ids.replace_names_by_ids,
    sites.split_vendors_by_site,
    gathering.gather_item_facts,
)

# Stage 4: the network.
NETWORK_REPAIRS: Sequence[Repair[BuiltNetwork]] = (
    numbering.separate_number_series,
    joining.add_items,
    counts.date_the_stock,
    currencies.name_currencies,
)
NETWORK_CHECKS: Sequence[Check[BuiltNetwork]] = (
    twins.check_supplier_twins,
    odd_names.check_supplier_names,
    twins.check_manufacturer_twins,
    odd_names.check_manufacturer_names,
    twins.check_broken_links,
    twins.check_product_twins,
    odd_names.check_product_names,
    odd_names.check_constant_second_source,
    odd_names.check_own_make,
    signs.check_firms_that_supply_themselves,
    signs.check_parts_that_are_buyers,
    signs.check_shape_of_supply,
    network.check_capacity_shares,
    joining.check_stock_has_a_use,
)

# The tables of a mapping hold keys of nodes in place of names; see `node_keys.py`. Some steps are
# only for them. They skip the steps that guess what a name means, or which column holds it.
ONLY_FOR_KEYS = {
    query_columns.refuse_misspelt_columns,
    query_columns.check_all_columns_are_read,
    keys.match_keys_to_nodes,
}
NOT_FOR_KEYS = {
    key_columns.find_supplier_tables,
    key_columns.find_part_columns,
    key_columns.find_plant_columns,
    only_buyer.add_only_buyer,
    understood.check_rival_columns,
    alternatives.join_alternatives,
    alternatives.check_hints_of_alternatives,
    lists_in_cells.split_lists,
    signs.check_shape_of_supply,
    signs.check_parts_that_are_buyers,
    signs.check_firms_that_supply_themselves,
    odd_names.check_own_make,
    column_checks.check_unused_columns,
    column_checks.check_line_numbers,
    totals.skip_totals,
    table_checks.check_several_suppliers,
    numbering.separate_number_series,
    twins.check_supplier_twins,
    twins.check_manufacturer_twins,
    twins.check_broken_links,
    twins.check_product_twins,
    odd_names.check_supplier_names,
    odd_names.check_manufacturer_names,
    odd_names.check_product_names,
    odd_names.check_constant_second_source,
}


@dataclass(frozen=True)
class Attempt:
    """How one reading of the sources ended. `remembered.py` may try several sets of options.

    Attributes:
        outcome: The reading, or the error that stopped it.
        headers_seen: The headers of each table that it got to, even if it failed.
        layouts_used: The layouts of the tables that made up the network, if there is one.
    """

    outcome: Reading | RssError
    headers_seen: list[tuple[str, ...]]
    layouts_used: list[ColumnRoles]


def run_stages(
    sources: list[Source],
    options: ReadOptions,
    merged: Mapping[str, str],
    earlier: Sequence[Finding],
    progress: Progress,
) -> Attempt:
    """Read the sources once.

    Args:
        sources: The opened sources.
        options: How to read them.
        merged: For each name that the graph has merged into another supplier, that supplier.
        earlier: What was noticed before, such as in the loader file.
        progress: Is told what is being done.
    """
    findings = list(earlier)
    try:
        found = list(items_of(read_tables(sources, options, progress), findings))
        tables = _table_stage(found, options).into(findings)
        del found  # a table that is not used, or has been rewritten, need not stay in memory
        progress("Checking names and values", None)
        cleaned = [_row_stage(table, options).into(findings) for table in tables]
        source = _clean_table_stage(CleanTables(cleaned, options, merged)).into(findings)
        built = _network_stage(source, findings).into(findings)
        reading = summarise(built, findings)
    except RssError as error:
        return Attempt(error, _headers_seen(findings), layouts_used=[])
    return Attempt(reading, _headers_seen(findings), [table.layout for table in tables])


def _headers_seen(findings: Sequence[Finding]) -> list[tuple[str, ...]]:
    """Return the headers of each table that the reading got to."""
    return [seen.headers for seen in of_sort(HeadersSeen, findings)]


def _table_stage(
    tables: list[SourceTable], options: ReadOptions
) -> WithFindings[list[SourceTable]]:
    """Repair the tables that were found, choose those to use, and check their columns."""
    findings: list[Finding] = []
    for repair in _steps(TABLE_REPAIRS, options):
        tables = repair(tables, options).into(findings)
    tables = select_tables(tables, options).into(findings)
    for table in tables:
        findings += _checked(table, _steps(CHECKS_OF_EACH_TABLE, options))
    findings += _checked(tables, _steps(CHECKS_ACROSS_TABLES, options))
    return WithFindings(tables, findings)


def _row_stage(table: SourceTable, options: ReadOptions) -> WithFindings[CleanTable]:
    """Clean and check the rows of one table.

    A broken side table that came unasked gives no rows, and does not stop the reading.
    """
    findings: list[Finding] = []
    rows = TableRows.of(table, options)
    try:
        for repair in _steps(ROW_REPAIRS, options):
            rows = repair(rows).into(findings)
        findings += _checked(rows, _steps(ROW_CHECKS, options))
    except InputError as error:
        layout = table.layout
        is_asked_for = not table.incidental or bool(layout.named.intersection(layout.optional()))
        if layout.kind not in VALUE_TABLES or is_asked_for or isinstance(error, AnswerError):
            raise
        findings += [ColumnLeftOut(role, message_of(error)) for role in layout.optional()]
        nothing = only(rows.frame, NAME_ROLES).clear()
        return WithFindings(
            CleanTable(layout.kind, layout.place.label, nothing, source=table), findings
        )
    return WithFindings(CleanTable.of(rows), findings)


def _clean_table_stage(source: CleanTables) -> WithFindings[CleanTables]:
    """Check the clean tables together, and give each of their names its id."""
    findings: list[Finding] = []
    source = ids.settle_name_options(source).into(findings)
    findings += _checked(source, _steps(CLEAN_TABLE_CHECKS, source.options))
    for repair in _steps(CLEAN_TABLE_REPAIRS, source.options):
        source = repair(source).into(findings)
    return WithFindings(source, findings)


def _network_stage(source: CleanTables, earlier: Sequence[Finding]) -> WithFindings[BuiltNetwork]:
    """Build the network, repair it and check it, given the findings of the earlier stages."""
    findings: list[Finding] = []
    supply_network = network.build_network(source, earlier).into(findings)
    used = of_sort(TableUsed, earlier)
    buyer_headers = [table.details["columns"].get("manufacturer", "") for table in used]
    if source.options.today:
        supply_network = supply_network.replace(today=source.options.today)
    built = BuiltNetwork(supply_network, source, buyer_headers)
    for repair in _steps(NETWORK_REPAIRS, source.options):
        built = repair(built).into(findings)
    joining.check_lead_days_were_read(built, [*earlier, *findings])
    findings += _checked(built, _steps(NETWORK_CHECKS, source.options))
    return WithFindings(built, findings)


def _steps(steps: Sequence[Step], options: ReadOptions) -> list[Step]:
    """Return those of a list's repairs or checks that are meant for this reading."""
    skipped = NOT_FOR_KEYS if options.keys else ONLY_FOR_KEYS
    return [step for step in steps if step not in skipped]


def _checked(subject: Subject, checks: Sequence[Check[Subject]]) -> list[Finding]:
    """Run a list of checks, and return all their findings."""
    return [finding for check in checks for finding in check(subject)]
