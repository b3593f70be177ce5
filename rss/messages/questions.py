"""Messages about a question that cannot be answered as it is asked."""

from collections.abc import Sequence

from rss.messages.audiences import Audience
from rss.messages.message import message
from rss.wording import amount, counted, did_you_mean, some, with_unit

_SUPPLIERS_NAMED = 3


@message
def not_a_network(to: Audience, type_name: str, holds_one: bool) -> str:
    hint = "; pass its `.network`" if holds_one else ""
    return f"The network must be a SupplyNetwork, not {type_name}{hint}."


@message
def keep_needs_a_plan(to: Audience) -> str:
    return "keep takes an earlier Plan. Only Graph.optimize takes keep=True."


@message
def unknown_method(to: Audience, method: str, guesses: Sequence[str], known: Sequence[str]) -> str:
    return f"Unknown method {method!r}{did_you_mean(guesses)}. Choose from {', '.join(known)}."


@message
def method_knows_no_days(to: Audience, method: str, others: Sequence[str]) -> str:
    return (
        f"The paper's method {method!r} knows no days. "
        f"With {to.option('horizon')}, choose from {', '.join(others)}."
    )


@message
def method_knows_no_cascade(to: Audience, method: str, others: Sequence[str]) -> str:
    return (
        f"The paper's method {method!r} knows two tiers only. "
        f"With {to.option('cascade', True)}, choose from {', '.join(others)}."
    )


@message
def method_knows_no_assemblies(to: Audience, method: str, others: Sequence[str]) -> str:
    return (
        f"The paper's method {method!r} knows two tiers only, but in this network parts go into "
        f"assemblies, and those into other items. Choose from {', '.join(others)}."
    )


@message
def limit_needs_a_horizon(to: Audience, option: str) -> str:
    return (
        f"{to.option(option)} plans in days, so it needs a horizon, such as "
        f"{to.option('horizon', 60)}."
    )


@message
def one_limit_needed(to: Audience, is_optional: bool) -> str:
    how_many = "at most" if is_optional else "exactly"
    options = f"{to.option('k')}, {to.option('ratio')} or {to.option('budget')}"
    return f"Give {how_many} one limit: {options}."


@message
def included_and_excluded(to: Audience, supplier: str) -> str:
    return f"Supplier {supplier!r} is both included and excluded. Drop one of the two."


@message
def included_but_operating(to: Audience, supplier: str) -> str:
    return (
        f"Supplier {supplier!r} is not disrupted, so it needs no help. "
        f"Drop its {to.option('include')}."
    )


@message
def included_exceed_k(to: Audience, included: int, k: int) -> str:
    limit = to.term("K")
    include = to.choose(terminal="include", python="include", page="pin")
    return (
        f"{to.option('include')} names {counted(included, 'supplier')}, but {limit} is {k}. "
        f"Raise {limit} or {include} fewer."
    )


@message
def included_exceed_budget(to: Audience, cost: float, budget: float, currency: str | None) -> str:
    return (
        f"The included suppliers cost {with_unit(amount(cost), currency)}, more than the budget of "
        f"{with_unit(amount(budget), currency)}. Raise {to.option('budget')} or include fewer."
    )


@message
def kept_exceed_limit(
    to: Audience, kept: int, least_k: int | None, cost: float, currency: str | None
) -> str:
    """`least_k` is None where the limit is a budget."""
    budget = with_unit(amount(cost), currency)
    need = f"a budget of {budget}" if least_k is None else f"a K of {least_k:,}"
    return (
        f"The plan to keep has {counted(kept, 'pick')} still down, so this one needs {need} or "
        f"more. Raise the limit, or give up a pick with {to.option('exclude')}."
    )


@message
def teams_need_help_days(to: Audience, suppliers: Sequence[str]) -> str:
    who = counted(len(suppliers), "disrupted supplier has", "disrupted suppliers have")
    names = some([repr(name) for name in suppliers], _SUPPLIERS_NAMED)
    other_fix = to.choose(
        terminal="load a help_days column", python="give the network a help_days column"
    )
    return (
        f"To plan for teams, the days that help takes must be known, and {who} no help_days: "
        f"{names}. Give one figure for all of them, such as {to.option('help_days', 5)}, or "
        f"{other_fix}."
    )
