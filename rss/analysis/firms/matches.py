"""From names as a newspaper spells them to our suppliers."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from rss.errors import UsageError
from rss.matching.matcher import SAFE, Found, Matcher
from rss.model.names import LISTED_NAME, fold
from rss.model.network import SupplyNetwork
from rss.model.result import Firm, Record, Result

_CANDIDATES = 5  # for one name, unless more hold all of it


@dataclass(frozen=True)
class Candidate(Firm):
    score: float  # 1 for the same words; otherwise an estimate, from 0 to 0.99


@dataclass(frozen=True)
class Match(Record):
    name: str  # as listed
    id: str | None  # of the supplier, if it is safe to accept
    doubt: str | None  # why not
    candidates: list[Candidate]  # best first


@dataclass(frozen=True)
class Matches(Result):
    """The result of `rss.match_names`."""

    matches: list[Match]  # in the list's order

    @property
    def accepted(self) -> list[str]:
        """The ids of the safe matches, without repeats."""
        return list(dict.fromkeys(match.id for match in self.matches if match.id is not None))

    def review_table(self) -> dict[str, list[Any]]:
        """Columns with a row for each name and candidate. Only safe ones are marked disrupted."""
        rows: list[tuple[Any, ...]] = []
        for match in {match.name: match for match in self.matches}.values():
            for c in match.candidates:
                if c.id == match.id:
                    rows.append((match.name, c.id, c.name, c.score, "yes", None))
                elif match.id is None or c.score >= SAFE:
                    doubt = match.doubt or "like the accepted supplier"
                    rows.append((match.name, c.id, c.name, c.score, None, doubt))
            if not match.candidates:
                rows.append((match.name, None, None, None, None, match.doubt))
        headers = (LISTED_NAME, "supplier", "candidate", "score", "disrupted", "doubt")
        return {header: [row[i] for row in rows] for i, header in enumerate(headers)}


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
    listed = [names] if isinstance(names, str) else list(names)
    for number, name in enumerate(listed, 1):
        if isinstance(name, bool) or not isinstance(name, str | int):
            raise UsageError(f"Name {number} of the list is {name!r}. Give each as a text.")
    pool = dict(zip(network.suppliers, network.supplier_names, strict=True))
    if among is not None:
        kept = {among} if isinstance(among, str) else set(among)
        if unknown := sorted(map(repr, kept - pool.keys())):
            raise UsageError(f"among takes the ids of suppliers, and {unknown[0]} is none.")
        pool = {key: name for key, name in pool.items() if key in kept}
    ids, asked = list(pool), list(dict.fromkeys(map(str, listed)))
    merged = {fold(old): [kept] for old, kept in network.aliases.items() if kept in pool}
    exact = {name: merged[fold(name)] for name in asked if fold(name) in merged}
    exact |= _exact(asked, pool)
    found = {
        name: _match(name, exact.get(name, []), loose, ids, pool)
        for name, loose in zip(asked, Matcher(pool.values()).find(asked), strict=True)
    }
    return Matches([found[str(name)] for name in listed])


def _exact(asked: list[str], pool: dict[str, str]) -> dict[str, list[str]]:
    """The suppliers that `rss disrupt` would take each name for: an id beats a name."""
    found = {name: [name] for name in asked if name in pool}
    for known, key in ((pool.values(), str), (pool, fold), (pool.values(), fold)):
        index: dict[str, list[str]] = defaultdict(list)
        wanted = {key(name) for name in asked if name not in found}
        for supplier, text in zip(pool, map(key, known) if wanted else (), strict=False):
            if text in wanted:
                index[text].append(supplier)
        found = {name: index[key(name)] for name in asked if key(name) in index} | found
    return found


def _match(
    name: str, exact: list[str], loose: Found, ids: list[str], pool: dict[str, str]
) -> Match:
    scores = dict.fromkeys(exact, 1.0)
    for candidate in loose.plausible:
        if len(scores) < _CANDIDATES or candidate.covers:
            scores.setdefault(ids[candidate.position], round(candidate.score, 2))
    doubt = loose.doubt
    if exact:
        doubt = "several suppliers fit" if len(exact) > 1 else None
    candidates = [Candidate(key, pool[key], score) for key, score in scores.items()]
    return Match(name, None if doubt else candidates[0].id, doubt, candidates)
