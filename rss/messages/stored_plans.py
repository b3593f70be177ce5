"""Messages about storing a plan and reading it back, and about what has changed since."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from rss.messages.audiences import Audience
from rss.messages.message import message
from rss.wording import counted, labelled

Listed = TypeVar("Listed")
_NAMED = 5


# Storing.


@message
def plan_has_too_large_a_number(to: Audience) -> str:
    return "Neo4j cannot store a K, seed or number of teams of 2^63 or more. Give a smaller one."


@message
def network_changed_during_the_search(to: Audience, network: str) -> str:
    retry = to.choose(terminal="Run the command", python="Optimize", page="Try")
    return (
        f"Network {network!r} or its disruption changed during the search, so the plan is stale "
        f"and was not stored. {retry} again."
    )


@message
def network_changed_since_the_draft(to: Audience, network: str) -> str:
    return f"Network {network!r} has changed in the graph since it was read, so nothing was saved."


@message
def pick_shares_its_id(to: Audience) -> str:
    return (
        "A supplier of the plan shares its id with another node, so the plan was not stored. "
        "Merge the two, or give each an id of its own."
    )


# Reading.


@message
def network_has_no_plan(to: Audience) -> str:
    optimize = to.choose(terminal="'rss optimize -k 5'", python="Graph.optimize(k=5)")
    return f"This network has no stored plan. {optimize} makes one."


@message
def plan_is_unknown(to: Audience, plan_id: str | int) -> str:
    plans = to.choose(terminal="'rss plans'", python="Graph.plans()")
    return f"There is no plan {plan_id!r}. {plans} lists them."


@message
def stale_plan_has_no_reasons(to: Audience, plan_id: str | None) -> str:
    optimize = to.choose(terminal="rss optimize", python="Graph.optimize")
    return (
        f"Plan {plan_id} is stale, and the network that it was made for is not kept, so its "
        f"reasons cannot be given. {optimize!r} makes a new plan."
    )


@message
def note_of_an_older_plan(to: Audience, pieces: Sequence[tuple[str, str]]) -> str:
    """Word a note that was stored with no code. A piece is a "text", a "term" or an "option"."""
    words = []
    for kind, piece in pieces:
        if kind == "term":
            words.append(to.term(piece))
        elif kind == "option":
            words.append(to.option(piece))
        else:
            words.append(piece)
    return "".join(words)


# What has changed since a stale plan was made.


class ListedSupplier(NamedTuple):
    """A supplier in a list of changes."""

    id: str
    name: str
    is_pick: bool = False

    def __str__(self) -> str:
        """Name it, as in "Acme (S17) (a pick)"."""
        label = labelled(self.id, self.name)
        return f"{label} (a pick)" if self.is_pick else label


def _list(title: str, items: Sequence[Listed], phrase: Callable[[Listed], str] = str) -> str:
    """Write a sentence such as "Merged: a; b; c; d; e and 12 more."."""
    listed = "; ".join(phrase(item) for item in items[:_NAMED])
    if len(items) > _NAMED:
        listed += f" and {len(items) - _NAMED:,} more"
    return f"{title}: {listed}."


@message
def suppliers_newly_disrupted(to: Audience, suppliers: Sequence[ListedSupplier]) -> str:
    return _list("Newly disrupted", suppliers)


@message
def suppliers_operating_again(to: Audience, suppliers: Sequence[ListedSupplier]) -> str:
    return _list("Operating again", suppliers)


@message
def suppliers_merged_since(to: Audience, merges: Sequence[tuple[ListedSupplier, str]]) -> str:
    return _list("Merged", [f"{supplier} into {kept}" for supplier, kept in merges])


@message
def suppliers_gone_since(to: Audience, suppliers: Sequence[ListedSupplier]) -> str:
    return _list("No longer in the network", suppliers)


@message
def products_newly_orphaned(to: Audience, products: Sequence[str]) -> str:
    return _list("Newly orphaned", products)


@message
def products_no_longer_orphaned(to: Audience, products: Sequence[str]) -> str:
    return _list("No longer orphaned", products)


@message
def orphans_have_other_suppliers(to: Audience, products: Sequence[str]) -> str:
    return _list("Orphaned, with other suppliers than before", products)


@message
def network_has_another_size(to: Audience, counts: Sequence[tuple[str, int, int]]) -> str:
    """Each count is such as ("supply_edges", 90, 92), with the earlier number first."""
    phrases = []
    for kind, then, now in counts:
        noun = kind.removesuffix("s").replace("_", " ")
        phrases.append(f"{counted(now, noun)}, not {then:,}")
    return _list("The network now has", phrases)


def _value(number: float) -> str:
    """Write a column's value. The defaults of the times are infinite or NaN."""
    return f"{number:,.10g}" if math.isfinite(number) else "not given"


def _value_change(change: tuple[str, float, float]) -> str:
    """Write a change as in "Acme from 1 to 4"."""
    whose, then, now = change
    return f"{whose} from {_value(then)} to {_value(now)}"


@message
def values_changed_since(
    to: Audience, column: str, changes: Sequence[tuple[str, float, float]]
) -> str:
    return _list(f"Changed {column}", changes, _value_change)


@message
def past_network_was_not_kept(to: Audience) -> str:
    return "The network of that time was not kept, so more may have changed."


@message
def names_or_edges_have_changed(to: Audience) -> str:
    return "Names or supply edges have changed."


@message
def effect_of_the_picks_today(
    to: Audience, before: float, after: float, was_before: float, was_after: float
) -> str:
    return (
        f"Its picks would now take the objective from {before:.6f} to {after:.6f}; it was "
        f"{was_before:.6f} to {was_after:.6f}."
    )
