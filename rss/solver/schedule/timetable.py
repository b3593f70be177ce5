"""An order of jobs stands for the schedule in which each goes to the team that is free first.

Every schedule has an order in which no job finishes later: that of its starts.
"""

import heapq

import numpy as np

from rss.model.network import Indices, Numbers


def timetable(days: Numbers, teams: int) -> tuple[Indices, Numbers]:
    """The team, from 0, and the start of jobs that take these days, in this order."""
    free = [(0.0, team) for team in range(min(teams, len(days)))]
    given = []
    for length in days.tolist():
        given.append(free[0])
        heapq.heapreplace(free, (free[0][0] + length, free[0][1]))
    return np.array([team for _, team in given], np.int64), np.array([day for day, _ in given])
