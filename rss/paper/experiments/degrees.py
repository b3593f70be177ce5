"""The paper's Table 1 and Figure 8: the size of the network and its degree distributions.

A product's degree is its number of suppliers, and a supplier's is its number of products.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from scipy.optimize import minimize
from scipy.sparse import csr_array
from scipy.special import logsumexp, softmax

from rss.model.network import Indices, Numbers
from rss.paper.experiments.presentation import BLUE, RED, panels
from rss.paper.experiments.study import Study

_FEWEST_DISTINCT_DEGREES = 3  # two parameters fit any two
_SUPPORT = 20  # the law is normalised up to this many times the highest degree
_LONGEST_CUTOFF = 1e6


@dataclass(frozen=True)
class PowerLaw:
    """P(d) proportional to d^-exponent exp(-d / cutoff), for d from 1."""

    exponent: float
    cutoff: float
    ks_distance: float  # the widest gap between the fitted and the observed cumulative shares
    shares: Numbers  # P(1), P(2), ...


@dataclass(frozen=True)
class _Distribution:
    """The degrees of one kind of node. Nodes with no edge are left out."""

    node: str  # "product" or "supplier"
    degrees: Indices  # each one that occurs, in rising order
    counts: Indices  # how many nodes have it
    fit: PowerLaw | None

    @classmethod
    def of(cls, node: str, edges: csr_array) -> "_Distribution":
        """Count the entries in each row of a matrix, and fit the law to them."""
        degrees = np.diff(edges.indptr)
        degrees = degrees[degrees > 0]
        distinct, counts = np.unique(degrees, return_counts=True)
        return cls(node, distinct, counts, fit_truncated_power_law(degrees))

    @property
    def shares(self) -> Numbers:
        """The share of the nodes that has each of `degrees`."""
        return self.counts / self.counts.sum()


def run(study: Study) -> None:
    """Write the network's counts, and the degrees of its products and suppliers with their fits."""
    network = study.network
    sizes = network.counts() | {"demand_edges": len(network.products)}
    table = pl.DataFrame({"item": list(sizes), "count": list(sizes.values())})
    study.write_table("table1-network", table, "Table 1. The network")

    distributions = [
        _Distribution.of("product", network.sources),
        _Distribution.of("supplier", network.supplies),
    ]
    study.write_table("figure8-degrees", _points_table(distributions))
    title = "Figure 8. Truncated power laws fitted to the degrees"
    study.write_table("figure8-fits", _fits_table(distributions), title)

    labels = [
        ("Suppliers of a product, $d$", "Share of products"),
        ("Products of a supplier, $d$", "Share of suppliers"),
    ]
    figure, plots = panels("Degree distributions", labels)
    for plot, distribution in zip(plots, distributions, strict=True):
        _draw(plot, distribution)
    study.write_figure("figure8-degrees", figure)


def _points_table(distributions: list[_Distribution]) -> pl.DataFrame:
    """Make a table with a row for each degree that occurs."""
    rows = []
    for each in distributions:
        points = zip(each.degrees.tolist(), each.counts.tolist(), each.shares.tolist(), strict=True)
        for degree, count, share in points:
            fitted_share = each.fit.shares[degree - 1] if each.fit else None
            rows.append((each.node, degree, count, share, fitted_share))
    return pl.DataFrame(rows, ["node", "degree", "count", "share", "fitted_share"], orient="row")


def _fits_table(distributions: list[_Distribution]) -> pl.DataFrame:
    """Make a table with a row for each kind of node. It is empty where no law could be fitted."""
    rows: list[tuple[str | float | None, ...]] = []
    for each in distributions:
        if each.fit:
            rows.append((each.node, each.fit.exponent, each.fit.cutoff, each.fit.ks_distance))
        else:
            rows.append((each.node, None, None, None))
    return pl.DataFrame(rows, ["node", "exponent", "cutoff", "ks_distance"], orient="row")


def fit_truncated_power_law(degrees: Indices) -> PowerLaw | None:
    """Fit the law to positive degrees by maximum likelihood. Return None if they vary too little.

    log P(d) is linear in two features, log d and d / mean. Their weights are the exponent and
    mean / cutoff, and the negative log-likelihood is convex in them.
    """
    if len(np.unique(degrees)) < _FEWEST_DISTINCT_DEGREES:
        return None
    mean = degrees.mean()
    support = np.arange(1, _SUPPORT * degrees.max() + 1)
    features = np.stack([np.log(support), support / mean])
    observed = features[:, degrees - 1].mean(axis=1)

    def cost_and_gradient(weights: Numbers) -> tuple[float, Numbers]:
        """Return the mean negative log-likelihood, and its gradient."""
        logits = -weights @ features
        expected = features @ softmax(logits)
        return weights @ observed + logsumexp(logits), observed - expected

    bounds = [(None, None), (mean / _LONGEST_CUTOFF, None)]
    weights = minimize(cost_and_gradient, [1.0, 1.0], jac=True, bounds=bounds, tol=1e-12).x
    fitted_shares = softmax(-weights @ features)
    observed_shares = np.bincount(degrees - 1, minlength=len(support)) / len(degrees)
    return PowerLaw(
        exponent=float(weights[0]),
        cutoff=float(mean / weights[1]),
        ks_distance=float(np.abs(np.cumsum(fitted_shares - observed_shares)).max()),
        shares=fitted_shares[: degrees.max()],
    )


def _draw(plot: Axes, distribution: _Distribution) -> None:
    """Draw the observed shares as points and the fit as a line, on logarithmic axes."""
    degrees, shares, fit = distribution.degrees, distribution.shares, distribution.fit
    plot.plot(degrees, shares, "o", color=BLUE, markersize=3.5, label="observed")
    if fit:
        law = f"fit: $d^{{{-fit.exponent:.2f}}}\\,e^{{-d/{fit.cutoff:.1f}}}$"
        plot.plot(np.arange(len(fit.shares)) + 1, fit.shares, color=RED, label=law)
    if len(degrees):
        plot.set(xscale="log", yscale="log", ylim=(shares.min() / 3, None))
    plot.legend(frameon=False, loc="lower left")
