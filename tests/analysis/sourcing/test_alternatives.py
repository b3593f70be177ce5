"""Leads against the records in plain sets, and the ranking against plain counting."""

import re
from collections import Counter

import numpy as np
import pytest
from scipy.sparse import csr_array

import rss
from rss.analysis.sourcing.sparse import largest, nearest
from rss.errors import InputError, RssError, UsageError
from tests import naive
from tests.networks import contents, random_network, timed_network


def network_of(text, down=(), **attributes):
    """From lines of "buyer, part, supplier". An attribute maps some suppliers to values."""
    rows = [[cell.strip() for cell in line.split(",")] for line in text.strip().splitlines()]
    network = rss.SupplyNetwork.from_rows(rows).with_disruption(down)
    known = {key: list(map(values.get, network.suppliers)) for key, values in attributes.items()}
    return network.replace(attributes=known)


def clubs(seed):
    """Six clubs of buyers, each with suppliers of its own, which plain counting cannot see."""
    rng = np.random.default_rng(seed)
    draws = rng.integers([48, 12, 3, 10], size=(1_500, 4)).tolist()
    return [
        (f"m{buyer}", f"p{part}", f"s{buyer % 6 if loyal else rng.integers(6)}.{part // 3}.{n}")
        for buyer, part, n, loyal in draws
    ]


@pytest.mark.parametrize("seed", range(30))
def test_every_lead_and_reason_is_true_to_the_records(seed):
    cascade = seed % 3 == 0
    network = random_network(seed, manufacturers=6, tiers=seed % 3 < 2)
    edges = set(contents(network)["edges"])
    operating, orphaned, _ = naive.state(network, naive.disrupted(network), cascade)
    found = rss.alternatives(network, all=True, top=99, cascade=cascade)
    assert {n for n, entry in enumerate(found.products) if entry.orphaned} == orphaned
    only_orphaned = rss.alternatives(network, top=2, cascade=cascade).products
    assert [[c.id for c in entry.candidates] for entry in only_orphaned] == [
        [c.id for c in entry.candidates[:2]] for entry in found.products if entry.orphaned
    ]
    assert found.without_candidate == sum(not entry.candidates for entry in found.products)
    for entry in found.products:
        buyer, part, listed = entry.manufacturer, entry.product, [c.id for c in entry.candidates]
        allowed = {s for s in operating if (buyer, part, s) not in edges} - {buyer}
        assert {s for _, p, s in edges if p == part} & allowed <= set(listed) <= allowed
        assert len(set(listed)) == len(listed)
        scores = [lead.score for lead in entry.candidates]
        assert scores == pytest.approx(sorted(scores, reverse=True))
        for lead in entry.candidates:
            buyers = {m for m, p, s in edges if (p, s) == (part, lead.id)}
            parts = sum((m, s) == (buyer, lead.id) for m, _, s in edges)
            first, *second = lead.reason.split("; ")
            named = first.split()[-1]
            if buyers:
                assert named in buyers
                assert (f"to {len(buyers)} other buyers" in first) == (len(buyers) > 1)
            else:
                assert first.startswith("not known to sell this part")
                assert any((p, s) == (named, lead.id) for _, p, s in edges)
            assert re.findall(r"\d+", "".join(second)) == [str(parts)] * (parts > 0)


def test_a_known_supplier_leads_then_a_stranger_then_a_like_part():
    network = network_of(
        """
        us, Wheel bearing, Gone
        us, Seal, Known
        us, Bolt, Unrelated
        us, Lens, Gone too
        them, wheel  BEARING, Known
        them, Shaft bearing, Near
        others, Wheel bearing, Stranger
        others, Paint, Painter
        others, Cable, Painter
        """,
        down=["Gone", "Gone too"],
    )
    found = rss.alternatives(network)
    lens, bearing = found.products
    assert [(lead.id, lead.reason) for lead in bearing.candidates] == [
        ("Known", "sells this part to them; already sells you 1 other part"),
        ("Stranger", "sells this part to others"),
        ("Near", "not known to sell this part, but sells Shaft bearing"),
    ]
    assert lens.candidates == []
    assert "holds no candidate for 1 product" in repr(found)
    assert found.to_frame().select("product", "rank", "id").rows()[:2] == [
        ("Lens", None, None),
        ("Wheel bearing", 1, "Known"),
    ]


def test_ties_to_the_stopped_source_are_marked():
    names = ("sister", "owner", "townsman", "neighbour", "compatriot", "namesake", "free", "blank")
    network = network_of(
        "us, chip, gone\n" + "\n".join(f"them, chip, {name}" for name in names),
        down=["gone"],
        parent={"gone": "owner", "sister": "OWNER", "free": "n/a", "blank": "n/a"},
        country=dict.fromkeys(names[2:5], "Japan") | {"gone": "JP", "namesake": "US", "free": "DE"},
        city={"gone": "Nowhereton", "townsman": "nowhereton", "namesake": "Nowhereton"},
        latitude={"gone": 35.0, "neighbour": 35.2, "compatriot": 43.0},
        longitude={"gone": 137.0, "neighbour": 137.1, "compatriot": 141.4},
    )
    leads = {lead.id: lead for lead in rss.alternatives(network, top=9).products[0].candidates}
    assert {name: lead.shares for name, lead in leads.items() if lead.shares} == {
        "sister": ["parent"],
        "owner": ["parent"],
        "townsman": ["area", "country"],
        "neighbour": ["area", "country"],
        "compatriot": ["country"],
    }
    assert leads["sister"].reason.endswith("; has the same parent as gone")
    assert leads["neighbour"].reason.endswith("; is near gone")


@pytest.mark.parametrize("seed", range(6))
def test_after_a_plan_the_leads_are_for_what_it_leaves(seed):
    network = timed_network(seed, tiers=True)
    plan = rss.solve(network, 1, cascade=True, method="greedy")
    down = naive.disrupted(network) - {pick.id for pick in plan.suppliers}
    operating, orphaned, _ = naive.state(network, down, cascade=True)
    schedule = rss.solve(network, horizon=30, teams=1, method="greedy")
    back = naive.unaided(network)
    back |= {visit.id: min(visit.finish, back[visit.id]) for visit in schedule.suppliers}
    late = {p for p, days in enumerate(naive.days_lost(network, back, 30)[0]) if days > 1e-9}
    needs = [
        (network.manufacturers[m], p)
        for m, p in zip(network.required_by, network.products, strict=True)
    ]
    for made, left in ((schedule, late), (plan, orphaned)):
        found = rss.alternatives(network, plan=made).products
        assert [(e.manufacturer, e.product) for e in found] == [needs[p] for p in sorted(left)]
    assert {lead.id for entry in found for lead in entry.candidates} <= operating


def test_the_backtest_agrees_with_hiding_by_hand_and_beats_counting():
    rows = sorted(set(clubs(0)))
    hidden = {rows[n] for n in np.random.default_rng(5).permutation(len(rows))[:300]}
    kept = [row if row not in hidden else (*row[:2], None) for row in rows]
    found = rss.alternatives(rss.SupplyNetwork.from_rows(kept), all=True, top=50).products
    lists = {(e.manufacturer, e.product): [c.id for c in e.candidates] for e in found}
    sold = Counter(row[1:] for row in kept)

    def reciprocal_rank(listed, m, p, s):
        rivals = [each for each in listed if each == s or (m, p, each) not in set(rows)]
        return 1 / (rivals.index(s) + 1) if s in rivals else 0

    ours = np.mean([reciprocal_rank(lists[row[:2]], *row) for row in hidden])
    counting = np.mean(
        [
            reciprocal_rank([s for (p, s), _ in sold.most_common() if s and p == row[1]], *row)
            for row in hidden
        ]
    )
    test = rss.alternatives(rss.SupplyNetwork.from_rows(rows), backtest=True).backtest
    assert test.hidden == test.scored == -(-len(rows) // 10)
    assert ours > counting + 0.3
    assert test.ranking.mean_reciprocal_rank == pytest.approx(ours, abs=0.1)
    assert test.counting.mean_reciprocal_rank == pytest.approx(counting, abs=0.1)
    assert test.ranking.hits_at_1 < test.ranking.hits_at_10 <= test.ceiling


def test_the_backtest_cannot_see_what_it_hides():
    """Each supplier has one edge, so a hidden one is unknown."""
    rows = [(f"m{n % 20}", f"p{n % 7}", f"s{n}") for n in range(400)]
    test = rss.alternatives(rss.SupplyNetwork.from_rows(rows), backtest=True).backtest
    assert (test.ceiling, test.ranking.mean_reciprocal_rank, test.counting.hits_at_10) == (0, 0, 0)


def test_a_country_that_buyers_keep_to_raises_a_stranger():
    """Every supplier has two buyers, so only the attribute tells the candidates apart."""
    rng = np.random.default_rng(0)
    rows = [
        (f"m{2 * buyer + n % 2}", f"p{n // 2 % 10}", f"s{n}")
        for n in range(600)
        for buyer in rng.choice(150, 2, replace=False)
    ]
    network = rss.SupplyNetwork.from_rows(rows)
    countries = [("DE", "JP")[int(name[1:]) % 2] for name in network.suppliers]
    placed = network.replace(attributes={"country": countries})
    found = rss.alternatives(placed, all=True, top=10).products
    at_home = [
        int(c.id[1:]) % 2 == int(e.manufacturer[1:]) % 2 for e in found for c in e.candidates
    ]
    without = rss.alternatives(network, all=True, top=10).products
    blind = [
        int(c.id[1:]) % 2 == int(e.manufacturer[1:]) % 2 for e in without for c in e.candidates
    ]
    assert np.mean(at_home) > max(np.mean(blind), 0.9)


@pytest.mark.slow
def test_on_real_deliveries_it_reaches_the_blend(shared):
    path = shared / "data/usaid-scms/SCMS_Delivery_History_Dataset.csv"
    roles = {
        "manufacturer": "Country",
        "product": "Item Description",
        "supplier": "Manufacturing Site",
    }
    network = rss.read(path, **roles).network
    tests = [rss.alternatives(network, backtest=True, seed=seed).backtest for seed in range(5)]
    ours, counting = (
        np.mean([getattr(test, name).mean_reciprocal_rank for test in tests])
        for name in ("ranking", "counting")
    )
    assert ours >= max(0.85, counting)


@pytest.mark.parametrize("seed", range(5))
def test_sparse_selections_equal_dense_ones(seed):
    rng = np.random.default_rng(seed)
    dense = rng.integers(1, 4, (40, 70)) * (rng.random((40, 70)) < rng.random((40, 1)) ** 2) * 1.0
    wanted = dense * (np.argsort(np.argsort(-dense, kind="stable")) < 5)
    assert (largest(csr_array(dense), 5).toarray() == wanted).all()
    unit = dense / np.maximum(np.linalg.norm(dense, axis=1, keepdims=True), 1e-12)
    cosines = unit @ unit.T * (1 - np.eye(40))
    assert nearest(csr_array(dense), 6).similarity == pytest.approx(-np.sort(-cosines)[:, :6])


def test_bad_arguments_are_named():
    network, bare = random_network(1), rss.SupplyNetwork.from_rows([("m", "p", None)])
    assert rss.alternatives(bare).without_candidate == 1
    with pytest.raises(InputError, match="no supply edge"):
        rss.alternatives(bare, backtest=True)
    with pytest.raises(UsageError, match="top must be"):
        rss.alternatives(network, top=0)
    with pytest.raises(UsageError, match="must be a Plan"):
        rss.alternatives(network, plan=3)
    with pytest.raises(RssError, match="another network or disruption"):
        rss.alternatives(network.with_disruption([]), plan=rss.solve(network, 2))
