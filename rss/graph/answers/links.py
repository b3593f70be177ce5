"""Write a plan's FORECASTS and SHORT_OF, in place of those of its event's earlier plans."""

from collections import defaultdict
from typing import NamedTuple

from rss.analysis.shortages import ShortNeed
from rss.graph.answers.nodes import AnswerNodes
from rss.graph.answers.plan_answers import PlanAnswers
from rss.graph.connection import Transaction
from rss.graph.cypher_fragments import Layout
from rss.graph.history.plan_nodes import PlanProperties
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import Properties
from rss.messages import stored_answers as messages

_MOST_SHORTAGES = 50_000  # what one transaction holds on a small server, beside the rest
_LINKS_IN_A_QUERY = 5_000


class _AnswerLinks(NamedTuple):
    """The links of one type."""

    rows: list[tuple[str, Properties]]  # the element id of each one's end, and its properties
    without_node: list[str]  # the names of those that are hit, and have no node to link to
    left_out: int = 0  # how many more there are than one transaction holds


def store_links(
    store: NetworkStore, tx: Transaction, answers: PlanAnswers, plan_id: str, linked_picks: int
) -> None:
    """Link a new plan to all that is hit, and warn of what has no node."""
    nodes = AnswerNodes(store, tx, answers.outcome.network)
    forecasts = _forecasts(answers, nodes)
    shortages = _shortages(store, answers, nodes)
    _warn_of_missing_nodes(store, "manufacturer", forecasts.without_node)
    _warn_of_missing_nodes(store, "product", shortages.without_node)

    properties = _how_to_know_nodes(store.layout)
    properties["link_count"] = linked_picks + len(forecasts.rows) + len(shortages.rows)
    properties["unlinked_forecasts"] = len(forecasts.without_node)
    properties["unlinked_shortages"] = len(shortages.without_node) + shortages.left_out
    store.run(tx, "internal/renew_answers", id=plan_id, properties=properties)
    for link_type, links in (("FORECASTS", forecasts), ("SHORT_OF", shortages)):
        for first in range(0, len(links.rows), _LINKS_IN_A_QUERY):
            rows = links.rows[first : first + _LINKS_IN_A_QUERY]
            store.run(tx, "internal/create_answers", {"type": link_type}, id=plan_id, rows=rows)


def _how_to_know_nodes(layout: Layout) -> PlanProperties:
    """Return the labels and keys by which the ready queries tell the network's nodes."""
    suppliers = layout.node_kinds["supplier"]
    return PlanProperties(
        supplier_labels=[each.label for each in suppliers],
        supplier_keys=[each.key for each in suppliers],
        node_labels=sorted({"RssItem", *(each.label for each in layout.all_labels)}),
        node_keys=sorted({key for each in layout.all_labels for key in (each.key, each.name)}),
    )


def _forecasts(answers: PlanAnswers, nodes: AnswerNodes) -> _AnswerLinks:
    """Give each forecast its node."""
    links = _AnswerLinks([], [])
    for row, properties in answers.forecasts.items():
        node = nodes.of_row(row)
        if node is None:
            links.without_node.append(properties["id"])
        else:
            links.rows.append((node, properties))
    return links


def _shortages(store: NetworkStore, answers: PlanAnswers, nodes: AnswerNodes) -> _AnswerLinks:
    """Make one link for each node whose part goes missing, the earliest first."""
    parts = answers.parts
    needs_of: dict[str, list[ShortNeed]] = defaultdict(list)
    without_node = set()
    for need, node in zip(parts.needs, nodes.of_needs(parts.needs), strict=True):
        if node is None:
            without_node.add(parts.name_of(need))
        else:
            needs_of[node].append(need)
    if len(needs_of) > _MOST_SHORTAGES:
        store.warn(messages.only_some_shortages_are_linked(_MOST_SHORTAGES, len(needs_of)))

    rows = []
    for rank, node in enumerate(list(needs_of)[:_MOST_SHORTAGES], start=1):
        rows.append((node, parts.properties(needs_of[node]) | {"rank": rank}))
    return _AnswerLinks(rows, sorted(without_node), left_out=len(needs_of) - len(rows))


def _warn_of_missing_nodes(store: NetworkStore, section: str, names: list[str]) -> None:
    """Name those that are hit and have no node. A graph need have no nodes for a section."""
    if names and section in store.layout.node_kinds:
        store.warn(messages.answers_have_no_nodes(section, names))
