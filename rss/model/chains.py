# TEMPORARY
from rss.model.damage import Cause, trace

__all__ = ["Cause", "trace"]
