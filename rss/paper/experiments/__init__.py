"""Section 5 of the paper, on any network. This module is light; each experiment loads on use."""

from __future__ import annotations

import importlib
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rss.arguments import Unstated, argument, checked_number, checked_whole
from rss.errors import UsageError
from rss.model.network import SupplyNetwork
from rss.model.result import Result
from rss.progress import Progress, silent

if TYPE_CHECKING:
    import polars as pl

NAMES = ("network", "tuning", "compare", "ablation")

# Seconds per search in `compare` and in `ablation`.
DEFAULT_LIMITS = (0.5, 2.0)
PAPER_LIMITS = (600.0, 60.0)
_DEFAULT_SCALE = Unstated(1.0)


@dataclass(frozen=True, eq=False)
class Experiment(Result):
    """What `experiment` wrote, and its tables."""

    folder: str
    files: list[str]
    reused_runs: int  # searches that an earlier call had finished
    settings: dict[str, Any]
    tables: dict[str, pl.DataFrame]  # by file name
    shown: dict[str, pl.DataFrame]  # by title, laid out as in the paper

    def to_dict(self) -> dict[str, Any]:
        """The result as `rss experiment --json` prints it."""
        fields = {key: value for key, value in vars(self).items() if key != "shown"}
        return fields | {"tables": {name: table.to_dicts() for name, table in self.tables.items()}}


def experiment(
    name: str,
    folder: str | os.PathLike[str],
    network: SupplyNetwork | None = None,
    *,
    source: str = "your own network",
    scale: float = _DEFAULT_SCALE,
    repeats: int = 10,
    time_limit: float | None = None,
    paper_limits: bool = False,
    no_time_limit: bool = False,
    seed: int = 0,
    jobs: int | None = 1,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Experiment:
    """Repeat the paper's experiments. After an interruption, the same call resumes.

    Args:
        name: "network", "tuning", "compare", "ablation" or "all".
        folder: Where the tables, figures, settings and finished searches are written.
        network: Your own network, whose disruption is ignored. By default a synthetic one.
        source: What the settings call your own network.
        scale: The size of the synthetic network, as a multiple of the paper's.
        repeats: Runs of each case.
        time_limit: Seconds for each search. By default 0.5 in "compare" and 2 in "ablation".
        paper_limits: Give each search the paper's 600 and 60 seconds instead.
        no_time_limit: Stop on counted work instead, so that results repeat exactly.
        seed: Seeds the synthetic network. Repeat r uses seed + r.
        jobs: Worker processes; None for one per core.
        scheduler: The address of a Dask cluster to run on.
        progress: Called with a message and the share that is done.
    """
    from rss.model.synthetic import generate
    from rss.paper.experiments.study import Settings, Study

    if name not in (*NAMES, "all"):
        raise UsageError(f"Unknown experiment {name!r}. Choose from {', '.join(NAMES)}, all.")
    limits = _limits(time_limit, paper_limits, no_time_limit)
    repeats, seed = checked_whole("repeats", repeats, 1), checked_whole("seed", seed)
    if network is None:
        network = generate(scale, seed=seed)
        source = f"a synthetic network (scale {scale:g}, seed {seed})"
    elif not isinstance(network, SupplyNetwork):
        raise UsageError(f"The network must be a SupplyNetwork, not {type(network).__name__}.")
    elif not isinstance(scale, Unstated):
        raise UsageError(
            f"{argument('scale')} sizes the generated network. Leave it out to use your own."
        )
    settings = Settings(source, *limits, repeats, seed, jobs, scheduler)
    study = Study(network, settings, Path(folder), progress)
    for part in NAMES if name == "all" else [name]:
        study.write_settings(part)
        importlib.import_module(f"{__name__}.{part}").run(study)
    return Experiment(
        str(folder), study.files, study.reused, study.describe(), study.tables, study.shown
    )


def _limits(
    time_limit: float | None, paper_limits: bool, no_time_limit: bool
) -> tuple[float | None, float | None]:
    if (time_limit is not None) + paper_limits + no_time_limit > 1:
        one, two, three = map(argument, ("time_limit", "paper_limits", "no_time_limit"))
        raise UsageError(f"Give only one of {one}, {two} and {three}.")
    if time_limit is not None:
        time_limit = checked_number("time_limit", time_limit, "a number of seconds", positive=True)
    if time_limit or no_time_limit:
        return time_limit, time_limit
    return PAPER_LIMITS if paper_limits else DEFAULT_LIMITS
