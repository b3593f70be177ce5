"""`rss.experiment`: check the arguments, and run the experiments that they name."""

import os
from collections.abc import Callable
from pathlib import Path

from rss.arguments import Unstated, checked_number, checked_whole
from rss.errors import UsageError
from rss.messages import experiments as messages
from rss.messages.questions import not_a_network
from rss.model.network import SupplyNetwork
from rss.model.synthetic import generate
from rss.paper.experiments import ablation, compare, degrees, tuning
from rss.paper.experiments.result import Experiment
from rss.paper.experiments.study import Study, StudySettings
from rss.progress import Progress, silent

_EXPERIMENTS: dict[str, Callable[[Study], None]] = {
    "network": degrees.run,
    "tuning": tuning.run,
    "compare": compare.run,
    "ablation": ablation.run,
}
# Seconds for each search, in "compare" and in "ablation".
_DEFAULT_LIMITS = (0.5, 2.0)
_PAPER_LIMITS = (600.0, 60.0)
_DEFAULT_SCALE = Unstated(1.0)


def experiment(  # noqa: PLR0913 (a released signature)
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
    if name != "all" and name not in list(_EXPERIMENTS):
        raise UsageError(messages.unknown_experiment(name, list(_EXPERIMENTS)))
    compare_limit, ablation_limit = _time_limits(time_limit, paper_limits, no_time_limit)
    repeats = checked_whole("repeats", repeats, least=1)
    seed = checked_whole("seed", seed)
    if network is None:
        network = generate(scale, seed=seed)
        source = f"a synthetic network (scale {scale:g}, seed {seed})"
    elif not isinstance(network, SupplyNetwork):
        raise UsageError(not_a_network(type(network).__name__, holds_one=False))
    elif not isinstance(scale, Unstated):
        raise UsageError(messages.scale_with_own_network())

    settings = StudySettings(source, compare_limit, ablation_limit, repeats, seed, jobs, scheduler)
    study = Study(network, settings, Path(folder), progress)
    names = list(_EXPERIMENTS) if name == "all" else [name]
    for part in names:
        study.write_settings(part)
        _EXPERIMENTS[part](study)
    return Experiment(
        folder=str(folder),
        files=study.files,
        reused_runs=study.reused,
        settings=study.describe(),
        tables=study.tables,
        shown=study.shown,
    )


def _time_limits(
    time_limit: float | None, paper_limits: bool, no_time_limit: bool
) -> tuple[float | None, float | None]:
    """Return the seconds for each search in "compare" and in "ablation", or None for no limit."""
    if sum([time_limit is not None, paper_limits, no_time_limit]) > 1:
        raise UsageError(messages.several_time_limits())
    if no_time_limit:
        return None, None
    if time_limit is not None:
        seconds = checked_number("time_limit", time_limit, "a number of seconds", positive=True)
        return seconds, seconds
    return _PAPER_LIMITS if paper_limits else _DEFAULT_LIMITS
