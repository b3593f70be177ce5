"""`write_report`: gathers what the report says and draws, and writes it as one HTML page.

There is one page for plans with and without a horizon. Both open with the decision, the main
figures, the map and the picks. A schedule adds the loss over time, the teams and who stops, and
with units what runs out. A plan without a horizon adds what stays broken, the recovery curve, the
grid and the flow.

The page needs no script and loads nothing, so it can be mailed and printed as it is.
"""

from datetime import datetime
from pathlib import Path

from rss.analysis.reasons.explaining import explain
from rss.analysis.reasons.results import Reasons
from rss.files import checked_page, write_text
from rss.model.days import as_of_plan
from rss.model.draws import band_of
from rss.model.network import SupplyNetwork
from rss.model.plan import Plan
from rss.model.stakes import stakes_of
from rss.progress import Progress, silent
from rss.report.charts import loss_chart, teams_chart
from rss.report.curve_chart import curve_chart
from rss.report.leads import shortlist
from rss.report.places_map import places_map
from rss.report.product_grid import product_grid, tiles
from rss.report.subgraph import subgraph
from rss.report.template import render
from rss.solver.conditions import with_free_choice
from rss.solver.request import Request
from rss.views import picks
from rss.views.briefing import briefing_of
from rss.views.conditions import has_conditions
from rss.views.decision import decision_of, shortages_of_plan
from rss.views.first_page import first_page_of
from rss.views.plan import plan_subject
from rss.views.tables import with_currency

_PICKS_IN_SUMMARY = 12


def write_report(
    network: SupplyNetwork,
    plan: Plan,
    path: str | Path,
    *,
    name: str | None = None,
    progress: Progress = silent,
) -> Path:
    """Write a plan and its reasons as one HTML page that works offline, and return its path.

    Args:
        network: The network that the plan was made for, with the same disruption.
        plan: From `solve` or `Graph.optimize`. Without a horizon, the recovery curve on the
            page takes a few further searches, within what is left of the plan's time limit.
        path: Ends in .html. An older page is replaced only by a finished one.
        name: Of the network, for the title.
        progress: Called with a message and the share done.
    """
    path = checked_page(path)
    network = as_of_plan(network, plan)
    progress("Finding the reasons", None)
    reasons = explain(network, plan)
    plan = _with_cost_of_conditions(network, plan, progress)
    write_text(path, _page(network, plan, reasons, name, progress))
    return path


def _with_cost_of_conditions(network: SupplyNetwork, plan: Plan, progress: Progress) -> Plan:
    """Search for what a plan's conditions cost, if it was stored without that figure."""
    if not has_conditions(plan) or plan.unforced_objective is not None:
        return plan
    priced = with_free_choice(Request.of_plan(network, plan), plan, progress)
    was_interrupted = priced.stop_reason != plan.stop_reason
    if was_interrupted:  # the search catches Ctrl-C, but the user wants no report then
        raise KeyboardInterrupt
    return priced


def _page(
    network: SupplyNetwork, plan: Plan, reasons: Reasons, name: str | None, progress: Progress
) -> str:
    """Lay out each part that applies to the plan, and fill the template. It skips what is None."""
    decision = decision_of(network, plan, reasons)
    leads = shortlist(network, plan, progress)
    places = places_map(network, plan)
    shortages = shortages_of_plan(network, plan)

    curve = grid = squares = flow = loss = None
    effect = decision.effect
    if effect:
        curve = curve_chart(network, plan, effect.before, progress)
    if effect and not network.has_units:  # these would draw each line of the bill
        flow = subgraph(reasons.suppliers)
        # A stale plan of a large network has kept only the products that were hit.
        if len(network.products) == network.totals.products:
            grid = product_grid(network, effect)
            squares = tiles(effect.manufacturers)
    if not effect:
        loss = loss_chart(reasons.timeline, plan.currency, band_of(network, plan))

    return render(
        "page.html",
        name=name,
        plan=plan,
        reasons=reasons,
        effect=effect,
        subject=plan_subject(plan, None),
        first_page=first_page_of(network, plan, reasons, shortages),
        briefing=briefing_of(network, plan, reasons, decision, shortages),
        first_picks=picks.for_summary(plan, places.towns if places else {}, _PICKS_IN_SUMMARY),
        ignores_tiers=network.has_tiers and not plan.cascade,
        has_units=network.has_units,
        has_transit=bool(network.shipments) or "lead_days" in network.given,
        has_day_values=bool(stakes_of(network).line_value.any()),
        budget_title=with_currency("Budget", plan.cost_currency),
        leads=leads,
        places=places,
        loss=loss,
        teams=teams_chart(plan),
        curve=curve,
        grid=grid,
        tiles=squares,
        flow=flow,
        written=datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %Z"),
    )
