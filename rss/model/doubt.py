# TEMPORARY
from rss.model.reading import Doubt, Effect

__all__ = ["Doubt", "Effect"]
