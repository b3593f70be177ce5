"""What a load does to the stored chances, shares and ranges: a newer answer takes their place."""

from rss.graph.sync.difference import Difference
from rss.model.columns import COLUMNS, UNCERTAIN_COLUMNS
from rss.model.network import changed_uncertainty
from rss.model.reading import answers_of


def drop_outdated_answers(difference: Difference) -> None:
    """Add to a load's updates the removal of what its answers outdate."""
    network, stored = difference.network, difference.stored
    if stored.given.keys().isdisjoint(UNCERTAIN_COLUMNS):
        return
    answers = answers_of(network)
    has_flag = network.is_given("disrupted")
    down = stored.disrupted.copy()
    news = {}
    for index, at in enumerate(difference.suppliers.stored_at.tolist()):
        if at >= 0:
            down[at] = network.disrupted[index] if has_flag[index] else down[at]
            news[at] = answers.get(network.suppliers[index], {})
    updates = difference.suppliers.updates
    for at, values in changed_uncertainty(stored, down, news).items():
        for name, value in values.items():
            if value is None:
                updates.properties[at][COLUMNS[name].graph_property] = None
                updates.changed[at][name] = None
