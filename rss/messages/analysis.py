"""Messages of the analyses: the reasons for a plan, the curve, the ranking and the stress test."""

from rss.messages.audiences import Audience
from rss.messages.message import message
from rss.wording import counted


@message
def plan_does_not_fit_network(to: Audience, plan_id: str | None) -> str:
    which = f"Plan {plan_id} is stale: it" if plan_id else "The plan"
    fix = to.choose(terminal="Make a new plan with 'rss optimize'.", python="Make a new plan.")
    return f"{which} was made for another network or disruption than the present one. {fix}"


@message
def analysis_options_clash(to: Audience, first: str, second: str) -> str:
    return f"Give {to.option(first)} or {to.option(second)}, not both."


@message
def max_teams_needs_a_horizon(to: Audience) -> str:
    return f"{to.option('max_teams')} needs a horizon: add {to.option('horizon', 60)}."


@message
def too_many_curve_steps(to: Audience, option: str, most: int, given: float) -> str:
    return f"{to.option(option)} must be at most {most:,}, not {given}."


@message
def max_k_makes_too_many_points(to: Audience, max_k: int) -> str:
    return (
        f"{to.option('max_k', max_k)} makes too many points. "
        f"Lower it, or add {to.option('steps', 50)}."
    )


@message
def no_supplier_has_attribute_value(to: Audience, attribute: str) -> str:
    return f"No supplier has a value for {attribute!r}. Load some, or name another attribute."


@message
def attribute_is_no_probability(to: Audience, supplier: str, attribute: str, value: object) -> str:
    return (
        f"Supplier {supplier!r} has {attribute} = {value!r}, which is no probability. "
        "Write a number from 0 to 1, or a percentage such as 5%."
    )


@message
def several_ways_to_draw(to: Audience) -> str:
    ways = ", ".join(to.option(way) for way in ("random", "targeted", "probability"))
    return f"Give only one of {ways} and {to.option('by')}."


@message
def drawn_at_random(to: Audience, count: int) -> str:
    return f"{counted(count, 'supplier fails', 'suppliers fail')} at random"


@message
def drawn_by_size(to: Audience, count: int) -> str:
    return f"the {counted(count, 'largest supplier fails', 'largest suppliers fail')}, ties drawn"


@message
def drawn_by_probability(to: Audience, attribute: str) -> str:
    return f"each supplier fails with its {attribute}"


@message
def drawn_by_group(to: Audience, attribute: str, groups: int) -> str:
    return f"all suppliers with one {attribute} fail ({counted(groups, 'group')})"


@message
def operating_shipments_are_overdue(to: Audience, count: int, today: str) -> str:
    return (
        f"Today is {today}, and {counted(count, 'shipment')} from operating suppliers should have "
        f"arrived before. If such a supplier fails, that counts as arriving today. Load newer "
        f"stock and shipments, or set {to.option('today')} to the day of the tables."
    )


@message
def suppliers_never_drawn(to: Audience, count: int, attribute: str) -> str:
    return f"{counted(count, 'supplier has', 'suppliers have')} no {attribute} and never failed."


@message
def all_draws_are_equal(to: Audience) -> str:
    return "Every draw gave the same disruption, so there is no spread."


@message
def groups_never_drawn(to: Audience, groups: int) -> str:
    return f"Some groups never failed: {to.option('scenarios', groups)} tries them all."
