"""Find the piecewise linear lines of a cycle of firms, by asking for their days at some horizons.

`timeline.py` needs each firm's lost days as a function of the horizon. A cycle can be solved only
for given horizons, though for many at once. So each span between two known horizons is tried at a
point inside, and is split there if it turns out to be bent. The lines never fall, but may jump.
"""

from collections.abc import Callable

import numpy as np

from rss.model.network import Indices, Numbers
from rss.model.outage import DAY_TOLERANCE

SPLIT = 0.41421356  # where a span is tried; off its middle, two bends hardly hide each other

# It takes some horizons and days that are lost at least, and returns the days that are lost. Days
# have a row for each horizon and a column for each firm.
LostDays = Callable[[Numbers, Numbers], Numbers]


class TracedLines:
    """The lost days of some firms, which are straight between the horizons.

    Attributes:
        horizons: In rising order.
        days: Horizons x firms.
    """

    def __init__(self, lost_at: LostDays, horizons: Numbers, firms: int, most_spans: int) -> None:
        """Trace the lines.

        Args:
            lost_at: The function to trace.
            horizons: Those to start from, in rising order.
            firms: The number of lines.
            most_spans: A cycle magnifies errors of rounding, which then look like bends. So if more
                spans than these seem bent at once, the slightest bends are passed over.
        """
        self._lost_at = lost_at
        self._most_spans = most_spans
        self._tolerance = DAY_TOLERANCE
        self.horizons = horizons
        self.days = lost_at(horizons, np.zeros((len(horizons), firms)))

        spans = np.arange(len(horizons) - 1)  # each by the position of its start
        while len(spans):
            splits = self._split_if_bent(spans)
            corners = self._add_likely_corners(self._spans_beside(splits))
            spans = self._spans_beside(np.append(splits, corners))

    def _split_if_bent(self, spans: Indices) -> Numbers:
        """Add a horizon inside each of these spans that is bent, and return those horizons."""
        length = np.diff(self.horizons)[spans]
        inside = self.horizons[spans] + SPLIT * length
        at_start = self.days[spans]
        found = self._lost_at(inside, at_start)
        if_straight = at_start + SPLIT * (self.days[spans + 1] - at_start)
        bend = np.abs(found - if_straight).max(axis=1)
        while np.count_nonzero(bend > self._tolerance) > self._most_spans:
            self._tolerance *= 10
        is_bent = (bend > self._tolerance) & (length > DAY_TOLERANCE)
        self._insert(spans[is_bent], inside[is_bent], found[is_bent])
        return inside[is_bent]

    def _add_likely_corners(self, spans: Indices) -> Numbers:
        """Add the horizon at which the spans before and after each of these would meet.

        If a span has only one bend, that is where it lies, which spares some 30 splits. The added
        horizons are returned.
        """
        spans = spans[(spans > 0) & (spans < len(self.horizons) - 2)]
        length = np.diff(self.horizons)
        slopes = np.diff(self.days, axis=0) / length[:, None]
        firm = np.abs(slopes[spans + 1] - slopes[spans - 1]).argmax(axis=1)  # that bends most
        before, within, after = (slopes[spans + offset, firm] for offset in (-1, 0, 1))
        with np.errstate(divide="ignore", invalid="ignore"):
            from_start = length[spans] * (after - within) / (after - before)
        is_inside = (from_start > DAY_TOLERANCE) & (from_start < length[spans] - DAY_TOLERANCE)
        spans = spans[is_inside]
        corners = self.horizons[spans] + from_start[is_inside]
        self._insert(spans, corners, self._lost_at(corners, self.days[spans]))
        return corners

    def _insert(self, spans: Indices, horizons: Numbers, days: Numbers) -> None:
        """Add a horizon inside each of these spans, with its days."""
        self.horizons = np.insert(self.horizons, spans + 1, horizons)
        self.days = np.insert(self.days, spans + 1, days, axis=0)

    def _spans_beside(self, horizons: Numbers) -> Indices:
        """Return the spans that start or end at these horizons."""
        positions = self.horizons.searchsorted(horizons)
        return np.union1d(positions - 1, positions)
