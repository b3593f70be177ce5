"""New sources against brute force on plain sets."""

import pickle
from itertools import combinations

import numpy as np
import pytest

import rss
from rss.analysis.scenarios import choose_draw
from rss.analysis.sourcing.hardening import by_trial, candidates
from rss.analysis.sourcing.hardening.trials import with_sources
from rss.errors import UsageError
from rss.model.network import assemble
from tests.networks import contents, random_network, timed_network, write_table


class Plain:
    """The mean objective with further (manufacturer, product, supplier) edges."""

    def __init__(self, network, scenarios, theta, cascade, seed=0, **way):
        ways = dict.fromkeys(("random", "targeted", "probability", "by")) | way
        draw, known = choose_draw(network, seed, **ways), contents(network)
        self.downs = [
            {
                network.suppliers[s]
                for s in np.flatnonzero(network.disrupted | draw.failing(network, n))
            }
            for n in scenarios
        ]
        self.products, self.firms = dict(known["products"]), known["manufacturers"]
        self.edges, self.theta, self.cascade = set(known["edges"]), theta, cascade
        working = {s for s, (down, _) in known["suppliers"].items() if not down}
        self.candidates = sorted(
            {
                (m, p, s)
                for m, p in self.products
                for _, part, s in self.edges
                if part == p and s != m and s in working
            }
            - self.edges
        )

    def mean(self, more=()):
        sources = {need: set() for need in self.products}
        for m, p, s in (*self.edges, *more):
            sources[m, p].add(s)
        total = 0.0
        for down in self.downs:
            while True:
                orphaned = {need for need, own in sources.items() if own <= down}
                unfilled = {m for m, _ in orphaned}
                if not self.cascade or unfilled <= down:
                    break
                down = down | unfilled
            for share, weights, lost in (
                (self.theta, self.products, orphaned),
                (1 - self.theta, self.firms, unfilled),
            ):
                total += share * (
                    1 - sum(weights[key] for key in lost) / (sum(weights.values()) or 1)
                )
        return total / len(self.downs)

    def best(self, n):
        return max(map(self.mean, combinations(self.candidates, min(n, len(self.candidates)))))


def triples(result):
    return [(source.manufacturer, source.product, source.supplier) for source in result.sources]


def lightly_hit(network, seed):
    rng = np.random.default_rng(seed)
    count = len(network.suppliers)
    return network.replace(
        disrupted=rng.random(count) < 0.1 * (seed % 2),
        attributes={"land": rng.choice(list("abc"), count), "risk": rng.random(count) / 2},
    )


WAYS = [{"random": 2}, {"by": "land"}, {"probability": "risk"}, {"targeted": 1}, {"random": 1}]


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.slow
def test_it_equals_brute_force(seed):
    tiers, way, n = seed % 3 > 0, WAYS[seed % 5], 1 + seed // 2 % 3
    theta, cascade = (0.5, 0, 0.2, 1)[seed // 3 % 4], tiers and seed % 9 > 1
    shape = {"suppliers": 4, "manufacturers": 3 + (n < 3), "weighted": seed % 7 > 1}
    network = lightly_hit(random_network(seed, tiers=tiers, **shape), seed)
    options = {"theta": theta, "cascade": cascade, "seed": seed, **way}
    result = rss.harden(network, n, scenarios=7, **options)
    plain, chosen = Plain(network, range(7), **options), triples(result)
    assert set(chosen) <= set(plain.candidates)
    assert len(set(chosen)) == len(chosen) <= n
    assert result.after.objective == pytest.approx(plain.best(n), abs=1e-9)
    assert result.optimal
    assert result.upper_bound == result.after.objective >= result.obvious_rule.objective - 1e-9
    steps = [plain.mean(chosen[:count]) for count in range(len(chosen) + 1)]
    assert [source.gain for source in result.sources] == pytest.approx(np.diff(steps), abs=1e-9)
    assert result.before.objective == pytest.approx(steps[0])
    assert result.before.objective == pytest.approx(
        rss.stress(network, scenarios=7, **options).objective.mean
    )

    fresh = Plain(network, range(7, 14), **options)
    assert result.fresh.before.objective == pytest.approx(fresh.mean())
    assert result.fresh.after.objective == pytest.approx(fresh.mean(chosen))
    listed = {(entry.manufacturer, entry.product): entry.gain for entry in result.independent}
    for need in plain.products:
        worth = plain.mean([*chosen, (*need, "never fails")]) - steps[-1]
        firms = [each for each in plain.candidates if each[:2] == need]
        if need in listed or not firms:
            assert listed.get(need, 0) == pytest.approx(worth, abs=1e-9)
            assert plain.mean([*chosen, *firms]) == pytest.approx(steps[-1], abs=1e-9)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_the_bound_holds_for_candidates_that_the_search_never_sees(seed, monkeypatch):
    network = lightly_hit(
        random_network(seed, suppliers=30, manufacturers=12, tiers=seed % 3 == 0), seed
    )
    options = {"random": 9, "scenarios": 60, "cascade": True}
    whole = rss.harden(network, 3, **options, method="exact")
    monkeypatch.setattr(candidates, "MOST_LINKS", 0)
    monkeypatch.setattr(candidates, "_ROUNDS", 1 + seed % 4)
    monkeypatch.setattr(candidates, "_PER_PRODUCT", 1)
    priced = rss.harden(network, 3, **options)
    gain = whole.after.objective - whole.before.objective
    assert whole.optimal
    assert priced.upper_bound >= whole.after.objective - 1e-9
    assert priced.after.objective >= whole.after.objective - 0.05 * gain


ROWS = [
    ("us", "chip", "Osaka"),
    ("us", "bolt", "Bonn"),
    ("us", "bolt", "Ohio"),
    ("us", "lens", "Kobe"),
    *((buyer, "chip", seller) for buyer in "ab" for seller in ("Nagoya", "Austin", "Ohio")),
    *((buyer, "chip", "Nagoya") for buyer in "cd"),
    *((buyer, "chip", "Berlin") for buyer in "cd"),
]
COUNTRY = {
    "Osaka": "JP",
    "Kobe": "JP",
    "Nagoya": "JP",
    "Bonn": "DE",
    "Berlin": "DE",
    "Ohio": "US",
    "Austin": "US",
}


def test_it_avoids_the_failing_country_and_takes_the_likelier_of_equals(run, run_json, tmp_path):
    header = ("manufacturer", "product", "supplier", "supplier_country")
    table = write_table(tmp_path / "supply.csv", [(*row, COUNTRY[row[2]]) for row in ROWS], header)
    command = ("harden", "-n", 3, "--by", "country", "--input", table)
    result = run_json(*command)
    (source,) = result["sources"]
    # Austin and Berlin would do as well, but Ohio already sells to us.
    assert (source["manufacturer"], source["product"], source["supplier"]) == ("us", "chip", "Ohio")
    assert (result["scenarios"], result["optimal"]) == (3, True)
    assert source["gain"] == pytest.approx(0.5 / 7 / 3)
    (lens,) = result["independent"]
    assert (lens["product"], lens["gain"]) == ("lens", pytest.approx((0.5 / 7 + 0.5 / 5) / 3))
    assert "One independent source" in run(*command).stdout


def test_a_firm_that_always_fails_with_the_source_is_no_cover():
    network = rss.SupplyNetwork.from_rows([("a", "chip", "Kobe"), ("b", "chip", "Osaka")])
    result = rss.harden(network.replace(attributes={"country": ["JP", "Japan"]}), 2, by="country")
    assert result.sources == []
    assert [(e.manufacturer, e.gain) for e in result.independent] == [("a", 0.5), ("b", 0.5)]


def with_edges(network, more):
    """Built anew from lists, so it owes nothing to the way that `harden` adds edges."""
    owners = [network.manufacturers[m] for m in network.required_by]
    needs = list(zip(owners, network.products, strict=True))
    edges = network.supplies.tocoo()
    shares = [*network.capacity_share, *(1 for _ in more)]
    return assemble(
        suppliers=network.suppliers,
        manufacturers=network.manufacturers,
        products=network.products,
        required_by=network.required_by,
        edge_supplier=[*edges.row, *(network.suppliers.index(s) for _, _, s in more)],
        edge_product=[*edges.col, *(needs.index((m, p)) for m, p, _ in more)],
        attributes=network.attributes,
        **{**network.given, "capacity_share": shares},
    )


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.slow
def test_the_money_saved_is_what_stress_then_finds(seed):
    network = lightly_hit(timed_network(seed, suppliers=5, tiers=seed % 2), seed)
    if seed % 4 == 0:  # nobody is back early, so the choice is exact
        network = network.replace(recovery_days=None)
    options = {"by": "land", "scenarios": 3, "horizon": 25, "cascade": seed % 2}
    result = rss.harden(network, 1 + seed % 3, **options)
    chosen = triples(result)

    def stressed(more):
        return rss.stress(with_edges(network, more), **options)

    steps = [stressed(chosen[:count]) for count in range(len(chosen) + 1)]
    money = [step.lost_value.mean for step in steps]
    assert result.saved_value == pytest.approx(money[0] - money[-1], abs=1e-6)
    assert [s.saved_value for s in result.sources] == pytest.approx(-np.diff(money), abs=1e-6)
    assert result.after.objective == pytest.approx(steps[-1].objective.mean)
    assert result.after.objective >= result.obvious_rule.objective - 1e-9
    if result.n <= 2:
        every = Plain(network, range(3), 0, False, by="land").candidates
        choices = combinations(every, min(result.n, len(every)))
        best = max(stressed(choice).objective.mean for choice in choices)
        assert result.after.objective == pytest.approx(best)
        assert result.optimal


def back_early():
    """Both firms fail together, but Quick is back before the stock runs out."""
    network = rss.SupplyNetwork.from_rows([("P", "bolt", "Slow"), ("Q", "bolt", "Quick")])
    return network.replace(
        attributes={"country": ["JP", "JP"]},
        recovery_days=[{"Slow": 60, "Quick": 2}[name] for name in network.suppliers],
        stock_days=[5, 5],
        value_per_day=[1000, 1000],
    )


def test_a_source_that_fails_too_but_is_back_early_is_added():
    result = rss.harden(back_early(), 2, by="country", horizon=60)
    assert triples(result) == [("P", "bolt", "Quick")]
    assert result.saved_value == pytest.approx(55_000)
    assert result.optimal


def test_with_no_work_left_for_trials_the_obvious_rule_is_still_matched(monkeypatch):
    monkeypatch.setattr(by_trial, "_MOST_WORK", 1)
    result = rss.harden(back_early(), 1, by="country", horizon=60)
    assert result.saved_value == pytest.approx(55_000)


@pytest.mark.parametrize("seed", [1, 2, 3, 5])
def test_changes_to_a_choice_find_the_one_best_source(seed, monkeypatch):
    network = lightly_hit(timed_network(seed, suppliers=5, tiers=seed % 2), seed)
    options = {"by": "land", "horizon": 25, "cascade": seed % 2}
    best = rss.harden(network, 1, **options)
    monkeypatch.setattr(by_trial.TrialSearch, "_can_try_all", lambda *_: False)
    found = rss.harden(network, 1, **options)
    assert found.after.objective == pytest.approx(best.after.objective)


def test_tiny_gains_are_shown_in_products_and_manufacturers(run, tmp_path):
    rows = [(f"M{n}", "bolt", f"S{n}", f"G{n}") for n in range(200)]
    header = ("manufacturer", "product", "supplier", "supplier_parent")
    table = write_table(tmp_path / "supply.csv", rows, header)
    result = rss.harden(rss.read(table).network, 2, by="parent")
    assert [(s.kept_products, s.kept_manufacturers) for s in result.sources] == [(1, 1), (1, 1)]
    shown = run("harden", "-n", 2, "--by", "parent", "--input", table).stdout
    assert "+0.000025 " in shown
    assert "Kept running" in shown


def test_a_network_with_new_sources_keeps_its_tiers_and_its_shares():
    network = timed_network(1, tiers=True)
    product, supplier = np.argwhere(network.sources.toarray() == 0)[0].tolist()
    wider = pickle.loads(pickle.dumps(with_sources(network, [(product, supplier)])))
    owner = network.manufacturers[network.required_by[product]]
    rebuilt = with_edges(network, [(owner, network.products[product], network.suppliers[supplier])])
    assert (wider.supplies != rebuilt.supplies).nnz == 0
    assert wider.same_firm.tolist() == rebuilt.same_firm.tolist()
    assert wider.capacity_share.tolist() == rebuilt.capacity_share.tolist()


def test_nothing_to_add_and_bad_arguments():
    network = rss.SupplyNetwork.from_rows(ROWS)
    for result in (
        rss.harden(network, 0, scenarios=5),
        rss.harden(network, 2, random=0, scenarios=1),
    ):
        assert (result.sources, result.optimal, result.after) == ([], True, result.before)
    for wrong in (
        {"n": -1},
        {"method": "ga"},
        {"scenarios": 0},
        {"random": 1, "targeted": 1},
        {"time_limit": 0},
    ):
        with pytest.raises(UsageError, match=next(iter(wrong))):
            rss.harden(network, **{"n": 1} | wrong)
