"""TEMPORARY: use rss.analysis.reasons.results, and rss.model.days.days_after."""

from rss.analysis.reasons.results import Day, Reason, ScheduleReasons
from rss.analysis.reasons.visits import helped_back

VisitReason = Reason
__all__ = ["Day", "ScheduleReasons", "VisitReason", "helped_back"]
