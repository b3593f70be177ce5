"""Why each supplier is in a plan, and what the plan leaves broken."""

# TEMPORARY: import from `results` and `explaining`.
from rss.analysis.reasons.explaining import explain, plan_positions
from rss.analysis.reasons.results import Products, Reason, Reasons

__all__ = ["Products", "Reason", "Reasons", "explain", "plan_positions"]
