"""Figure 12 and Table 4: what each of the two neighborhoods adds."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from matplotlib.figure import Figure

from rss.paper.experiments.figures import FITNESS_LABEL, legend_below, panels, style
from rss.paper.experiments.study import Study
from rss.paper.experiments.tables import BOUND, fitness, runs_table, spread, with_bound
from rss.paper.experiments.trials import SCENARIOS, Row, Trial, measure, trace
from rss.paper.methods.evns import VARIANTS

_CURVE_POINTS = 80


def run(study: Study) -> None:
    settings, disrupted, k = study.settings, study.sizes.disrupted, study.sizes.ablation_k

    def trials(methods: Sequence[str]) -> list[Trial]:
        """One disruption of each kind; only the seed of the search varies."""
        limits = dict.fromkeys(("evns", *VARIANTS), settings.ablation_time_limit)
        return [
            Trial(scenario, disrupted, settings.seed, method, k, seed, limits.get(method))
            for seed in settings.seeds
            for scenario in SCENARIOS
            for method in methods
        ]

    traces = study.run("Ablation", trace, trials(list(VARIANTS)))
    ours = study.run("Ablation, rss's own methods", measure, trials(["evns", "greedy"]))
    runs = runs_table(ours + traces, "objective", "upper_bound")
    study.write_table("ablation-runs", runs)
    table = (
        with_bound(runs)
        .with_columns(fitness())
        .group_by("scenario", "method", maintain_order=True)
        .agg(*spread("fitness"), seconds_mean=pl.mean("seconds"))
        .sort("scenario", maintain_order=True)
    )
    case = f"K = {k:,} of {disrupted:,} disrupted suppliers"
    study.write_table("table4-ablation", table, f"Table 4. Fitness (r_A + r_F): {case}")
    curves = _mean_curves(traces)
    study.write_table("figure12-ablation", curves)
    title = f"Best plan so far: {case}, mean of {settings.repeats}"
    study.write_figure("figure12-ablation", _draw(curves, table, title))


def _mean_curves(traces: Sequence[Row]) -> pl.DataFrame:
    """The mean best fitness over time, from the moment that most runs have a plan."""
    first = np.median([row["history"][0][0] for row in traces])
    seconds = np.geomspace(first, max(row["seconds"] for row in traces), _CURVE_POINTS)

    def sampled(row: Row) -> pl.DataFrame:
        times, objectives = np.array(row["history"]).T
        latest = np.maximum(np.searchsorted(times, seconds, side="right") - 1, 0)
        names = {key: row[key] for key in ("scenario", "method")}
        return pl.DataFrame(names | {"seconds": seconds, "objective": objectives[latest]})

    samples = pl.concat(map(sampled, traces))
    return samples.group_by("scenario", "method", "seconds", maintain_order=True).agg(
        fitness().mean()
    )


def _draw(curves: pl.DataFrame, table: pl.DataFrame, title: str) -> Figure:
    figure, plots = panels(title, [("Seconds", FITNESS_LABEL)] * len(SCENARIOS))
    for plot, scenario in zip(plots, SCENARIOS, strict=True):
        plot.set(title=f"{scenario.capitalize()} disruption", xscale="log")
        for result in table.filter(scenario=scenario).iter_rows(named=True):
            method = result["method"]
            if method == BOUND:
                plot.axhline(result["fitness_mean"], **style(method))
            elif method in VARIANTS:
                curve = curves.filter(scenario=scenario, method=method)
                plot.plot(curve["seconds"], curve["fitness"], markevery=8, **style(method))
            else:  # only the end of these runs is known
                point = style(method)
                point.update(linestyle="", markersize=11 if method == "evns" else 6, zorder=3)
                plot.plot(result["seconds_mean"], result["fitness_mean"], **point)
    legend_below(figure)
    return figure
