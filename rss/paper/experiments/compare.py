"""The paper's Figures 10 and 11 and Tables 2 and 3: each method's recovery curve and its area.

A recovery curve shows what a method reaches as the recovery ratio f_r, the share of the disrupted
suppliers that are helped, rises. A larger area under it is better.
"""

import itertools

import polars as pl
from matplotlib.figure import Figure

from rss.paper.experiments.presentation import (
    legend_below,
    mean_best_worst,
    panels,
    runs_table,
    style,
    with_bound,
)
from rss.paper.experiments.study import Study
from rss.paper.experiments.trials import SCENARIOS, Trial, measure

METHODS = ("evns", "greedy", "evns-paper", "degree", "betweenness", "ga", "greedy1")
_TIME_LIMITED = ("evns", "evns-paper", "ga")  # these get equal time; the others run to their end
_AXIS_LABELS = {
    "availability": "Availability, $r_A$",
    "filling": "Filling, $r_F$",
    "objective": "Objective, $H$",
}
_SYMBOLS = {"availability": "r_A", "filling": "r_F", "objective": "H"}
_METRICS = tuple(_SYMBOLS)
_TABLE_NUMBER = {"random": 2, "targeted": 3}
_FIGURE_NUMBER = {"random": 10, "targeted": 11}


def run(study: Study) -> None:
    """Run every method at every K, and write a table and a figure for each kind of disruption."""
    rows = study.run("Comparing", measure, _trials(study))
    runs = runs_table(rows, *_METRICS, "upper_bound")
    study.write_table("compare-runs", runs)
    points = with_bound(runs).with_columns(ratio=pl.col("k") / study.sizes.disrupted)
    for scenario in SCENARIOS:
        _write_scenario(study, scenario, points.filter(scenario=scenario))


def _trials(study: Study) -> list[Trial]:
    """List the trials. Each repeat has a disruption of its own."""
    settings = study.settings
    cases = itertools.product(settings.seeds, SCENARIOS, METHODS, study.sizes.curve_k)
    return [
        Trial(
            scenario=scenario,
            disrupted=study.sizes.disrupted,
            disruption_seed=seed,
            method=method,
            k=k,
            seed=seed,
            time_limit=settings.compare_time_limit if method in _TIME_LIMITED else None,
        )
        for seed, scenario, method, k in cases
    ]


def _write_scenario(study: Study, scenario: str, points: pl.DataFrame) -> None:
    """Write the areas and the mean curves for one kind of disruption."""
    case = f"{scenario} disruption of {study.sizes.disrupted:,} suppliers"
    areas = _areas(points)
    number = _TABLE_NUMBER[scenario]
    title = f"Table {number}. Area under the curves (x 1e-3): {case}"
    study.write_table(f"table{number}-{scenario}", areas, title, _for_reading(areas))

    curves = points.group_by("method", "k", "ratio", maintain_order=True).agg(pl.mean(*_METRICS))
    name = f"figure{_FIGURE_NUMBER[scenario]}-{scenario}"
    study.write_table(name, curves)
    title = f"Recovery from a {case}, mean of {study.settings.repeats}"
    study.write_figure(name, _draw(curves, title))


def _areas(points: pl.DataFrame) -> pl.DataFrame:
    """Return each method's mean, best and worst area over the repeats."""
    by_curve = points.group_by("method", "seed", maintain_order=True)
    areas = by_curve.agg(_area(metric) for metric in _METRICS)
    figures = [figure for metric in _METRICS for figure in mean_best_worst(metric)]
    return areas.group_by("method", maintain_order=True).agg(figures)


def _area(metric: str) -> pl.Expr:
    """Return the area under one curve by the trapezoid rule, or null if it has no values."""
    mean_heights = (pl.col(metric) + pl.col(metric).shift()) / 2
    strips = mean_heights * pl.col("ratio").diff()
    return pl.when(pl.count(metric) > 0).then(strips.sum()).alias(metric)


def _for_reading(areas: pl.DataFrame) -> pl.DataFrame:
    """Put the areas into the paper's units, under headers that fit a terminal."""
    columns = []
    for metric, symbol in _SYMBOLS.items():
        for figure in ("mean", "best", "worst"):
            thousandths = 1000 * pl.col(f"{metric}_{figure}")
            columns.append(thousandths.alias(f"{symbol} {figure}"))
    return areas.select("method", *columns)


def _draw(curves: pl.DataFrame, title: str) -> Figure:
    """Draw one plot for each metric. The earlier a method is listed, the further on top it lies."""
    labels = [("Recovery ratio, $f_r$", _AXIS_LABELS[metric]) for metric in _METRICS]
    figure, plots = panels(title, labels)
    for place, ((method,), curve) in enumerate(curves.group_by("method", maintain_order=True)):
        for plot, metric in zip(plots, _METRICS, strict=True):
            if not curve[metric].has_nulls():  # the bound has only an objective
                plot.plot(curve["ratio"], curve[metric], zorder=20 - place, **style(method))
    legend_below(figure)
    return figure
