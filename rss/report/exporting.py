"""`rss.export`: chooses the writer for a result. Tables are written by rss/io."""

import os
from collections.abc import Mapping, Sequence
from typing import Protocol, runtime_checkable

from rss.analysis.reasons.explaining import explain
from rss.analysis.reasons.results import Reason, Reasons
from rss.errors import UsageError
from rss.files import checked_format, replacing
from rss.io.exporting import write_network, write_plan, write_rows
from rss.io.formats.writers import writer_for
from rss.messages import views as messages
from rss.model.network import SupplyNetwork
from rss.model.plan import Plan
from rss.model.result import Rows
from rss.report.sheets import SheetColumns
from rss.views.phrases import listed
from rss.views.plan import with_reasons
from rss.wording import duration

# What a spreadsheet's cell holds, less room for "and 1,000 more".
_CELL_CHARACTERS = 32_000


@runtime_checkable
class ForReview(Protocol):
    """A result that somebody checks in a spreadsheet, such as matched names or doubts."""

    def review_table(self) -> Mapping[str, Sequence[object]]:
        """Return the columns of that spreadsheet, by their headers."""
        ...


def export(
    network_or_plan: SupplyNetwork | Plan | Rows | ForReview,
    path: str | os.PathLike[str],
    *,
    network: SupplyNetwork | None = None,
    name: str | None = None,
) -> None:
    """Write a network or a plan to a file, which is replaced only once it is whole.

    Args:
        network_or_plan: A network becomes a supply table that `rss.read` loads back equal, with
            a further row for each of its items and shipments. A plan becomes one row for each
            supplier, or as .json all of `Plan.to_dict()`. As .xlsx it also gets a summary, and a
            `Schedule` gets charts. `Matches` and `Parents` become a table to review, and so do
            the doubts of a `Reading`. `Rows` become a table.
        path: Its suffix gives the format: .csv, .tsv, .json or .jsonl (each also with .gz),
            .xlsx or .parquet.
        network: The one that the plan was made for. The file then also says what each pick
            restores; and the workbook of a `Schedule`, who stops when and the loss over time.
        name: That of the plan's network, for a workbook's summary.
    """
    if isinstance(network_or_plan, Plan):
        _export_plan(network_or_plan, path, network, name)
    elif isinstance(network_or_plan, Rows):
        write_rows(network_or_plan, path)
    elif isinstance(network_or_plan, SupplyNetwork):
        write_network(network_or_plan, path)
    elif isinstance(network_or_plan, ForReview):
        write = writer_for(path)
        with replacing(path) as draft:
            write(dict(network_or_plan.review_table()), draft)
    else:
        raise UsageError(messages.export_takes_no_such_type(type(network_or_plan).__name__))


def _export_plan(
    plan: Plan, path: str | os.PathLike[str], network: SupplyNetwork | None, name: str | None
) -> None:
    """Write a plan, with its reasons if the network is given."""
    as_workbook = checked_format(path) == ".xlsx"
    reasons = None if network is None else explain(network, plan)
    further_columns = _reason_columns(plan, reasons) if reasons else {}
    if as_workbook:
        from rss.report.workbook import WorkbookSubject, write_workbook  # it loads XlsxWriter

        write_workbook(WorkbookSubject(plan, name, network, reasons), further_columns, path)
    else:
        write_plan(plan, path, with_reasons(plan, reasons), dict(further_columns))


def _reason_columns(plan: Plan, reasons: Reasons) -> SheetColumns:
    """Return what each pick restores or saves, as further columns of an exported plan."""
    picks = reasons.suppliers
    if plan.horizon is not None:
        return {"restores": [_in_one_cell(_days_saved(pick)) for pick in picks]}
    return {
        "restored_products": [pick.restored_products for pick in picks],
        "restores": [_in_one_cell(_products_restored(pick)) for pick in picks],
        "fills": [_in_one_cell([firm.label for firm in pick.fills]) for pick in picks],
    }


def _days_saved(reason: Reason) -> list[str]:
    """List what a visit saves each manufacturer, as in "Acme: 3 days"."""
    return [f"{firm.label}: {duration(firm.days)}" for firm in reason.saves]


def _products_restored(reason: Reason) -> list[str]:
    """List the products that a pick restores, as in "steel for Acme"."""
    return [f"{part} for {firm.label}" for firm in reason.restores for part in firm.products]


def _in_one_cell(texts: Sequence[str]) -> str | None:
    """List as many texts as a cell holds, and count the others. Return None if there is none."""
    fitting = 0
    room = _CELL_CHARACTERS
    for text in texts:
        room -= len(text) + len("; ")
        if room < 0:
            break
        fitting += 1
    return listed(texts, fitting) or None
