# TEMPORARY
from rss.model.attributes import attribute, attribute_names
from rss.model.event import at_random, disrupted_positions, targeted

__all__ = ["at_random", "attribute", "attribute_names", "disrupted_positions", "targeted"]
