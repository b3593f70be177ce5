"""What the experiments' tables and figures have in common."""

from collections.abc import Sequence
from typing import Any

import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rss.model.result import JsonObject

BOUND = "upper bound"  # it stands among the methods
FITNESS_LABEL = "Fitness, $r_A + r_F$"
BLUE = "#0072b2"
RED = "#d55e00"

LineStyle = dict[str, Any]  # keyword arguments of Matplotlib's `plot`

_DISRUPTION_COLUMNS = ("scenario", "disrupted", "disruption_seed")
_SEARCH_COLUMNS = ("method", "k", "seed", "time_limit")
# Label, colour (safe for colour-blind readers) and marker.
_METHOD_STYLES = {
    "evns": ("evns (rss default)", RED, "o"),
    "greedy": ("greedy", "#e69f00", "s"),
    "evns-paper": ("evns-paper (EVNS)", BLUE, "D"),
    "degree": ("degree (DC-TR)", "#777777", "^"),
    "betweenness": ("betweenness (BC-TR)", "#56b4e9", "v"),
    "ga": ("ga (GA)", "#009e73", "P"),
    "greedy1": ("greedy1 (Greedy1)", "#cc79a7", "X"),
    "rlns": ("rlns (RLNS)", "#009e73", "^"),
    "elns": ("elns (ELNS)", "#cc79a7", "v"),
    "evns0": ("evns0 (EVNS0)", "#56b4e9", "P"),
}


def runs_table(rows: Sequence[JsonObject], *figures: str) -> pl.DataFrame:
    """Make a table with a line for each trial: what was asked, these figures, and how it ended."""
    names = (*_DISRUPTION_COLUMNS, *_SEARCH_COLUMNS, *figures, "seconds", "stop_reason")
    columns = {name: [row.get(name) for row in rows] for name in names}
    return pl.DataFrame(columns, strict=False)


def with_bound(runs: pl.DataFrame) -> pl.DataFrame:
    """Add the bound that `evns` proved as if it were a method. It bounds H, not r_A or r_F."""
    bounds = runs.filter(method="evns").select(
        *_DISRUPTION_COLUMNS, "k", "seed", method=pl.lit(BOUND), objective="upper_bound"
    )
    return pl.concat([runs, bounds], how="diagonal")


def mean_best_worst(column: str) -> list[pl.Expr]:
    """Sum a column up over the repeats, by the paper's three figures. The highest is the best."""
    values = pl.col(column)
    return [
        values.mean().alias(f"{column}_mean"),
        values.max().alias(f"{column}_best"),
        values.min().alias(f"{column}_worst"),
    ]


def fitness() -> pl.Expr:
    """Return the fitness of the paper's Table 4: r_A + r_F, which is twice H."""
    return (2 * pl.col("objective")).alias("fitness")


def style(method: str) -> LineStyle:
    """Return how a method's line is drawn, the same in every figure."""
    if method == BOUND:
        return {"label": BOUND, "color": "black", "linestyle": "--", "linewidth": 1}
    label, color, marker = _METHOD_STYLES[method]
    return {"label": label, "color": color, "marker": marker, "markersize": 4, "linewidth": 1.3}


def panels(title: str, labels: Sequence[tuple[str, str]]) -> tuple[Figure, list[Axes]]:
    """Make a figure with a row of plots, one for each pair of axis labels."""
    figure = Figure(figsize=(3 + 2.8 * len(labels), 4.2), layout="constrained")
    figure.suptitle(title)
    plots = list(figure.subplots(1, len(labels), squeeze=False)[0])
    for plot, (x_label, y_label) in zip(plots, labels, strict=True):
        plot.set(xlabel=x_label, ylabel=y_label)
        plot.spines[["top", "right"]].set_visible(False)
        plot.grid(color="#e8e8e8")
        plot.set_axisbelow(True)
    return figure, plots


def legend_below(figure: Figure) -> None:
    """Put one legend under all the plots, with the entries of the last."""
    handles, labels = figure.axes[-1].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=4, frameon=False)
