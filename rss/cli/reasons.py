"""The reasons for a plan, and chains of knock-on failures, on the terminal and in JSON."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from rss.analysis.phrases import listed, lost, substitute
from rss.cli.output import print_table, say
from rss.wording import amount, counted

if TYPE_CHECKING:
    from rss.analysis.knock_on import Chain
    from rss.analysis.reasons import Products, Reason, Reasons
    from rss.model.plan import Pick, Plan

_LINES_SHOWN = 10
_NAMES_SHOWN = 8


def with_reasons(plan: Plan, reasons: Reasons | None) -> dict[str, Any]:
    """The plan's JSON, with each pick's reasons among its keys."""
    result = plan.to_dict()
    if reasons is None:
        return result
    more = reasons.to_dict()
    pairs = zip(result["suppliers"], more.pop("suppliers"), strict=True)
    return result | {"suppliers": [pick | reason for pick, reason in pairs]} | more


def show_reasons(plan: Plan, reasons: Reasons) -> None:
    names = {reason.id: reason.label for reason in reasons.suppliers}
    for pick, reason in zip(plan.suppliers, reasons.suppliers, strict=True):
        say()
        _show_pick(pick, reason, names)
    say()
    say(still_broken(reasons), bold=True)
    _show_products(reasons.still_orphaned, "  ")
    if reasons.beyond_help:
        say(f"  No supplier that may be helped can restore {reasons.beyond_help:,} of them.")
    show_chains(reasons.chains)
    if reasons.nearest:
        say()
        print_table(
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


def show_chains(chains: Iterable[Chain | None], title: str = "Knock-on chains") -> None:
    found = [chain for chain in chains if chain]
    if found:
        say()
        say(f"{title} (each lacks the next):")
    for chain in found:
        say(f"  {' <- '.join(chain.steps())}")


def show_more(hidden: int, how: str = "--top N, or --json", indent: str = "") -> None:
    if hidden > 0:
        say(f"{indent}... and {hidden:,} more ({how})")


def _show_pick(pick: Pick, reason: Reason, names: dict[str, str]) -> None:
    say(f"{pick.rank}. {reason.label} ({pick.gain:+.4f})", bold=True)
    say(f"  Restores {counted(reason.restored_products, 'product')}")
    _show_products(reason.restores, "    ")
    for filled in reason.fills[:_LINES_SHOWN]:
        others = listed([names[other] for other in filled.with_picks], _NAMES_SHOWN)
        how = (" (knock-on)" if filled.knock_on else "") + (f", with {others}" if others else "")
        say(f"  Fills {filled.label}{how}")
    show_more(len(reason.fills) - _LINES_SHOWN, "--json", "  ")
    if reason.chain:
        say(f"  Restarts a chain: {' <- '.join(reason.chain.steps())}")
    at_stake = " and ".join(lost(reason.without))
    say(f"  Lost without it: {at_stake} (objective {0 - reason.without.loss:+.4f})")
    line = "none"
    if swap := reason.substitute:
        line = f"{swap.label}, which {substitute(reason)} (objective {0 - swap.loss:+.4f})"
    say(f"  Best substitute: {line}")


def _show_products(entries: list[Products], indent: str) -> None:
    for entry in entries[:_LINES_SHOWN]:
        knock_on = set(entry.knock_on)
        if direct := [part for part in entry.products if part not in knock_on]:
            say(f"{indent}{entry.label}: {listed(direct, _NAMES_SHOWN)}")
        if knock_on:
            say(f"{indent}{entry.label} (knock-on): {listed(entry.knock_on, _NAMES_SHOWN)}")
    show_more(len(entries) - _LINES_SHOWN, "--json", indent)
