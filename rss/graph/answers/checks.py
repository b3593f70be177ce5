"""Say what keeps the answers of the current plan from being the whole truth today."""

from rss.errors import DatabaseError
from rss.graph.connection import Transaction
from rss.graph.history.plan_nodes import PlanProperties, read_plan_nodes
from rss.graph.plans import is_stale
from rss.graph.store.network_store import NetworkStore
from rss.graph.store.schema import NetworkRecord
from rss.messages import stored_answers as messages


def checked_plan(
    store: NetworkStore, tx: Transaction, record: NetworkRecord, query: str
) -> PlanProperties:
    """Return the current plan for a query that shows its answers, and warn of what they miss.

    Raises:
        DatabaseError: There is no plan, or it has no answers.
    """
    plans = read_plan_nodes(store, tx)
    if not plans:
        raise DatabaseError(messages.query_needs_a_plan(query))
    plan = plans[-1]
    if "link_count" not in plan:
        raise DatabaseError(messages.plan_has_no_answers(plan["id"]))

    if is_stale(store, tx, record, plan):
        store.warn(messages.answers_are_stale(plan["id"]))
    if plan["leaves_out_tiers"]:
        store.warn(messages.answers_leave_out_tiers(plan["id"]))
    if query == "shortages":
        _warn_of_unlinked(store, plan["id"], "product", plan["unlinked_shortages"])
    elif query != "why":
        _warn_of_unlinked(store, plan["id"], "manufacturer", plan["unlinked_forecasts"])
    is_cut = store.one_row(tx, "internal/count_answers", id=plan["id"])["has_cut_lists"]
    if is_cut and query == "depends":
        store.warn(messages.answers_name_only_some_suppliers(plan["id"]))
    warn_of_lost_links(store, tx)
    return plan


def _warn_of_unlinked(store: NetworkStore, plan_id: str, section: str, count: int) -> None:
    """Warn that rows are missing, since a plan could not be linked to so many of a section."""
    if count and section in store.layout.node_kinds:
        store.warn(messages.answers_are_not_all_linked(plan_id, count))
    elif count:
        store.warn(messages.mapping_names_no_nodes_for_answers(section))


def warn_of_lost_links(store: NetworkStore, tx: Transaction) -> None:
    """Warn if the current plan has fewer links than it was stored with."""
    plans = read_plan_nodes(store, tx)
    if not plans or "link_count" not in plans[-1]:
        return
    plan = plans[-1]
    lost = plan["link_count"] - store.one_row(tx, "internal/count_answers", id=plan["id"])["links"]
    if lost > 0:
        store.warn(messages.answers_have_lost_links(plan["id"], lost, plan["link_count"]))
