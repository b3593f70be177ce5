"""Messages about new sources: those of `rss.alternatives` and `rss.harden`."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message
from rss.wording import counted


@message
def backtest_has_no_edge_to_hide(to: Audience) -> str:
    return "The network has no supply edge for a back-test to hide."


@message
def plan_for_leads_is_no_plan(to: Audience, given_type: str) -> str:
    return f"The plan must be a Plan, not {given_type}."


@message
def unknown_hardening_method(to: Audience, given: str, known: Sequence[str]) -> str:
    return f"{to.option('method')} must be one of {', '.join(known)}, not {given}."


@message
def fresh_scenarios_repeat_the_groups(to: Audience, groups: int) -> str:
    return f"The fresh scenarios are the same {counted(groups, 'group')} again."


@message
def new_sources_sell_only_like_parts(to: Audience, count: int, chosen: int) -> str:
    return (
        f"For {count:,} of {counted(chosen, 'new source')}, the firm is only known to sell a like "
        "part. Ask whether it can make this one. If not, the saving still shows what a second "
        "source for that part is worth."
    )
