"""How a stop, a restart or a new answer changes one supplier's dates.

`stopped_on` and `back_on` are those of its latest stop. While it is down, `back_on` is the day on
which it is expected. Once it operates, `back_on` is the day on which it came back. When it stops
again, those two become one of its earlier stops. Every way to change an event follows these rules.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from rss.errors import InputError
from rss.messages import calendar as messages
from rss.model.dates import date_of
from rss.model.history import Span


@dataclass(frozen=True)
class StopDates:
    """Whether one supplier is down, and its dates as day numbers."""

    is_down: bool = False
    stopped_on: float | None = None
    back_on: float | None = None
    earlier: tuple[Span, ...] = ()

    @property
    def ended_stop(self) -> Span | None:
        """Its latest stop, if that is over and has both its dates."""
        if self.is_down or self.stopped_on is None or self.back_on is None:
            return None
        return Span(self.stopped_on, self.back_on)

    @property
    def values(self) -> dict[str, float | None]:
        """The two dates, by column."""
        return {"stopped_on": self.stopped_on, "back_on": self.back_on}


@dataclass(frozen=True)
class Calendar:
    """Applies the news of one day to the suppliers of one event.

    Attributes:
        today: Its day number.
        is_in_use: Whether the event has dates, so that a stop without one is dated today.
    """

    today: float
    is_in_use: bool

    def updated(
        self, name: str, before: StopDates, is_down: bool, news: Mapping[str, float]
    ) -> StopDates:
        """Return a supplier's dates after a change. Raise InputError if they cannot be true.

        Args:
            name: What an error calls the supplier.
            before: Its dates so far.
            is_down: Whether it is down after the change.
            news: The values that the change gives it, by column.
        """
        if is_down:
            after = self._while_down(self._ready_for_a_stop(before, news), before.is_down, news)
        else:
            after = self._while_operating(before, news)
        if after != before:
            self.check(name, after)
        return after

    def _while_down(self, dates: StopDates, was_down: bool, news: Mapping[str, float]) -> StopDates:
        """Date a stop. Of `back_on` and `recovery_days`, the newer answer counts."""
        stopped_on = news.get("stopped_on", dates.stopped_on)
        if stopped_on is None and ("back_on" in news or (self.is_in_use and not was_down)):
            stopped_on = self.today
        expected = dates.back_on
        if "recovery_days" in news or (expected and stopped_on and expected < stopped_on):
            expected = None
        return StopDates(True, stopped_on, news.get("back_on", expected), dates.earlier)

    def _while_operating(self, before: StopDates, news: Mapping[str, float]) -> StopDates:
        """Date a restart, or take the dates of a stop that is over."""
        dates = before
        ended = before.ended_stop
        if ended and news.get("stopped_on", ended.start) >= max(ended.end, ended.start + 1):
            dates = self._ready_for_a_stop(before, news)
        stopped_on = news.get("stopped_on", dates.stopped_on)
        back_on = news.get("back_on", dates.back_on)
        if before.is_down:  # it is back by today, whatever was expected
            back_on = (
                None if stopped_on is None else min(news.get("back_on", self.today), self.today)
            )
        return StopDates(False, stopped_on, back_on, dates.earlier)

    def _ready_for_a_stop(self, before: StopDates, news: Mapping[str, float]) -> StopDates:
        """Put a stop that is over among the earlier ones, unless the news is about that stop."""
        ended = before.ended_stop
        if ended is None or ended.end > self.today:
            return before
        if news.get("stopped_on") == ended.start:
            return replace(before, back_on=None)
        lasted = (ended,) if ended.end > ended.start else ()
        return StopDates(earlier=before.earlier + lasted)

    def check(self, name: str, dates: StopDates) -> None:
        """Refuse a stop in the future, a restart before its stop, and two stops at once."""
        if dates.stopped_on is None:
            return
        stop = str(date_of(dates.stopped_on))
        if dates.is_down and dates.stopped_on > self.today:
            raise InputError(messages.stop_is_in_the_future(name, stop, str(date_of(self.today))))
        if dates.back_on is not None and dates.back_on < dates.stopped_on:
            restart = str(date_of(dates.back_on))
            raise InputError(messages.restart_is_before_its_stop(name, restart, stop))
        for span in dates.earlier:
            if span.end > dates.stopped_on:
                start, end = map(date_of, span)
                raise InputError(messages.stops_overlap(name, stop, str(start), str(end)))
