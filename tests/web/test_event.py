"""An event on the page in Chromium: opening it, the answers and the survey, and closing it."""

import re
from datetime import date

import openpyxl
import pytest

import rss
from tests.web.cases import PLAIN, STOPPED, SUPPLY


def test_an_event_is_opened_chosen_and_closed(new_tab, load, graph, server):
    load(PLAIN)
    tab = new_tab()
    tab.switch("Bolt").click()
    tab.press("Events and network")
    tab.page.get_by_text("Open a new event").click()
    tab.fill("Name of the event", "flood")
    tab.press("Open it")
    tab.sees("No supplier is stopped")
    tab.switch("Acme").click()
    tab.press("Save")
    tab.sees("Saved plan 1 and the stops (1 more stopped)")
    assert server(STOPPED) == []

    tab.choose("Event", "No named event")
    tab.sees("1 more stopped")
    assert tab.switch("Bolt").is_checked()
    tab.choose("Event", "flood")
    tab.sees("As saved in the graph")
    tab.press("Events and network")
    tab.page.get_by_text("Close this event").click()
    tab.press("Close the event")
    tab.sees("flood (closed)")
    (event,) = graph.events()
    assert (event["disrupted"], event["plan"], bool(event["closed"])) == (1, "1", True)
    tab.lacks("News and open questions")


@pytest.mark.parametrize("event", [None, "flood"])
def test_a_status_dates_and_a_range_are_edited_in_place(new_tab, load, graph, event):
    load(SUPPLY)
    asked = graph.switch(None, event=event)
    asked.disrupt(["Kyoto Bells"], recovery_days=50)
    tab = new_tab()
    if event:
        tab.choose("Event", event)
        tab.sees("Bikes", ".damage")
    tab.press("Kyoto Bells", ".roster")
    tab.page.get_by_text("Status, dates and times").click()
    tab.holds("Back on, or after", "50 days")
    tab.fill("Stopped on", "2030-01-01")
    tab.press("Apply")
    tab.page.locator(".q-dialog .caution:not(.hidden)").wait_for()
    tab.fill("Stopped on", "2027-02-27")
    tab.fill("Back on, or after", "2027-03-25 to 2027-04-14")
    tab.fill("Chance that it has stopped", "60%")
    tab.press("Apply")
    tab.sees("1 edited")
    tab.escape()
    tab.sees("Today is 2027-03-01")
    tab.sees("Kyoto Bells", ".questions")
    shown = tab.total("Money lost")[0]
    tab.press("Save")
    tab.sees("As saved in the graph")
    stored = asked.status(horizon=60)
    assert (f"{stored.lost_value:,.0f}", stored.calls[0].id) == (shown, "Kyoto Bells")
    assert asked.pull().stopped_on[asked.pull().disrupted] == date(2027, 2, 27).toordinal()
    assert not asked.plan().stale


def test_a_survey_goes_out_and_comes_back_and_the_news_is_shown(new_tab, load, graph, tmp_path):
    load(SUPPLY)
    graph.disrupt(["Kyoto Bells"], today="2027-02-28", on="2027-02-28", suspect=True)
    graph.disrupt(["Nara Wheels"])
    tab = new_tab()
    tab.sees(re.compile("Since the end of 2027-02-28, the total loss .* has risen"), ".questions")
    survey = tab.download(tmp_path, "Download the survey")
    assert set(rss.read_names(survey)) == {"Kyoto Bells", "Nara Wheels"}

    tab.drop("same.xlsx", survey.read_bytes(), ".survey-receiver")
    tab.sees("same.xlsx: 0 more stopped, 0 restarted, and values for 0 suppliers")
    tab.drop(
        "fine.csv", "supplier,status\nNara Wheels,operating\nNobody,operating\n", ".survey-receiver"
    )
    tab.sees("fine.csv: 0 more stopped, 1 restarted")
    tab.sees("were left out: Nobody")
    tab.press("Undo")

    book = openpyxl.Workbook()
    book.active.append(["supplier", "status", "recovery_days"])
    book.active.append(["Kyoto Bells", "operating", None])
    book.active.append(["Lyon Rubber", "down", "2-4 weeks"])
    book.save(survey)
    tab.drop("answers.xlsx", survey.read_bytes(), ".survey-receiver")
    tab.sees("answers.xlsx: 1 more stopped, 1 restarted, and values for 1 supplier")
    tab.sees("8 chances in 10", ".damage")
    tab.press("Undo")
    tab.sees("Plan not saved")
