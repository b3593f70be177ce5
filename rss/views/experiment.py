"""The tables of one of the paper's experiments, and where its files were written."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from rss.views.blocks import GAP, Text, View, ViewOptions
from rss.views.tables import TypedTable, column_of_any
from rss.wording import counted

if TYPE_CHECKING:
    from rss.paper.experiments.result import Experiment


def view(experiment: Experiment, options: ViewOptions) -> View:
    """Show each table as the paper lays it out, and name the folder with the files."""
    for title, frame in experiment.shown.items():
        columns = [column_of_any(series.name, series.to_list(), _written) for series in frame]
        yield Text(title, strong=True)
        yield TypedTable(columns)
        yield GAP
    files = counted(len(experiment.files), "file")
    yield Text(f"Wrote {files} to {experiment.folder}, for {experiment.settings['source']}.")
    if experiment.reused_runs:
        runs = counted(experiment.reused_runs, "run")
        journal = Path(experiment.folder, "journal.jsonl")
        yield Text(f"Reused {runs}; delete {journal} to measure afresh.")


def _written(value: object) -> str:
    """Write a float with four digits, and anything else as it is."""
    return f"{value:#.4g}" if isinstance(value, float) else str(value)
