"""What a relationship's type says: what kind of act it is, and which way the goods go."""

from functools import lru_cache
from typing import Literal, NamedTuple

from rss.io.detect import graph_words
from rss.io.detect.graph_words import listed
from rss.io.detect.headers import role_of, words
from rss.io.formats.graph_files.labels import UNREAL

_MAKING = listed(
    """make makes made produce produces produced manufactures manufactured builds built assembles
    assembled produziert fertigt fabrique fabrica"""
)
_BUYING = listed(
    """buy buys bought purchase purchases purchased sources sourced orders ordered procures procured
    receives kauft bezieht achète compra"""
)
_SELLING = graph_words.SUPPLYING | listed(
    "shipped supplying beliefert geliefert fournit suministra fornece"
)
_NEEDING = graph_words.NEEDING | listed("benötigt benoetigt braucht verwendet utilise requiere")
_GOING_INTO = listed("goes feeds input contained included installed ingredient subassembly")
_UNRELATED = (
    graph_words.NO_BILL
    | graph_words.STOCKS
    | listed(
        """owns owned owner subsidiary controls located based headquartered near audits audited
    partner competitor rival invests employs works manages certified certifies affects affected"""
    )
)
_PASSIVE = listed("by from von par por")
_PREPOSITIONS = _PASSIVE | listed("to in into at for of bei")
_PARTICIPLES = listed("made built bought sold")


class LinkVerb(NamedTuple):
    """What a type says.

    Attributes:
        act: What happens. With "sell" and "make" a firm gives, with "need" a part is given, and
            "bill" joins two parts. "flow" and "untyped" do not say what the ends are.
        start_gives: The goods go from the start to the end. It is None if the type does not say.
    """

    act: Literal["sell", "make", "need", "bill", "flow", "untyped", "unrelated", "unknown"]
    start_gives: bool | None = None


@lru_cache(maxsize=4096)
def verb_of(link_type: str) -> LinkVerb:
    """Return what a type such as SUPPLIES, "sourced from" or HAS_PART says."""
    found = words(link_type)
    if not found:
        return LinkVerb("untyped")
    if not UNREAL.isdisjoint(found):
        return LinkVerb("unrelated")
    if "can" in found:  # it may be an approved source, or only a possible one
        return LinkVerb("unknown")
    verb = _verb_with_a_firm(found)
    if verb:
        return verb
    if not _UNRELATED.isdisjoint(found):
        return LinkVerb("unrelated")
    return _verb_of_trade(found) or _verb_of_bill(found) or LinkVerb("unknown")


def _verb_with_a_firm(found: list[str]) -> LinkVerb | None:
    """Read a type like HAS_SUPPLIER or CUSTOMER_OF. A bare "supplier" has no sure direction."""
    names_seller = any(role_of(word) == "supplier" or word == "source" for word in found)
    names_buyer = not {"customer", "client", "buyer"}.isdisjoint(found)
    if not names_seller and not names_buyer:
        return None
    if names_seller != names_buyer and found[-1] in ("of", "to", "for"):
        return LinkVerb("sell", names_seller)
    if names_seller != names_buyer and found[0] in graph_words.CONTAINING:
        return LinkVerb("sell", names_buyer)
    return LinkVerb("flow")


def _verb_of_trade(found: list[str]) -> LinkVerb | None:
    """Read a type with a word for making, buying, selling or needing."""
    last = found[-1]
    is_participle = any(
        (word.endswith("ed") and word != "need") or word in _PARTICIPLES for word in found
    )
    is_passive = last in _PREPOSITIONS
    if not _MAKING.isdisjoint(found):
        if last in ("of", "from", "with", "into"):
            return LinkVerb("bill", last == "into")
        return LinkVerb("make", not (is_passive and is_participle))
    if not _BUYING.isdisjoint(found):
        return LinkVerb("sell", False) if last in ("from", "von") else LinkVerb("need", is_passive)
    if not _SELLING.isdisjoint(found):
        if is_participle and last == "to":
            return LinkVerb("need", True)
        return LinkVerb("sell", last not in _PASSIVE)
    if not _NEEDING.isdisjoint(found):
        return LinkVerb("need", is_passive)
    return LinkVerb("flow", False) if found[0] == "depends" else None


def _verb_of_bill(found: list[str]) -> LinkVerb | None:
    """Read a type like PART_OF, HAS_COMPONENT or CONTAINS."""
    names_part = any(role_of(word) == "product" or word in _GOING_INTO for word in found)
    leads_down = found[0] in graph_words.CONTAINING or found[0] in ("enthält", "besteht")
    is_passive = found[-1] in _PREPOSITIONS
    if "parent" in found:
        return LinkVerb("bill", leads_down if leads_down or is_passive else None)
    if leads_down and (names_part or found[0] != "has"):
        return LinkVerb("bill", False)
    if names_part or "bom" in found:
        return LinkVerb("bill", True if is_passive else None)
    return None
