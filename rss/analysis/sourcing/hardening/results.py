"""What `rss.harden` gives."""

from dataclasses import dataclass

from rss.model.missing import Missing
from rss.model.plan import Metrics
from rss.model.result import Record, Result


@dataclass(frozen=True)
class ProductGain(Record):
    manufacturer: str  # its id
    manufacturer_name: str
    product: str
    gain: float  # in the mean objective
    saved_value: float | None  # in the mean scenario; None without a horizon and values per day


@dataclass(frozen=True)
class NewSource(ProductGain):
    """Its gain and savings come on top of those of the sources ranked before it."""

    supplier: str  # its id
    supplier_name: str
    rank: int
    saved_days: float | None
    reason: str
    shares: list[str]  # as for a lead


@dataclass(frozen=True)
class Trial(Record):
    """Means over some scenarios."""

    scenarios: int
    before: Metrics
    after: Metrics
    obvious_rule: Metrics  # with a second source for the heaviest single-sourced products instead
    gain_error: float | None  # the standard error of the mean gain; None for a single scenario
    saved_value: float | None
    saved_days: float | None


@dataclass(frozen=True)
class Hardening(Trial, Result):
    """What `rss.harden` gives. Its own figures are for the scenarios that it chose on."""

    sources: list[NewSource]
    upper_bound: float  # proven, on the mean objective with any n sources
    optimal: bool
    fresh: Trial  # on as many further scenarios
    independent: list[ProductGain]  # no firm covers these: what a source that never fails would add
    n: int
    draw: str
    description: str
    seed: int
    theta: float
    cascade: bool
    horizon: float | None
    missing: tuple[Missing, ...]
    notes: list[str]
