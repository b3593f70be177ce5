"""The look that the figures share."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rss.paper.experiments.tables import BOUND

BLUE, RED = "#0072b2", "#d55e00"
FITNESS_LABEL = "Fitness, $r_A + r_F$"

# Label, colour (safe for colour-blind readers) and marker.
_METHODS = {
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


def style(method: str) -> dict[str, Any]:
    if method == BOUND:
        return {"label": BOUND, "color": "black", "linestyle": "--", "linewidth": 1}
    label, color, marker = _METHODS[method]
    return {"label": label, "color": color, "marker": marker, "markersize": 4, "linewidth": 1.3}


def panels(title: str, labels: Sequence[tuple[str, str]]) -> tuple[Figure, list[Axes]]:
    """A row of plots, one for each pair of axis labels."""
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
    """One legend, from the last plot."""
    entries = figure.axes[-1].get_legend_handles_labels()
    figure.legend(*entries, loc="outside lower center", ncols=4, frameon=False)
