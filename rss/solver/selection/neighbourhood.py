"""The settings of the two neighbourhoods, and what a lane has learnt about each."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rss.model.network import Flags, Numbers
from rss.solver.selection.graph import Graph
from rss.solver.selection.manufacturer_moves import exchange_manufacturers
from rss.solver.selection.state import State, plan_of
from rss.solver.selection.supplier_moves import exchange_suppliers
from rss.solver.selection.walk import Walk

PILOTS = 3  # short fresh rounds with which a neighbourhood begins


@dataclass(frozen=True)
class Guide:
    """What the linear relaxation suggests."""

    shares: Numbers  # per candidate
    openness: Numbers  # per gate
    price: float


@dataclass
class Neighbourhood:
    explore: Callable[[Graph, State, Walk, int], None]
    parts: int  # how many picks, or filled manufacturers, a plan has to exchange
    least_steps: int  # in a full round
    start_odds: Numbers  # per candidate: that a fresh round starts with it
    stake_noise: float  # by what share a fresh round varies the stakes
    shaken_until: float  # the share of a round after which the stakes are true again
    credit: tuple[float, float]  # for a gate with one input missing, as a round starts and ends
    temperature: float  # as a round starts
    setback_rate: float | None  # if given, the temperature is tuned to reach it
    price: float
    stiffness: float
    agility: float
    plan: Flags  # what the next shake starts from
    value: float

    rounds: int = 0
    work: int = 0
    work_per_step: float = 300.0
    record: float = 0.0

    @property
    def cooling(self) -> float:
        """By what factor a round cools. All parts of a large plan must settle at the same time."""
        return min(max(math.sqrt(self.parts) / 2, 2), 16)

    def next_round_work(self, *, leads: bool) -> float:
        """Short rounds come first, to tune the temperature and to compare the neighbourhoods."""
        pilot = max(10 * self.parts, 500) * 3 ** min(self.rounds, 20)
        # Restarts help a small plan; a large one averages out its luck and wants one slow round.
        full = max(2 * self.parts**2 * max(self.parts / 30, 1) ** 1.5, self.least_steps)
        return self.work_per_step * (full if leads and self.rounds >= PILOTS else min(pilot, full))

    def tune(self, setback_rate: float) -> None:
        if self.setback_rate:
            trust = max(0.7 / (1 + self.rounds / 4), 0.1)
            self.temperature *= min(max(self.setback_rate / setback_rate, 0.1), 10) ** trust
            self.temperature = min(max(self.temperature, 1e-18), 1)


def neighbourhoods(graph: Graph, start: State, room: int, guide: Guide) -> list[Neighbourhood]:
    """Scaled to the problem by the plan to `start` from. The constants come from measurement."""
    value = float(start.totals[0]["value"])
    shares = guide.shares * (room / max(float((guide.shares * graph.cost).sum()), room))
    picks = max(int(start.totals[0]["picks"]), round(shares.sum()), 1)
    price = guide.price or float(graph.need_worth.sum() + graph.gate_worth.sum()) / room
    calm = min(math.sqrt(30 / picks), 1)  # a large plan needs less stirring
    by_supplier = Neighbourhood(
        exchange_suppliers,
        parts=picks,
        least_steps=1_000,
        start_odds=shares,
        stake_noise=0.0,
        shaken_until=0.65,
        credit=(0.35, 0.15 * calm),
        temperature=0.1 * price * room / picks,
        setback_rate=min(max(3.2 / picks, 0.12), 0.35),
        price=price,
        stiffness=6,
        agility=1 + 0.2 * calm**2 / (picks + 10),
        plan=plan_of(start),
        value=value,
    )
    if not graph.stake.any():
        return [by_supplier]
    stake = float(np.average(graph.stake, weights=(graph.stake > 0) * (guide.openness + 0.01)))
    by_manufacturer = Neighbourhood(
        exchange_manufacturers,
        parts=max(int((start.missing == 0).sum()), 1),
        least_steps=8_000,
        start_odds=np.zeros_like(shares),
        stake_noise=0.5,
        shaken_until=0.3,
        credit=(0.0, 0.0),
        temperature=0.1 * stake,
        setback_rate=None,
        price=max(3 * value, 80 * stake) / room,
        stiffness=30,
        agility=1.0003,
        plan=plan_of(start),
        value=value,
    )
    return [by_supplier, by_manufacturer]
