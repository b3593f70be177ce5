"""Gather what the page shows, fill the template and write the file."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from rss.analysis.reasons import Reasons, explain
from rss.files import checked_page, write_text
from rss.model.network import SupplyNetwork
from rss.model.objective import Objective
from rss.model.plan import Plan, Schedule
from rss.progress import Progress, silent
from rss.report.curve_chart import curve_chart
from rss.report.leads import shortlist
from rss.report.places_map import places_map
from rss.report.states import product_map, tallies, tiles
from rss.report.subgraph import subgraph
from rss.report.template import render
from rss.report.time_charts import gantt, loss_chart
from rss.solver.conditions import with_free_choice
from rss.solver.request import request_of
from rss.views.conditions import is_bound
from rss.views.decision import totals


def write_report(
    network: SupplyNetwork,
    plan: Plan,
    path: str | Path,
    *,
    name: str | None = None,
    progress: Progress = silent,
) -> Path:
    """Write a plan and its reasons as one HTML page that works offline. Returns its path.

    Args:
        network: The network that the plan was made for, with the same disruption.
        plan: From `solve` or `Graph.optimize`. Without a horizon, the recovery curve on the
            page takes a few further searches, within what is left of the plan's time limit.
        path: Ends in .html. An older page is replaced only by a finished one.
        name: Of the network, for the title.
        progress: Called with a message and the share done.
    """
    path = checked_page(path)
    progress("Finding the reasons", None)
    reasons: Any = explain(network, plan)
    if is_bound(plan) and plan.unforced_objective is None:  # as the first release stored them
        priced = with_free_choice(request_of(network, plan), plan, progress)
        if priced.stop_reason != plan.stop_reason:
            raise KeyboardInterrupt
        plan = priced
    content = {
        "name": name,
        "network": network,
        "plan": plan,
        "reasons": reasons,
        "leads": shortlist(network, plan, progress),
        "places": places_map(network, plan),
        "written": datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %Z"),
    }
    if isinstance(plan, Schedule):
        charts = {"loss": loss_chart(reasons.timeline), "gantt": gantt(plan)}
        write_text(path, render("schedule/page.html", content | charts))
    else:
        content |= _about_plan(network, plan, reasons, progress)
        write_text(path, render("plan/page.html", content))
    return path


def _about_plan(
    network: SupplyNetwork, plan: Plan, reasons: Reasons, progress: Progress
) -> dict[str, Any]:
    down = network.disrupted & ~network.flags_for(pick.id for pick in plan.suppliers)
    objective = Objective.of_plan(plan)
    before, after = objective.damage(network), objective.damage(network, down)
    products, manufacturers = tallies(before, after, objective.direct.damage(network))
    unseen = totals(network)["products"] - len(network.products)
    products = replace(products, supplied=products.supplied + unseen)
    return {
        "products": products,
        "manufacturers": manufacturers,
        "chart": curve_chart(network, plan, before, progress),
        "map": None if unseen else product_map(network, before, after),
        "tiles": tiles(manufacturers),
        "graph": subgraph(reasons.suppliers),
    }
