"""Drawing, finding and new sources on companies with units, against brute force and simulation."""

import copy
import random
from itertools import combinations

import numpy as np
import pytest

import rss
from rss.analysis.find.selector import Selector
from rss.analysis.firm_chain import FirmInRole, leads_for
from rss.analysis.scenarios import choose_draw
from rss.analysis.sourcing.hardening import by_part
from rss.analysis.sourcing.hardening.part_candidates import CandidatesByPart
from rss.errors import UsageError
from rss.model import event
from rss.model.bill import index_of
from rss.model.evaluation import evaluate_stop
from rss.model.items import Items
from rss.model.network import SupplyNetwork
from rss.model.objective import Objective
from rss.progress import silent
from tests.companies import TODAY, Company, company, simulate

SCENARIOS = 4
HORIZON = 40


def bicycles():
    """Two models share a wheel that the company makes. Each tyre has one vendor."""
    firm = Company(
        bill={
            ("Wheel", "Tyre"): 1,
            ("Wheel", "Spoke"): 30,
            ("City", "Wheel"): 2,
            ("City", "Chain"): 1,
            ("Tour", "Wheel"): 2,
            ("Tour", "Chain"): 1,
            ("Tour", "Spare tyre"): 1,
        },
        vendors={
            "Tyre": {"Arno": (1, 0)},
            "Spare tyre": {"Brix": (1, 0)},
            "Spoke": {"Cato": (1, 0)},
            "Chain": {"Dorn": (1, 0)},
        },
        demand={"City": 6, "Tour": 4},
        stock={"Tyre": 100},
    )
    firm.recovery_days = dict.fromkeys(["Arno", "Brix", "Cato", "Dorn"], 20)
    return firm


def ids(network, flags):
    return {network.suppliers[supplier] for supplier in np.flatnonzero(flags)}


@pytest.mark.parametrize("draw", [event.at_random, event.targeted])
def test_an_own_assembly_is_drawn_only_without_units(draw):
    network = bicycles().network()
    rng = np.random.default_rng(0)
    assert ids(network, draw(network, 4, rng)) == {"Arno", "Brix", "Cato", "Dorn"}
    with pytest.raises(UsageError):
        draw(network, 5, rng)
    assert "Wheel" in ids(network, draw(network.replace(items=Items()), 5, rng))


def test_only_a_name_selects_an_own_assembly():
    network = bicycles().network()
    latitude = [None if name in ("Wheel", "Dorn") else 50.0 for name in network.suppliers]
    network = network.replace(attributes={"latitude": latitude, "longitude": latitude})

    def found(on=network, **selectors):
        return ids(on, Selector.of(**selectors).select(on, strict=True).flags)

    assert found(where="id!=Arno") == {"Brix", "Cato", "Dorn"}
    assert found(network.replace(items=Items()), where="id!=Arno") > {"Wheel"}
    assert found(where="name=wheel") == found(pattern="whe") == {"Wheel"}
    near = rss.suppliers(network, near=(50, 50), km=10)
    assert (len(near.suppliers), near.unplaced) == (3, 1)
    assert [row.id for row in rss.suppliers(network, unplaced=True).suppliers] == ["Dorn"]
    for listed in (network, network.replace(items=Items())):
        result = rss.suppliers(listed)
        assert [row.id for row in result.suppliers if row.own] == ["Wheel"]
        assert ("has_units" in result.to_dict()) == (listed is network)


def test_leads_are_for_bought_parts_and_each_part_has_one_row():
    network = bicycles().network().with_disruption(["Arno", "Dorn"])
    found = rss.alternatives(network)
    assert found.cascade
    rows = {row.product: row for row in found.products}
    assert sorted((row.product, row.used_in) for row in found.products) == [
        ("Chain", 2),
        ("Tyre", 1),
    ]
    assert [lead.id for lead in rows["Tyre"].candidates] == ["Brix"]
    assert len(rss.alternatives(network, all=True, backtest=True).products) == 4


def test_a_firms_chain_has_the_leads_of_a_part_on_each_of_its_lines():
    firm = bicycles()
    firm.bill["Tour", "Tyre"] = 1
    network = firm.network().with_disruption(["Arno"])
    tour = FirmInRole("manufacturer", "Tour")
    leads = leads_for(network, Objective(), tour, 3, silent)
    for line in [("Tour", "Tyre"), ("Wheel", "Tyre")]:
        assert [lead.id for lead in leads[line]] == ["Brix"]


def test_an_own_assembly_with_a_like_name_is_no_lead():
    firm = bicycles()
    firm.bill["City", "Wheel nut"] = 4
    firm.vendors["Wheel nut"] = {"Cato": (1, 0)}

    def leads(network):
        rows = rss.alternatives(network, all=True).products
        return {lead.id for row in rows for lead in row.candidates}

    assert "Wheel" in leads(firm.network().replace(items=Items()))
    assert "Wheel" not in leads(firm.network())


def test_plants_with_different_vendors_have_a_row_each_and_share_one_choice():
    rows = [("A", "Steel", "Arno"), ("B", "Steel", "Arno"), ("C", "Steel", "Brix")]
    network = SupplyNetwork.from_rows(rows).replace(use_per_day=[1, 1, 1], value_per_day=[5, 5, 1])
    (row,) = rss.alternatives(network.with_disruption(["Arno"])).products
    assert (row.manufacturer, row.used_in) == ("A", 2)
    assert [lead.id for lead in row.candidates] == ["Brix"]
    result = rss.harden(network, 1, by="id", horizon=10)
    (source,) = result.sources
    assert (source.supplier, source.used_in) == ("Brix", 2)
    assert source.saved_value == pytest.approx(10 * 10 / 2)
    assert "new_sources_sell_only_like_parts" not in [note.code for note in result.notes]


@pytest.mark.slow
def test_a_new_source_that_fails_too_counts_from_its_return_and_has_no_lead_days():
    rows = [("A", "Steel", "Arno"), ("B", "Steel", "Brix")]
    in_days = SupplyNetwork.from_rows(rows).replace(
        value_per_day=[1, 0], recovery_days=[30, 12], lead_days=[5, 7]
    )
    for network in (in_days, in_days.replace(use_per_day=[1, 1])):
        result = rss.harden(network, 1, random=2, scenarios=1, horizon=60)
        assert result.before.lost_value == pytest.approx(30)
        # Arno's last goods come on day 5, and Brix delivers from day 12.
        assert result.upper_bound >= 1 - (12 - 5) / 60
    assert result.after.lost_value == pytest.approx(12 - 5)


@pytest.mark.slow
def test_a_source_for_a_vendors_own_part_helps_that_vendors_buyers():
    rows = [("Plant", "Pump", "Arno"), ("Arno", "Seal", "Brix"), ("Other", "Seal", "Cato")]
    network = SupplyNetwork.from_rows(rows)
    network = network.replace(
        use_per_day=[1, 1, 1],
        value_per_day=[float(name == "Plant") for name in network.manufacturers],
    )
    result = rss.harden(network.with_disruption(["Brix"]), 1, random=0, scenarios=1, horizon=10)
    assert [(row.product, row.supplier) for row in result.sources] == [("Seal", "Cato")]
    assert result.saved_value == pytest.approx(10)
    assert result.optimal


def test_with_no_money_a_source_saves_units():
    network = bicycles().network()
    vendors = [None if name == "Wheel" else name for name in network.suppliers]
    result = rss.harden(network.replace(attributes={"vendor": vendors}), 1, by="vendor", horizon=30)
    (source,) = result.sources
    assert result.before.lost_units == pytest.approx((150 + 80 + 200 + 200) / 4)
    assert (source.product, source.supplier) == ("Tyre", "Brix")
    assert source.saved_units == result.saved_units == pytest.approx(150 / 4)
    assert (source.saved_value, result.currency, result.theta) == (None, None, 0)
    assert result.optimal
    assert "new_sources_sell_only_like_parts" in [note.code for note in result.notes]
    assert {row.product: (row.used_in, row.saved_units) for row in result.independent} == {
        "Chain": (2, pytest.approx(200 / 4)),
        "Spoke": (1, pytest.approx(200 / 4)),
    }


def test_today_moves_the_shipments_and_the_currency_is_named():
    firm = bicycles()
    firm.unit_value = {"City": 1, "Tour": 1}
    firm.shipments = [("Chain", "Dorn", 200, 10, None)]
    network = firm.network().with_disruption(["Dorn"]).replace(currencies={"unit_value": "EUR"})
    results = [
        rss.harden(network, 0, random=0, scenarios=1, horizon=30, today=today)
        for today in (TODAY, "2027-03-08")
    ]
    assert [result.before.lost_value for result in results] == pytest.approx([100, 30])
    assert results[0].currency == "EUR"


class Plain:
    """A company with new vendors of some parts, judged on the scenarios of `harden`."""

    def __init__(self, firm, **question):
        self.firm, self.question = firm, question
        self.network = firm.network()
        draw = choose_draw(self.network, 0, random=2)
        stops = [self.network.disrupted | draw.failing(self.network, n) for n in range(SCENARIOS)]
        self.stops = [ids(self.network, down) for down in stops]
        parts = index_of(self.network).ids
        self.candidates = [
            (parts[part], self.network.suppliers[supplier])
            for part, suppliers in CandidatesByPart(self.network).suppliers.items()
            for supplier in suppliers
        ]

    def harden(self, count):
        return rss.harden(self.network, count, random=2, scenarios=SCENARIOS, **self.question)

    def widened(self, sources):
        firm = copy.deepcopy(self.firm)
        for part, vendor in sources:
            firm.vendors[part][vendor] = (1, 0)
        return firm

    def objective(self, sources):
        network = self.widened(sources).network()
        objective = Objective(**self.question).for_network(network)
        stops = [network.flags_for(stopped) for stopped in self.stops]
        return np.mean(
            [evaluate_stop(network, objective, down).metrics.objective for down in stops]
        )

    def simulated(self, sources):
        firm = self.widened(sources)
        backs = [{name: firm.recovery_days[name] for name in stopped} for stopped in self.stops]
        runs = [simulate(firm, HORIZON, back) for back in backs]
        return np.mean([(run.lost_value, run.lost_units) for run in runs], axis=0)

    def best(self, count):
        sizes = range(count + 1)
        return max(self.objective(some) for n in sizes for some in combinations(self.candidates, n))


def drawn_company(seed, kind="bill"):
    """Return a company in which nobody has stopped yet, and that has a part with no lead."""
    firm = company(seed, vendors=4)
    firm.down = []
    rng = random.Random(seed)
    vendors = sorted(firm.recovery_days)
    if kind == "make or buy":
        firm.vendors["assembly 0"] = {rng.choice(vendors): (rng.choice([0.5, 1]), 2)}
    if kind == "tiers":
        firm.plant_use[vendors[0], "part 9"] = 1
        firm.vendors["part 9"] = {vendors[-1]: (1, 0)}
    firm.bill["model 0", "glue"] = 1
    firm.vendors["glue"] = {"glue works": (1, 3)}
    firm.recovery_days["glue works"] = 25
    return firm


@pytest.mark.slow
def test_the_steps_of_the_search_share_one_time_limit(monkeypatch):
    limits = []
    solve_model = by_part.solve_model

    def noting_its_limit(model, count, settings, progress):
        limits.append(settings.time_limit)
        return solve_model(model, count, settings, progress=progress)

    monkeypatch.setattr(by_part, "solve_model", noting_its_limit)
    network = drawn_company(3, "tiers").network()
    rss.harden(network, 2, random=2, scenarios=SCENARIOS, horizon=HORIZON, time_limit=30)
    assert limits == [10, 10]  # and a third for the swaps


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_every_figure_equals_the_simulation(seed):
    plain = Plain(drawn_company(seed), theta=0, horizon=HORIZON)
    result = plain.harden(2)
    chosen = [(source.product, source.supplier) for source in result.sources]
    losses = [plain.simulated(chosen[:count]) for count in range(len(chosen) + 1)]

    def check(reported_value, reported_units, expected):
        assert [reported_value or 0, reported_units] == pytest.approx(expected, abs=1e-6)

    check(result.before.lost_value, result.before.lost_units, losses[0])
    check(result.after.lost_value, result.after.lost_units, losses[-1])
    for source, saved in zip(result.sources, -np.diff(losses, axis=0), strict=True):
        check(source.saved_value, source.saved_units, saved)
    for row in result.independent:
        left = plain.simulated([*chosen, (row.product, "never fails")])
        check(row.saved_value, row.saved_units, losses[-1] - left)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "kind", "question"),
    [
        (1, "bill", {"horizon": HORIZON}),
        (4, "bill", {"theta": 0.3}),
        (2, "make or buy", {"horizon": HORIZON, "theta": 0.5}),
        (3, "tiers", {"horizon": HORIZON}),
    ],
)
def test_the_choice_is_close_to_brute_force_and_the_bound_holds(seed, question, kind):
    plain = Plain(drawn_company(seed, kind), **{"theta": 0} | question)
    result = plain.harden(2)
    chosen = [(source.product, source.supplier) for source in result.sources]
    assert result.after.objective == pytest.approx(plain.objective(chosen))
    gain = result.after.objective - result.before.objective
    assert sum(source.gain for source in result.sources) == pytest.approx(gain)
    best = plain.best(2)
    assert gain >= 0.97 * (best - result.before.objective) > 0
    assert result.upper_bound >= best - 1e-9
