"""Messages about rationing scarce parts, and about the working behind one part's cover."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message
from rss.wording import counted, did_you_mean, quoted


@message
def rationing_needs_units(to: Audience) -> str:
    return (
        f"{to.option('ration')} shares out units, but this network does not say how many are used. "
        "Load a bill with quantities, the stock, and sales or orders. For plants, a use_per_day of "
        "each part will do."
    )


@message
def rationing_needs_a_horizon(to: Audience) -> str:
    return f"{to.option('ration')} looks ahead in days, so it needs {to.option('horizon')} too."


@message
def rationing_needs_earnings(to: Audience) -> str:
    return (
        f"{to.option('ration')} gives scarce parts to what earns most, but this network does not "
        "say what anything earns. Load sales or orders, or a value_per_day for each plant."
    )


@message
def rationing_is_too_large(to: Audience, stocks: int, lines: int, periods: int) -> str:
    return (
        f"{to.option('ration')} would have to share {counted(stocks, 'stock')} among "
        f"{counted(lines, 'line')} in {counted(periods, 'period')}, which is too much. Each day on "
        f"which a supply changes starts a period. Take a shorter {to.option('horizon')}, or round "
        "the recovery and lead days to whole weeks."
    )


@message
def rationing_was_not_solved(to: Audience, reason: str) -> str:
    return (
        f"The program for {to.option('ration')} could not be solved: {reason} Look for quantities, "
        "stock or values that are billions of times larger than the others."
    )


@message
def unknown_item(to: Audience, name: str, guesses: Sequence[str]) -> str:
    return (
        f"No part, assembly or finished item is called {quoted(name)}{did_you_mean(guesses)}. "
        "Check the spelling."
    )


@message
def item_is_in_no_bill(to: Audience, name: str) -> str:
    return (
        f"{quoted(name)} has stock or sales, but it is in no bill and has no supplier, so it "
        "counts for nothing. Load its bill or its vendor."
    )


@message
def plant_is_no_item(to: Audience, name: str) -> str:
    return (
        f"{quoted(name)} is a manufacturer, and not a part. {to.option('manufacturer')} shows "
        "what it lacks."
    )
