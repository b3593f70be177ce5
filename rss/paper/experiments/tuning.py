"""The paper's Figure 9: its EVNS with more or fewer candidates in each generation."""

import itertools

import polars as pl
from matplotlib.figure import Figure

from rss.paper.experiments.presentation import (
    BLUE,
    FITNESS_LABEL,
    fitness,
    legend_below,
    mean_best_worst,
    panels,
    runs_table,
)
from rss.paper.experiments.study import Study
from rss.paper.experiments.trials import Trial, trace

_GENERATIONS = 30
_SHARES = [tenths / 10 for tenths in range(1, 11)]  # the candidates, as a share of K


def run(study: Study) -> None:
    """Search one random disruption with each share of candidates, and write quality and time."""
    settings, sizes = study.settings, study.sizes
    trials = [
        Trial(
            scenario="random",
            disrupted=sizes.disrupted,
            disruption_seed=settings.seed,
            method="evns-paper",
            k=sizes.tuning_k,
            seed=seed,
            candidate_share=share,
            generations=_GENERATIONS,
        )
        for seed, share in itertools.product(settings.seeds, _SHARES)
    ]
    rows = study.run("Tuning", trace, trials)
    runs = runs_table(rows, "candidate_share", "generations", "objective", "cpu_seconds")
    study.write_table("tuning-runs", runs)

    by_share = runs.with_columns(fitness()).group_by("candidate_share", maintain_order=True)
    table = by_share.agg(*mean_best_worst("fitness"), cpu_seconds_mean=pl.mean("cpu_seconds"))
    title = (
        f"Number of candidates: random disruption of {sizes.disrupted:,}, "
        f"K = {sizes.tuning_k:,}, {_GENERATIONS} generations"
    )
    study.write_table("figure9-tuning", table, f"Figure 9. {title}")
    study.write_figure("figure9-tuning", _draw(runs, title, settings.repeats))


def _draw(runs: pl.DataFrame, title: str, repeats: int) -> Figure:
    """Draw the fitness and the processor time against the share, each as a mean with its range."""
    x_label = "$N_{candidate}$ / $K$"
    figure, plots = panels(title, [(x_label, FITNESS_LABEL), (x_label, "Processor time (ms)")])
    measured = runs.with_columns(fitness(), milliseconds=1000 * pl.col("cpu_seconds"))
    by_share = measured.group_by("candidate_share", maintain_order=True)
    for plot, column in zip(plots, ("fitness", "milliseconds"), strict=True):
        shares, mean, highest, lowest = by_share.agg(mean_best_worst(column)).get_columns()
        plot.plot(shares, mean, "o-", color=BLUE, label=f"mean of {repeats}")
        plot.fill_between(shares, highest, lowest, color=BLUE, alpha=0.15, lw=0, label="range")
    plots[1].set_ylim(bottom=0)
    legend_below(figure)
    return figure
