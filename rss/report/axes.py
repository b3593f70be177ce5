"""Where the ticks of a chart stand, and what they say."""

import math

from rss.wording import amount

_UNITS = ((1e12, " tn"), (1e9, " bn"), (1e6, " m"), (1e3, " k"))


def ticks(low: float, high: float, most: int, least_step: float = 0) -> list[float]:
    """Round numbers that enclose the range."""
    rough = max((high - low) / most, least_step)
    unit = 10.0 ** math.floor(math.log10(rough))
    step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= rough)
    first = math.floor(low / step + 1e-9)
    last = max(math.ceil(high / step - 1e-9), first + 1)
    return [float(f"{count * step:.12g}") for count in range(first, last + 1)]


def brief(value: float) -> str:
    """A round number in few characters: '5,000', '20 k', '1.5 m'."""
    size, unit = next((u for u in _UNITS if value >= max(u[0], 1e4)), (1, ""))
    return amount(value / size) + unit
