"""Figure 9: the paper's EVNS with more or fewer candidates."""

import polars as pl

from rss.paper.experiments.figures import BLUE, FITNESS_LABEL, legend_below, panels
from rss.paper.experiments.study import Study
from rss.paper.experiments.tables import fitness, runs_table, spread
from rss.paper.experiments.trials import Trial, trace

_GENERATIONS = 30
_SHARES = [tenths / 10 for tenths in range(1, 11)]


def run(study: Study) -> None:
    settings, disrupted, k = study.settings, study.sizes.disrupted, study.sizes.tuning_k
    trials = [
        Trial("random", disrupted, settings.seed, "evns-paper", k, seed, None, share, _GENERATIONS)
        for seed in settings.seeds
        for share in _SHARES
    ]
    rows = study.run("Tuning", trace, trials)
    runs = runs_table(rows, "candidate_share", "generations", "objective", "cpu_seconds")
    study.write_table("tuning-runs", runs)
    table = (
        runs.with_columns(fitness())
        .group_by("candidate_share", maintain_order=True)
        .agg(*spread("fitness"), cpu_seconds_mean=pl.mean("cpu_seconds"))
    )
    case = f"random disruption of {disrupted:,}, K = {k:,}, {_GENERATIONS} generations"
    study.write_table("figure9-tuning", table, f"Figure 9. Number of candidates: {case}")

    x_label, shares = "$N_{candidate}$ / $K$", table["candidate_share"]
    figure, (quality, time) = panels(
        f"Number of candidates: {case}",
        [(x_label, FITNESS_LABEL), (x_label, "Processor time (ms)")],
    )
    seconds = runs.group_by("candidate_share", maintain_order=True).agg(spread("cpu_seconds"))
    for plot, (mean, one_end, other_end) in (
        (quality, table.select("^fitness_.*$")),
        (time, seconds.select("^cpu_seconds_.*$") * 1000),
    ):
        plot.plot(shares, mean, "o-", color=BLUE, label=f"mean of {settings.repeats}")
        plot.fill_between(shares, one_end, other_end, color=BLUE, alpha=0.15, lw=0, label="range")
    time.set_ylim(bottom=0)
    legend_below(figure)
    study.write_figure("figure9-tuning", figure)
