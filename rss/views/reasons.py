"""The reasons for a plan, and chains of knock-on failures."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from rss.views.blocks import GAP, Options, Table, Text, View, more
from rss.views.phrases import listed, lost, substitute
from rss.wording import amount, counted

if TYPE_CHECKING:
    from rss.analysis.knock_on import Chain
    from rss.analysis.reasons import Products, Reason, Reasons
    from rss.model.plan import Pick, Plan

_LINES_SHOWN = 10
_NAMES_SHOWN = 8


def view(reasons: Reasons, options: Options) -> View:
    """One row for each pick."""
    yield Text(f"Reasons for {counted(len(reasons.suppliers), 'pick')}", strong=True)
    if shown := reasons.suppliers[: options.top or _LINES_SHOWN]:
        columns = {
            "Supplier": [reason.label for reason in shown],
            "Restores": [f"{reason.restored_products:,}" for reason in shown],
            "Fills": [listed([m.label for m in reason.fills], 2) for reason in shown],
            "Lost without it": [" and ".join(lost(reason.without)) for reason in shown],
            "Best substitute": [r.substitute.label if r.substitute else "none" for r in shown],
        }
        yield from (GAP, Table.of(columns, len(reasons.suppliers)))
    yield from (GAP, Text(still_broken(reasons)))


def in_detail(plan: Plan, reasons: Reasons) -> View:
    """A paragraph for each pick, and what stays broken."""
    names = {reason.id: reason.label for reason in reasons.suppliers}
    for pick, reason in zip(plan.suppliers, reasons.suppliers, strict=True):
        yield from (GAP, *_pick(pick, reason, names))
    yield from (GAP, Text(still_broken(reasons), strong=True))
    yield from _products(reasons.still_orphaned, indent=1)
    if reasons.beyond_help:
        yield Text(beyond_help(reasons), indent=1)
    yield from chains(reasons.chains)
    if reasons.nearest:
        yield GAP
        yield Table(
            ("Nearest to being filled", "Cost", "Further suppliers to help"),
            [
                (m.label, amount(m.cost), listed([s.label for s in m.suppliers], _NAMES_SHOWN))
                for m in reasons.nearest
            ],
        )


def still_broken(reasons: Reasons) -> str:
    left = reasons.still_orphaned
    if not left:
        return "Nothing stays orphaned."
    products = counted(sum(len(entry.products) for entry in left), "product")
    knock_on = sum(len(entry.knock_on) for entry in left)
    part = f" ({knock_on:,} knock-on)" if knock_on else ""
    return f"Still orphaned: {products}{part} of {counted(len(left), 'manufacturer')}."


def beyond_help(reasons: Reasons) -> str:
    return f"{reasons.beyond_help:,} cannot be restored by any supplier that may be helped."


def chains(some: Iterable[Chain | None], title: str = "Knock-on chains") -> View:
    if found := [chain for chain in some if chain]:
        yield from (GAP, Text(f"{title} (each lacks the next):"))
        yield from (Text(" <- ".join(chain.steps()), indent=1) for chain in found)


def _pick(pick: Pick, reason: Reason, names: dict[str, str]) -> View:
    yield Text(f"{pick.rank}. {reason.label} ({pick.gain:+.4f})", strong=True)
    yield Text(f"Restores {counted(reason.restored_products, 'product')}", indent=1)
    yield from _products(reason.restores, indent=2)
    for filled in reason.fills[:_LINES_SHOWN]:
        others = listed([names[other] for other in filled.with_picks], _NAMES_SHOWN)
        how = (" (knock-on)" if filled.knock_on else "") + (f", with {others}" if others else "")
        yield Text(f"Fills {filled.label}{how}", indent=1)
    yield from more(len(reason.fills) - _LINES_SHOWN, indent=1)
    if reason.chain:
        yield Text(f"Restarts a chain: {' <- '.join(reason.chain.steps())}", indent=1)
    at_stake = " and ".join(lost(reason.without))
    yield Text(f"Lost without it: {at_stake} (objective {0 - reason.without.loss:+.4f})", indent=1)
    line = "none"
    if swap := reason.substitute:
        line = f"{swap.label}, which {substitute(reason)} (objective {0 - swap.loss:+.4f})"
    yield Text(f"Best substitute: {line}", indent=1)


def _products(entries: list[Products], indent: int) -> View:
    for entry in entries[:_LINES_SHOWN]:
        knock_on = set(entry.knock_on)
        direct = [part for part in entry.products if part not in knock_on]
        for how, parts in (("", direct), (" (knock-on)", entry.knock_on)):
            if parts:
                yield Text(f"{entry.label}{how}: {listed(parts, _NAMES_SHOWN)}", indent=indent)
    yield from more(len(entries) - _LINES_SHOWN, indent=indent)
