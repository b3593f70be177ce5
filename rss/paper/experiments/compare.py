"""Figures 10 and 11, Tables 2 and 3: recovery curves of every method and the areas under them."""

import polars as pl
from matplotlib.figure import Figure

from rss.paper.experiments.figures import legend_below, panels, style
from rss.paper.experiments.study import Study
from rss.paper.experiments.tables import runs_table, spread, with_bound
from rss.paper.experiments.trials import Trial, measure

METHODS = ("evns", "greedy", "evns-paper", "degree", "betweenness", "ga", "greedy1")
_SEARCHES = ("evns", "evns-paper", "ga")  # these get equal time; the others run to their end
_METRICS = {
    "availability": "Availability, $r_A$",
    "filling": "Filling, $r_F$",
    "objective": "Objective, $H$",
}
_NUMBERS = {"random": (2, 10), "targeted": (3, 11)}  # of the paper's table and figure


def run(study: Study) -> None:
    settings, disrupted = study.settings, study.sizes.disrupted
    limits = dict.fromkeys(_SEARCHES, settings.compare_time_limit)
    trials = [
        Trial(scenario, disrupted, seed, method, k, seed, limits.get(method))
        for seed in settings.seeds
        for scenario in _NUMBERS
        for method in METHODS
        for k in study.sizes.curve_k
    ]
    runs = runs_table(study.run("Comparing", measure, trials), *_METRICS, "upper_bound")
    study.write_table("compare-runs", runs)
    points = with_bound(runs).with_columns(ratio=pl.col("k") / disrupted)
    for scenario, (table_number, figure_number) in _NUMBERS.items():
        own = points.filter(scenario=scenario)
        case = f"{scenario} disruption of {disrupted:,} suppliers"
        areas = _areas(own)
        title = f"Table {table_number}. Area under the curves (x 1e-3): {case}"
        study.write_table(f"table{table_number}-{scenario}", areas, title, _for_reading(areas))
        curves = own.group_by("method", "k", "ratio", maintain_order=True).agg(pl.mean(*_METRICS))
        name = f"figure{figure_number}-{scenario}"
        study.write_table(name, curves)
        study.write_figure(
            name, _draw(curves, f"Recovery from a {case}, mean of {settings.repeats}")
        )


def _areas(points: pl.DataFrame) -> pl.DataFrame:
    """Mean, best and worst area over the repeats, by the trapezoid rule on f_r."""

    def area(metric: str) -> pl.Expr:
        strips = (pl.col(metric) + pl.col(metric).shift()) / 2 * pl.col("ratio").diff()
        return pl.when(pl.count(metric) > 0).then(strips.sum()).alias(metric)

    per_repeat = points.group_by("method", "seed", maintain_order=True).agg(map(area, _METRICS))
    figures = [figure for metric in _METRICS for figure in spread(metric)]
    return per_repeat.group_by("method", maintain_order=True).agg(figures)


def _for_reading(areas: pl.DataFrame) -> pl.DataFrame:
    """In the paper's units, with headers that fit a terminal."""
    symbols = {"availability": "r_A", "filling": "r_F", "objective": "H"}
    return areas.select(
        "method",
        *(
            (1000 * pl.col(f"{metric}_{figure}")).alias(f"{symbol} {figure}")
            for metric, symbol in symbols.items()
            for figure in ("mean", "best", "worst")
        ),
    )


def _draw(curves: pl.DataFrame, title: str) -> Figure:
    figure, plots = panels(title, [("Recovery ratio, $f_r$", label) for label in _METRICS.values()])
    for place, ((method,), curve) in enumerate(curves.group_by("method", maintain_order=True)):
        for plot, metric in zip(plots, _METRICS, strict=True):
            if not curve[metric].has_nulls():
                plot.plot(curve["ratio"], curve[metric], zorder=20 - place, **style(method))
    legend_below(figure)
    return figure
