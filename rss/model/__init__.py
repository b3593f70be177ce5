"""The types that the rest of rss works with, and the rules by which failure spreads.

- What the company has: `network.py`, with the values declared in `columns.py`.
- What has happened: `event.py`.
- What is asked: `question.py` and `objective.py`.
- What the solvers see: `days.py`.
- What follows: `damage.py` without a horizon, `outage.py` with one, and `evaluation.py` for both.
- What is returned: `result.py`, `plan.py` and `reading.py`.
"""
