"""What a supplier answers in a survey: "down", "no answer", "running at 50%"."""

import datetime
import re
from typing import NamedTuple

from rss.io.cells.dates import TypedDateReader
from rss.io.cells.statuses import is_barred, is_status, is_stopped, split_off_remark
from rss.io.cells.text import BadValueError, as_flag, cell_key, flag_of, text_of
from rss.io.detect.headers import header_key
from rss.messages.uncertainty import status_has_no_share
from rss.model.columns import USUAL_CHANCE
from rss.model.names import fold

WHY_HEADER = "why we ask"  # marks the workbook of `rss export --survey`

_LONGEST = 200  # characters of a cell that are looked at
_PERCENT = re.compile(r"(?<![0-9.,-])([0-9]{1,3}(?:[.,][0-9]+)?) ?(?:%|percent|prozent)")
_HALF = re.compile(r"\bhalf\b")
_IN_DOUBT = re.compile(
    r"\b(suspect(ed)?|potential(ly)?|possibl[ey]|probabl[ey]|(un)?likely|maybe|may be|presumed|"
    r"un(confirmed|verified)|not (yet )?(confirmed|verified)|at risk|"
    r"no (answer|reply|response|contact|news|feedback|info(rmation)?)|unanswered|unresponsive|"
    r"unreachable|not (yet )?(reach|answer|respond|contact|repli)[a-z]*|awaiting [a-z]+|"
    r"vermute?t(lich)?|verdacht|möglich(erweise)?|unbestätigt|keine (antwort|rückmeldung)|"
    r"nicht erreich[a-z]+|suspecté|sans réponse|pas de réponse|sin respuesta|posible)\b|"
    r"未回答|回答なし|未確認|確認中|未回复|疑似"
)
# These are an answer only by themselves: "Down, restart unknown" is in no doubt.
_NOT_KNOWN = re.compile(
    r"unknown|not known|unclear|unsure|uncertain|pending|tb[acd]|\?+|investigating|"
    r"under investigation|unbekannt|unklar|inconnu|desconocido|不明"
)
_IN_PART = re.compile(
    r"\b(partial(ly)?|partly|in part|reduced|limited|restricted|teilweise|eingeschränkt|reduziert|"
    r"partiel(le(ment)?)?|réduite?|parcial(mente)?)\b|一部|部分"
)
# What may stand beside the share that still runs, and beside the share that has stopped.
_BESIDE_WHAT_RUNS = re.compile(
    r"((down|reduced|cut|limited) to|running|runs|operating|operational|producing|delivering|"
    r"working|back|up|partial(ly)?|partly|reduced|limited|at|of|about|around|approx|only|normal|"
    r"capacity|output|production|teilweise|läuft|mit|zu|kapazität|partiel(le)?|à|\W)*"
)
_BESIDE_WHAT_STOPPED = re.compile(r"\W*((output|capacity) )?(down|reduced|cut) by\W*")
_CONFIRMED = re.compile(r"\b(confirmed|bestätigt|confirmé)\b")
# A remark that puts "operating" in doubt, as in "OK - no power", and one that does not.
_WORRYING = re.compile(
    r"\?|\b(no|not|but|without|except|until|stop\w*|shut\w*|aber|kein\w*|mais)\b"
)
_REASSURING = re.compile(
    r"\b(no|not) (damage|impact|issue|problem|delay|disruption|change|affect)\w*"
)
_BELOW_ZERO = re.compile(r"(^|[ (])[-−][0-9.,]+ ?%")
_FRACTION = re.compile(r"0?[.,][0-9]+")  # a sheet holds 50% as 0.5
# These are answers in a survey, but also stand in tables that know of no event.
_EVERYDAY_WORDS = re.compile(
    r"ok(ay)?|normal|available|fine|cleared|online|confirmed|un(confirmed|verified)|pending.*|"
    r"unknown|tb[acd]|\?+|potential|awaiting.*|at risk|limited|restricted|partial|[0-9.,]+ ?%?"
)
_TIME_OF_DAY = re.compile(r"[ t](\d\d?):(\d\d)(?::(\d\d))?\S* ?([ap]m)?")
_OTHER_STATUS_HEADERS = frozenset(("answer", "response", "reply", "antwort", "rückmeldung"))
_ANSWER_DATE = re.compile(
    r"(answer|respon|repl|report|updat|submi|receiv|contact)[a-z]*(on|at|date|time)|"
    r"dateof(answer|response|reply)|(last)?updated?|answered|timestamp|completiontime|"
    r"date|datum|asof"
)


class Answer(NamedTuple):
    """What a status says. `chance` and `output_share` are None where it gives none."""

    is_down: bool
    chance: float | None = None
    output_share: float | None = None
    lacks_its_share: bool = False  # it runs in part, but does not say how much


def answer_of(cell: object) -> Answer | None:
    """Return what a cell under a status header says, or None if it is not understood."""
    text = fold(text_of(cell)[:_LONGEST])
    if _FRACTION.fullmatch(text):
        return _with_a_share("", float(text.replace(",", ".")))
    status, remark = split_off_remark(text)
    percents = _PERCENT.findall(text)
    share = float(percents[0].replace(",", ".")) / 100 if len(percents) == 1 else None
    words = _PERCENT.sub(" ", text)
    if share is None and _HALF.search(text):
        share, words = 0.5, _HALF.sub(" ", text)

    is_in_doubt = _IN_DOUBT.search(status) or _NOT_KNOWN.fullmatch(status)
    if is_in_doubt or (_IN_DOUBT.fullmatch(remark) and not remark.startswith(("no ", "await"))):
        chance = USUAL_CHANCE if share is None else share
        return Answer(True, chance=chance) if chance <= 1 else None
    if share is not None or "%" in text:
        return _with_a_share(words, share)
    if _IN_PART.search(status) or (_IN_PART.search(remark) and is_stopped(status) is False):
        return Answer(True, lacks_its_share=True)
    rest = _CONFIRMED.sub(" ", status).strip()
    stopped = is_stopped(rest) if rest or not status else True
    is_hedged = "?" in status or _WORRYING.search(_REASSURING.sub("", remark))
    if stopped is None or (is_hedged and not stopped):
        return None
    return Answer(stopped)


def _with_a_share(words: str, share: float | None) -> Answer | None:
    """Read a status with a percentage, given its other words. "Down 30%" may mean two things."""
    if share is None or share > 1:
        return None
    if _BESIDE_WHAT_STOPPED.fullmatch(words):
        share = round(1 - share, 12)
    elif not _BESIDE_WHAT_RUNS.fullmatch(words):
        return None
    return Answer(False) if share == 1 else Answer(True, output_share=share or None)


def check_share_in(cell: object) -> None:
    """Raise BadValueError if a status has a percentage below 0 or above 100."""
    text = fold(text_of(cell)[:_LONGEST])
    percents = [float(number.replace(",", ".")) for number in _PERCENT.findall(text)]
    if _BELOW_ZERO.search(text) or max(percents, default=0) > 100:
        raise BadValueError(status_has_no_share(text_of(cell)))


def is_about_an_event(cell: object) -> bool:
    """Tell whether a cell is an answer that no vendor master or order list would hold."""
    is_everyday = _EVERYDAY_WORDS.fullmatch(cell_key(cell)) or is_barred(cell) is not None
    return not is_everyday and answer_of(cell) is not None


def as_disrupted(cell: object) -> bool | None:
    """Read a cell of the disrupted column, which holds yes or no, or a status."""
    answer = None if flag_of(cell) is not None else answer_of(cell)
    return as_flag(cell) if answer is None else answer.is_down


def asks_for_a_status(header: str) -> bool:
    """Tell whether a header announces a status, or a survey's answer."""
    return is_status(header) or header_key(header) in _OTHER_STATUS_HEADERS


def is_date_of_answer(header: str) -> bool:
    """Tell whether a header announces when a supplier has answered."""
    return bool(_ANSWER_DATE.fullmatch(header_key(header)))


def order_of_answers(cells: list[object], today: datetime.date) -> list[int] | None:
    """Return the positions of some answers, the oldest first, or None if a date is unreadable.

    Those of one moment keep their order, and one with no date is the oldest.
    """
    reader = TypedDateReader(cells, "date", today)
    try:
        days = [reader(cell) or datetime.date.min for cell in cells]
    except BadValueError:
        return None
    moments = list(zip(days, map(_share_of_the_day, cells), strict=True))
    return sorted(range(len(cells)), key=lambda position: moments[position])


def _share_of_the_day(cell: object) -> float:
    """Return the time of day in a cell with a date, from 0 to 1."""
    if isinstance(cell, float):  # a spreadsheet's number
        return cell % 1
    time = _TIME_OF_DAY.search(cell_key(cell))
    if time is None:
        return 0.0
    hours, minutes, seconds = (int(number or 0) for number in time.groups()[:3])
    if time[4]:
        hours = hours % 12 + (12 if time[4] == "pm" else 0)
    return (hours + minutes / 60 + seconds / 3600) / 24
