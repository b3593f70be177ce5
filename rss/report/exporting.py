"""`rss.export`: tables come from rss/io, and the workbook of a schedule from here."""

import os
from typing import Any, Protocol, runtime_checkable

from rss.analysis.reasons import explain
from rss.errors import UsageError
from rss.files import checked_format, replacing
from rss.io.exporting import write_network, write_plan, write_rows
from rss.io.formats.writers import writer_for
from rss.model.network import SupplyNetwork
from rss.model.plan import Plan, Schedule
from rss.model.result import Rows
from rss.views.plan import reason_columns, with_reasons


@runtime_checkable
class ForReview(Protocol):
    def review_table(self) -> dict[str, Any]: ...


def export(
    network_or_plan: SupplyNetwork | Plan | Rows | ForReview,
    path: str | os.PathLike[str],
    *,
    network: SupplyNetwork | None = None,
) -> None:
    """Write a network or a plan to a file, which is replaced only once it is whole.

    Args:
        network_or_plan: A network becomes a supply table that `rss.read` loads back equal. A plan
            becomes one row for each supplier, or as .json all of `Plan.to_dict()`. A `Schedule`
            as .xlsx becomes a workbook with a summary and charts. `Matches` and `Parents` become
            a table to review, and so do the doubts of a `Reading`. `Rows` become a table.
        path: Its suffix gives the format: .csv, .tsv, .json or .jsonl (each also with .gz),
            .xlsx or .parquet.
        network: The one that the plan was made for. The file then also says what each pick
            restores; and the workbook of a `Schedule`, who stops when and the loss over time.
    """
    if isinstance(network_or_plan, Schedule) and checked_format(path) == ".xlsx":
        from rss.report.workbook import write_workbook

        write_workbook(network_or_plan, network, path)
    elif isinstance(network_or_plan, Plan):
        reasons = None if network is None else explain(network, network_or_plan)
        write_plan(
            network_or_plan, path, with_reasons(network_or_plan, reasons), reason_columns(reasons)
        )
    elif isinstance(network_or_plan, Rows):
        write_rows(network_or_plan, path)
    elif isinstance(network_or_plan, SupplyNetwork):
        write_network(network_or_plan, path)
    elif isinstance(network_or_plan, ForReview):
        write = writer_for(path)
        with replacing(path) as draft:
            write(network_or_plan.review_table(), draft)
    else:
        raise UsageError(
            f"export takes a network or a plan, not a {type(network_or_plan).__name__}. "
            "Of a reading, give its `network`."
        )
