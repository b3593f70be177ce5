"""Messages about rationing scarce parts, and about the working behind one part's cover."""

from rss.messages.audiences import Audience
from rss.messages.message import message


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
