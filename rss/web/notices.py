"""The messages that stay at the head of the page, each with the buttons that mend it."""

from rss.web.tab import BrowserTab, PageNotice
from rss.web.widgets import TemplatePanel

_FIRST_SHOWN = 4


class NoticeBoard:
    """Shows the tab's notices until they are mended or dismissed."""

    def __init__(self, tab: BrowserTab) -> None:
        """Put the empty board on the page."""
        self._tab = tab
        self._listed: list[PageNotice] = []
        self._shows_all = False
        self._panel = TemplatePanel("answers.html", self._clicked).classes("board")
        tab.on(self._show, "notices")

    def _show(self) -> None:
        """Draw the first notices, or all once the user has asked for more."""
        self._listed = [notice for notices in self._tab.notices.values() for notice in notices]
        shown = self._listed if self._shows_all else self._listed[:_FIRST_SHOWN]
        if shown:
            self._panel.show("notices", shown, len(self._listed) - len(shown))
        else:
            self._panel.show_nothing()

    def _clicked(self, action: str, key: str) -> None:
        """Show more, dismiss a notice, or carry out a fix. A key is such as "2" or "2 0"."""
        if action == "more":
            self._shows_all = True
            self._show()
            return
        notice_number, _, fix_number = key.partition(" ")
        if int(notice_number) >= len(self._listed):  # a second click on what is gone
            return
        notice = self._listed[int(notice_number)]
        if action == "dismiss":
            self._tab.dismiss(notice)
        elif int(fix_number) < len(notice.fixes):
            notice.fixes[int(fix_number)].action()
