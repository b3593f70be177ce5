"""The paper's Figure 12 and Table 4: what each of the two neighborhoods adds."""

from collections.abc import Iterable, Sequence

import numpy as np
import polars as pl
from matplotlib.figure import Figure

from rss.model.network import Numbers
from rss.model.result import JsonObject
from rss.paper.experiments.presentation import (
    BOUND,
    FITNESS_LABEL,
    fitness,
    legend_below,
    mean_best_worst,
    panels,
    runs_table,
    style,
    with_bound,
)
from rss.paper.experiments.study import Study
from rss.paper.experiments.trials import SCENARIOS, Trial, measure, trace
from rss.paper.methods.evns import VARIANTS

_CURVE_POINTS = 80


def run(study: Study) -> None:
    """Run the four variants of the paper's EVNS beside our own methods, and write the results."""
    traces = study.run("Ablation", trace, _trials(study, VARIANTS))
    ours = study.run("Ablation, rss's own methods", measure, _trials(study, ["evns", "greedy"]))
    runs = runs_table(ours + traces, "objective", "upper_bound")
    study.write_table("ablation-runs", runs)

    table = (
        with_bound(runs)
        .with_columns(fitness())
        .group_by("scenario", "method", maintain_order=True)
        .agg(*mean_best_worst("fitness"), seconds_mean=pl.mean("seconds"))
        .sort("scenario", maintain_order=True)
    )
    case = f"K = {study.sizes.ablation_k:,} of {study.sizes.disrupted:,} disrupted suppliers"
    study.write_table("table4-ablation", table, f"Table 4. Fitness (r_A + r_F): {case}")

    curves = _mean_curves(traces)
    study.write_table("figure12-ablation", curves)
    title = f"Best plan so far: {case}, mean of {study.settings.repeats}"
    study.write_figure("figure12-ablation", _draw(curves, table, title))


def _trials(study: Study, methods: Iterable[str]) -> list[Trial]:
    """List the trials. There is one disruption of each kind, and only the search's seed varies."""
    settings = study.settings
    trials = []
    for seed in settings.seeds:
        for scenario in SCENARIOS:
            for method in methods:
                trial = Trial(
                    scenario=scenario,
                    disrupted=study.sizes.disrupted,
                    disruption_seed=settings.seed,
                    method=method,
                    k=study.sizes.ablation_k,
                    seed=seed,
                    time_limit=None if method == "greedy" else settings.ablation_time_limit,
                )
                trials.append(trial)
    return trials


def _mean_curves(traces: Sequence[JsonObject]) -> pl.DataFrame:
    """Return the mean best fitness over time, from the moment that most runs have a plan."""
    first_plans = [row["history"][0][0] for row in traces]  # seconds
    longest_run = max(row["seconds"] for row in traces)
    seconds = np.geomspace(np.median(first_plans), longest_run, _CURVE_POINTS)
    samples = pl.concat(_best_so_far(row, seconds) for row in traces)
    by_moment = samples.group_by("scenario", "method", "seconds", maintain_order=True)
    return by_moment.agg(fitness().mean())


def _best_so_far(row: JsonObject, seconds: Numbers) -> pl.DataFrame:
    """Return the objective that one run had reached at each of these moments."""
    times, objectives = np.array(row["history"]).T
    latest = np.maximum(np.searchsorted(times, seconds, side="right") - 1, 0)
    return pl.DataFrame(
        {
            "scenario": row["scenario"],
            "method": row["method"],
            "seconds": seconds,
            "objective": objectives[latest],
        }
    )


def _draw(curves: pl.DataFrame, table: pl.DataFrame, title: str) -> Figure:
    """Draw the variants as curves, the bound as a level, and our own methods as points."""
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
