"""What `rss.experiment` returns. It stands apart so that its view need not load the experiments."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from rss.model.result import JsonObject, Result

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True, eq=False)
class Experiment(Result):
    """The files that `experiment` wrote, and its tables."""

    folder: str
    files: list[str]
    reused_runs: int  # searches that an earlier call had finished
    settings: JsonObject
    tables: dict[str, pl.DataFrame]  # by file name
    shown: dict[str, pl.DataFrame]  # by title, laid out as in the paper

    def to_dict(self) -> JsonObject:
        """Return the result as `rss experiment --json` prints it."""
        return {
            "folder": self.folder,
            "files": self.files,
            "reused_runs": self.reused_runs,
            "settings": self.settings,
            "tables": {name: table.to_dicts() for name, table in self.tables.items()},
        }
