# TEMPORARY
from rss.model.days import missing_values, share_notes
from rss.model.plan import Missing

__all__ = ["Missing", "missing_values", "share_notes"]
