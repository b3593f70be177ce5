"""The cautions that stand beside a result when it is shown, and the errors of showing one.

`@message` turns each function into one that takes only the facts; see `message.py`. A fact may be
a message itself, which `worded` puts into the same audience's words.
"""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message, worded


@message
def more_rows_are_hidden(to: Audience, count: int, flags: str) -> str:
    """Say that a list was cut short. `flags` are the terminal's ways to see all of it."""
    how = to.choose(terminal=f" ({flags})", python=" (to_frame(), or to_dict())", page="")
    return f"... and {count:,} more{how}"


@message
def result_has_no_such_table(to: Audience, name: object, tables: Sequence[str]) -> str:
    if not tables:
        return f"There is no table {name!r}. Call to_frame() alone."
    return f"There is no table {name!r}. Call to_frame() alone, or name one of {', '.join(tables)}."


@message
def table_was_not_asked_for(to: Audience, name: str, option: str) -> str:
    return f"This status has no table {name!r}. Ask for it with {to.option(option)}."


@message
def export_takes_no_such_type(to: Audience, type_name: str) -> str:
    return (
        f"export takes a network or a plan, not a {type_name}. "
        "To export what rss.read returned, pass its `network`."
    )


@message
def previewed_load_would_be_refused(to: Audience, refusal: str) -> str:
    return f"This load would be refused. {worded(refusal, to)}"


@message
def load_was_not_compared(to: Audience, problem: str) -> str:
    return f"It is not known what this load would change in the graph. {worded(problem, to)}"


@message
def previewed_restore_would_be_refused(to: Audience, refusal: str) -> str:
    return f"The load would be refused. {worded(refusal, to)}"


@message
def restored_network_is_incomplete(to: Audience) -> str:
    return (
        "This backup was made after a load was cut short, so the network is still incomplete. "
        "To use it anyway, run 'rss networks accept NAME'."
    )


@message
def listed_network_is_incomplete(to: Audience, network: str, command: str) -> str:
    return f"{network} is incomplete. To finish it, run: {command}"


@message
def shown_plan_is_stale(to: Audience, plan_id: str | None, changes: Sequence[str]) -> str:
    what_changed = " ".join(worded(change, to) for change in changes)
    return (
        f"The network or its disruption has changed since plan {plan_id} was made. {what_changed}"
    )


@message
def shown_plan_ignores_tiers(to: Audience) -> str:
    return (
        "Some suppliers are manufacturers too, and this plan does not follow failures through "
        "them. The damage may be larger than shown, and a supplier that gets help may stay down "
        "for lack of its own parts."
    )


@message
def shown_damage_ignores_tiers(to: Audience) -> str:
    return (
        "Some suppliers are manufacturers too, so the real damage is larger. "
        f"Turn on {to.option('cascade')} to count it."
    )


@message
def answer_leaves_out_units(to: Audience) -> str:
    return (
        f"This leaves out stock and sales. They need a horizon, such as {to.option('horizon', 60)}."
    )


@message
def change_leaves_out_units(to: Audience) -> str:
    how = to.choose(terminal="'rss status --horizon 60'", python="status(horizon=60)")
    return f"This leaves out stock and sales. {how} shows what runs out, and what is lost."


@message
def status_can_tell_more(to: Audience) -> str:
    by = to.choose(terminal="--by part or --by ATTRIBUTE", python="by='part' or an attribute")
    return f"{by} sums the loss. {to.option('part', 'NAME')} shows how a part's days come about."


@message
def shown_plan_is_a_quick_one(to: Audience) -> str:
    return "This is a quick first plan. A full search may find a better one."


@message
def compared_plans_are_unlike(to: Audience) -> str:
    return (
        "These plans face different damage, or count it differently. "
        "So better figures do not mean a better plan."
    )
