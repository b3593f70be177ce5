"""Gather what the page shows, fill the template and write the file."""

import os
from datetime import datetime
from pathlib import Path
from typing import Any

from rss.analysis.reasons import explain
from rss.errors import UsageError
from rss.metrics import assess
from rss.model.network import SupplyNetwork
from rss.model.plan import Plan
from rss.progress import Progress, silent
from rss.report.chart import curve_chart
from rss.report.states import product_map, tallies, tiles
from rss.report.subgraph import subgraph
from rss.report.template import render


def write_report(
    network: SupplyNetwork,
    plan: Plan,
    path: str | Path,
    *,
    name: str | None = None,
    progress: Progress = silent,
) -> Path:
    """Write the page for a plan that was made for this network. `name` goes into its title.

    The recovery curve on the page takes a few further searches.
    """
    path = checked_path(path)
    html = render(_content(network, plan, progress) | {"name": name})
    draft = path.with_name(f".rss-report-{os.getpid()}.tmp")
    try:
        draft.write_text(html, encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        draft.unlink(missing_ok=True)
    return path


def checked_path(path: str | Path) -> Path:
    """Refuses early what could not be written, or would overwrite something other than a page."""
    path = Path(path).expanduser()
    if path.suffix.lower() not in (".html", ".htm") or path.is_dir():
        raise UsageError(f"The report is a web page: name a file ending in .html, not '{path}'.")
    if not path.parent.is_dir():
        raise UsageError(f"There is no folder '{path.parent}' for the report. Create it first.")
    return path


def _content(network: SupplyNetwork, plan: Plan, progress: Progress) -> dict[str, Any]:
    progress("Finding the reasons", None)
    reasons = explain(network, plan)
    down = network.disrupted & ~network.flags_for(pick.id for pick in plan.suppliers)
    before = assess(network, cascade=plan.cascade)
    after = assess(network, down, cascade=plan.cascade)
    direct = assess(network)
    products, manufacturers = tallies(before, after, direct)
    return {
        "plan": plan,
        "reasons": reasons,
        "picks": list(zip(plan.suppliers, reasons.suppliers, strict=True)),
        "rank_of": {pick.id: pick.rank for pick in plan.suppliers},
        "top_gain": max((pick.gain for pick in plan.suppliers if pick.gain > 0), default=1),
        "shows_cost": plan.budget is not None
        or (network.recovery_cost[network.disrupted] != 1).any(),
        "weighted": any(
            len(set(w.tolist())) > 1 for w in (network.product_weight, network.manufacturer_weight)
        ),
        "suppliers": len(network.suppliers),
        "disrupted": int(network.disrupted.sum()),
        "ignores_tiers": network.has_tiers and not plan.cascade,
        "products": products,
        "manufacturers": manufacturers,
        "chart": curve_chart(network, plan, progress),
        "map": product_map(network, before, after),
        "tiles": tiles(manufacturers),
        "graph": subgraph(reasons.suppliers),
        "written": datetime.now().astimezone().strftime("%Y-%m-%d %H:%M %Z"),
    }
