"""Requests for the tests that call the searches directly, and ways to shorten a search."""

from dataclasses import replace

from rss.model.question import Question
from rss.solver.request import Request
from rss.solver.schedule import search as schedule_search
from rss.solver.selection import search as selection_search


def request_for(network, k=None, **asked):
    """Take the arguments of `rss.solve`."""
    return Request.of(network, Question.of(k, **asked))


def tune_selection(monkeypatch, params, **values):
    """Change some values of SEARCH or PROOF for one test."""
    tuned = getattr(selection_search, params)._replace(**values)
    monkeypatch.setattr(selection_search, params, tuned)


def tune_schedule(monkeypatch, params, **values):
    """Change some values of ANNEALING, BOUND, BEAM or PROOF for one test."""
    tuned = replace(getattr(schedule_search, params), **values)
    monkeypatch.setattr(schedule_search, params, tuned)
