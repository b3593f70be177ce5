"""Answer two questions about the suppliers' names, with the help of `rss.matching`.

`match_names` finds the suppliers that names mean, as a newspaper spells them. `suggest_parents`
finds the suppliers that seem to belong to one group. Neither changes anything. Each gives a table
that a person reviews, and that rss can read back.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rss.errors import UsageError
from rss.matching.families import NameFamily, families
from rss.matching.matcher import SAFE, Matcher, RankedNames
from rss.messages import supplier_search as messages
from rss.messages.name_matching import unsafe_match_has_rivals
from rss.model.names import LISTED_NAME, NumberAndName, fold, texts_to_find, unpadded
from rss.model.network import SupplyNetwork, supplier_at
from rss.model.result import Firm, Record, Result

ReviewTable = dict[str, list[str | float | None]]  # header -> cells

_MOST_CANDIDATES = 5  # for one name, unless more than that hold all of its words
_REVIEW_HEADERS = (LISTED_NAME, "supplier", "candidate", "score", "disrupted", "doubt")


@dataclass(frozen=True)
class MatchCandidate(Firm):
    """A supplier that a listed name may mean."""

    score: float  # 1 for the same words; otherwise an estimate, from 0 to 0.99


@dataclass(frozen=True)
class Match(Record):
    """What was found for one listed name."""

    name: str  # as listed
    id: str | None  # of the supplier, if it is safe to accept
    doubt: str | None  # why it is not
    candidates: list[MatchCandidate]  # best first


class _MatchReviewRow(NamedTuple):
    """One row of the table of matches, in the order of `_REVIEW_HEADERS`."""

    listed_as: str
    supplier: str | None = None
    candidate: str | None = None
    score: float | None = None
    disrupted: str | None = None
    doubt: str | None = None


@dataclass(frozen=True)
class Matches(Result):
    """The result of `rss.match_names`."""

    matches: list[Match]  # in the list's order

    @property
    def accepted(self) -> list[str]:
        """The ids of the safe matches, without repeats."""
        return list(dict.fromkeys(match.id for match in self.matches if match.id is not None))

    def review_table(self) -> ReviewTable:
        """Return columns with a row for each name and candidate. Safe ones are marked disrupted."""
        without_repeats = {match.name: match for match in self.matches}
        table: ReviewTable = {header: [] for header in _REVIEW_HEADERS}
        for match in without_repeats.values():
            for row in _review_rows(match):
                for header, cell in zip(_REVIEW_HEADERS, row, strict=True):
                    table[header].append(cell)
        return table


def _review_rows(match: Match) -> list[_MatchReviewRow]:
    """Return the rows for one name. Beside an accepted supplier, only its close rivals get one."""
    if not match.candidates:
        return [_MatchReviewRow(match.name, doubt=match.doubt)]
    rows = []
    for candidate in match.candidates:
        row = _MatchReviewRow(match.name, candidate.id, candidate.name, candidate.score)
        if candidate.id == match.id:
            rows.append(row._replace(disrupted="yes"))
        elif match.id is None or candidate.score >= SAFE:
            doubt = match.doubt or messages.candidate_is_like_the_accepted_match()
            rows.append(row._replace(doubt=doubt))
    return rows


def match_names(
    network: SupplyNetwork, names: Iterable[str], *, among: Iterable[str] | None = None
) -> Matches:
    """Find the suppliers that loosely spelt names mean. Only the safe matches are accepted.

    `rss.export(result, "review.xlsx")` writes a table to review, which `rss.read_names` reads.

    Args:
        network: The network whose suppliers are searched.
        names: Company names or supplier ids. Repeats are kept.
        among: The ids of the only suppliers that may be meant, such as those of one country.
    """
    firms = network.suppliers, network.supplier_names, network.aliases
    listed = texts_to_find(_checked_texts(names), *firms)
    name_of = _suppliers_among(network, among)
    ids = list(name_of)
    distinct = list(dict.fromkeys(listed))
    exact = _exact_matches(distinct, name_of, network.aliases)
    loose = Matcher(name_of.values()).find(distinct)
    matches = {}
    for name, ranked in zip(distinct, loose, strict=True):
        matches[name] = _match(name, exact.get(name, []), ranked, ids, name_of)
    return Matches([matches[name] for name in listed])


def _checked_texts(names: Iterable[str]) -> list[str]:
    """Return the listed names as texts. A whole number is taken for a supplier's id."""
    listed = [names] if isinstance(names, str) else list(names)
    for number, name in enumerate(listed, 1):
        if isinstance(name, bool) or not isinstance(name, str | int):
            raise UsageError(messages.name_to_match_is_no_text(number, repr(name)))
    return [name if isinstance(name, NumberAndName) else str(name) for name in listed]


def _suppliers_among(network: SupplyNetwork, among: Iterable[str] | None) -> dict[str, str]:
    """Map the id of each supplier that may be meant to its name."""
    name_of = dict(zip(network.suppliers, network.supplier_names, strict=True))
    if among is None:
        return name_of
    allowed = {among} if isinstance(among, str) else set(among)
    unknown = [repr(supplier) for supplier in allowed - name_of.keys()]
    if unknown:
        raise UsageError(messages.among_holds_no_supplier_id(min(unknown)))
    return {supplier: name for supplier, name in name_of.items() if supplier in allowed}


def _exact_matches(
    names: list[str], name_of: dict[str, str], aliases: Mapping[str, str]
) -> dict[str, list[str]]:
    """Give names the ids of the suppliers that `rss disrupt` would take them for.

    An id beats a name, an exact spelling beats a loose one, and all of those beat an alias.
    """
    ids = list(name_of)
    supplier_names = list(name_of.values())
    found = {name: [name] for name in names if name in name_of}
    for texts, key_of in ((supplier_names, str), (ids, fold), (supplier_names, fold)):
        remaining = [name for name in names if name not in found]
        if remaining:
            found |= _with_equal_key(remaining, ids, texts, key_of)
    kept_for = {fold(old): kept for old, kept in aliases.items() if kept in name_of}
    for name in names:
        if name not in found and fold(name) in kept_for:
            found[name] = [kept_for[fold(name)]]
    remaining = [name for name in names if name not in found and name.isdecimal()]
    if remaining:
        found |= _with_equal_key(remaining, ids, ids, unpadded)
    return found


def _with_equal_key(
    names: list[str], ids: list[str], texts: list[str], key_of: Callable[[str], str]
) -> dict[str, list[str]]:
    """Give names the ids of the suppliers whose entry in `texts` has the same key, if any has."""
    wanted = {key_of(name) for name in names}
    ids_by_key: dict[str, list[str]] = {}
    for supplier, key in zip(ids, map(key_of, texts), strict=True):
        if key in wanted:
            ids_by_key.setdefault(key, []).append(supplier)
    return {name: ids_by_key[key_of(name)] for name in names if key_of(name) in ids_by_key}


def _match(
    name: str, exact: list[str], loose: RankedNames, ids: list[str], name_of: dict[str, str]
) -> Match:
    """Join one name's exact and loose candidates. A single exact one is always safe.

    Args:
        name: As listed.
        exact: The ids that it names exactly.
        loose: What the matcher found.
        ids: The suppliers, in the order in which the matcher knows them.
        name_of: Their names, by id.
    """
    scores = dict.fromkeys(exact, 1.0)
    for candidate in loose.plausible:
        if len(scores) < _MOST_CANDIDATES or candidate.covers:
            scores.setdefault(ids[candidate.position], round(candidate.score, 2))
    candidates = [MatchCandidate(key, name_of[key], score) for key, score in scores.items()]

    doubt = loose.doubt
    if len(exact) == 1:
        doubt = None
    elif exact:
        doubt = unsafe_match_has_rivals()
    accepted = None if doubt else candidates[0].id
    return Match(name, accepted, doubt, candidates)


@dataclass(frozen=True)
class Subsidiary(Firm):
    """A supplier, with the parent that is suggested for it."""

    parent: str


@dataclass(frozen=True)
class Parents(Result):
    """The result of `rss.suggest_parents`."""

    suppliers: list[Subsidiary]  # family by family, the largest first

    def review_table(self) -> ReviewTable:
        """Return columns that load back as the attribute `parent`."""
        table: ReviewTable = {"supplier": [supplier.id for supplier in self.suppliers]}
        if any(supplier.name != supplier.id for supplier in self.suppliers):
            table["supplier_name"] = [supplier.name for supplier in self.suppliers]
        table["supplier_parent"] = [supplier.parent for supplier in self.suppliers]
        return table


def suggest_parents(network: SupplyNetwork) -> Parents:
    """Suggest a parent for suppliers whose names start alike. Those that have one are left out.

    `rss.export(result, "parents.csv")` writes a table to correct and then load.

    Args:
        network: The network. It is not changed.
    """
    given = _given_parents(network)
    suggestions = []
    for common_name, members in sorted(families(network.supplier_names), key=_largest_first):
        known = [given[member] for member in members if member in given]
        parent = _agreed_parent(known) or common_name
        for member in members:
            if member not in given:
                suggestions.append(Subsidiary(*supplier_at(network, member), parent))
    return Parents(suggestions)


def _given_parents(network: SupplyNetwork) -> dict[int, str]:
    """Map the position of each supplier that already has a parent to that parent."""
    for name, values in network.attributes.items():
        if fold(name) == "parent":
            return {
                supplier: str(parent)
                for supplier, parent in enumerate(values)
                if parent not in (None, "")
            }
    return {}


def _largest_first(family: NameFamily) -> tuple[int, str]:
    """Return the key that sorts families by falling size, and then by name."""
    common_name, members = family
    return -len(members), fold(common_name)


def _agreed_parent(parents: Sequence[str]) -> str | None:
    """Return the parent that all of these texts spell, or None if they name none or several."""
    if len({fold(parent) for parent in parents}) == 1:
        return min(parents)
    return None
