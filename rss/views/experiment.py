"""The paper's tables."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from rss.views.blocks import GAP, Options, Table, Text, View
from rss.wording import counted

if TYPE_CHECKING:
    from rss.paper.experiments import Experiment


def view(result: Experiment, options: Options) -> View:
    for title, table in result.shown.items():
        rows = [[_cell(value) for value in row] for row in table.rows()]
        yield from (Text(title, strong=True), Table(table.columns, rows), GAP)
    files, journal = counted(len(result.files), "file"), Path(result.folder, "journal.jsonl")
    yield Text(f"Wrote {files} to {result.folder}, for {result.settings['source']}.")
    if result.reused_runs:
        runs = counted(result.reused_runs, "run")
        yield Text(f"Reused {runs}; delete {journal} to measure afresh.")


def _cell(value: object) -> str:
    return f"{value:#.4g}" if isinstance(value, float) else "" if value is None else str(value)
