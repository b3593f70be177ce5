"""Table 1 and Figure 8: the size of the network and its degree distributions."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

from rss.model.network import Indices, Numbers
from rss.paper.experiments.figures import BLUE, RED, panels
from rss.paper.experiments.study import Study

_FEWEST_DISTINCT_DEGREES = 3  # two parameters fit any two
_SUPPORT = 20  # the law is normalised up to this many times the highest degree
_LONGEST_CUTOFF = 1e6


@dataclass(frozen=True)
class Fit:
    """P(d) proportional to d^-exponent exp(-d / cutoff), for d from 1."""

    exponent: float
    cutoff: float
    ks_distance: float  # the widest gap between the fitted and the observed cumulative shares
    shares: Numbers  # P(1), P(2), ...


def run(study: Study) -> None:
    network, counts = study.network, study.network.counts()
    sizes = counts | {"demand_edges": counts["products"]}
    table = pl.DataFrame({"item": list(sizes), "count": list(sizes.values())})
    study.write_table("table1-network", table, "Table 1. The network")

    sides = {"product": network.sources, "supplier": network.supplies}
    figure, plots = panels(
        "Degree distributions",
        [
            ("Suppliers of a product, $d$", "Share of products"),
            ("Products of a supplier, $d$", "Share of suppliers"),
        ],
    )
    points, fits = [], []
    for plot, (node, edges) in zip(plots, sides.items(), strict=True):
        degrees = np.diff(edges.indptr)
        degrees = degrees[degrees > 0]
        seen, nodes = np.unique(degrees, return_counts=True)
        fit = fit_truncated_power_law(degrees)
        _draw(plot, seen, nodes / len(degrees), fit)
        points += [
            (node, degree, count, count / len(degrees), fit and fit.shares[degree - 1])
            for degree, count in zip(seen.tolist(), nodes.tolist(), strict=True)
        ]
        fits.append((node, *((fit.exponent, fit.cutoff, fit.ks_distance) if fit else [None] * 3)))
    study.write_table(
        "figure8-degrees",
        pl.DataFrame(points, ["node", "degree", "count", "share", "fitted_share"], orient="row"),
    )
    study.write_table(
        "figure8-fits",
        pl.DataFrame(fits, ["node", "exponent", "cutoff", "ks_distance"], orient="row"),
        "Figure 8. Truncated power laws fitted to the degrees",
    )
    study.write_figure("figure8-degrees", figure)


def fit_truncated_power_law(degrees: Indices) -> Fit | None:
    """The maximum-likelihood fit to positive degrees; None if they vary too little."""
    if len(np.unique(degrees)) < _FEWEST_DISTINCT_DEGREES:
        return None
    support, mean = np.arange(1, _SUPPORT * degrees.max() + 1), degrees.mean()
    features = np.stack([np.log(support), support / mean])
    observed = features[:, degrees - 1].mean(axis=1)

    def surprise(parameters: Numbers) -> tuple[float, Numbers]:
        """The mean negative log-likelihood, which is convex, and its gradient."""
        logits = -parameters @ features
        return parameters @ observed + logsumexp(logits), observed - features @ softmax(logits)

    bounds = [(None, None), (mean / _LONGEST_CUTOFF, None)]
    best = minimize(surprise, [1.0, 1.0], jac=True, bounds=bounds, tol=1e-12).x
    shares = softmax(-best @ features)
    seen = np.bincount(degrees - 1, minlength=len(support)) / len(degrees)
    distance = np.abs(np.cumsum(shares - seen)).max()
    return Fit(float(best[0]), float(mean / best[1]), float(distance), shares[: degrees.max()])


def _draw(plot: Axes, degrees: Indices, shares: Numbers, fit: Fit | None) -> None:
    plot.plot(degrees, shares, "o", color=BLUE, markersize=3.5, label="observed")
    if fit:
        law = f"fit: $d^{{{-fit.exponent:.2f}}}\\,e^{{-d/{fit.cutoff:.1f}}}$"
        plot.plot(np.arange(len(fit.shares)) + 1, fit.shares, color=RED, label=law)
    if len(degrees):
        plot.set(xscale="log", yscale="log", ylim=(shares.min() / 3, None))
    plot.legend(frameon=False, loc="lower left")
