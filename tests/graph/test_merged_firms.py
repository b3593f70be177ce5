"""A merged firm's shares, values and tiers, in examples and against a plain model."""

import copy
import random
from dataclasses import dataclass, field

import pytest

import rss
from rss.graph.events.entries import EventEntry, stops_of
from tests.graph.test_merge import state
from tests.networks import write_table

SUPPLY = "manufacturer,product,supplier"
LINKS = "MATCH (m)-[:SELLS_AS]->(s) RETURN m.id, s.id"


@pytest.fixture
def load(graph, tmp_path):
    """Load a table from its lines, and return the warnings."""

    def load_lines(*lines):
        path = tmp_path / "table.csv"
        path.write_text("\n".join(lines) + "\n")
        return graph.load(rss.read(path, **graph.remembered()))["warnings"]

    return load_lines


def links_of(network):
    pairs = zip(network.suppliers, network.same_firm, strict=True)
    return {(network.manufacturers[firm], supplier) for supplier, firm in pairs if firm >= 0}


@pytest.mark.parametrize(("kept", "other"), [("", "0.3"), ("0.3", "")])
def test_a_blank_share_is_the_greater_one(graph, server, load, kept, other):
    table = (
        f"{SUPPLY},capacity_share,value_per_day",
        f"Plant,bolt,Acme,{kept},1000",
        f"Plant,bolt,Acme Ltd,{other},1000",
    )
    load(*table)
    before = state(server)
    graph.merge("Acme", ["Acme Ltd"])
    assert graph.pull().capacity_share.tolist() == [1]
    load(*table)
    assert graph.pull().capacity_share.tolist() == [1]
    graph.merge("Acme", undo=True)
    assert state(server) == before


def test_a_share_that_an_earlier_release_raised_is_undone(graph, server, load):
    load(f"{SUPPLY},capacity_share", "Plant,bolt,Acme,", "Plant,bolt,Acme Ltd,0.3")
    before = state(server)
    graph.merge("Acme", ["Acme Ltd"])
    server(
        "MATCH ()-[old:SUPPLIED_BEFORE_MERGE]->()<-[own:SUPPLIES]-() "
        "SET own.capacity_share = 0.3 REMOVE old.rss_share_after"
    )
    graph.merge("Acme", undo=True)
    assert state(server) == before


@pytest.mark.parametrize("merge_first", [True, False])
@pytest.mark.parametrize(
    ("survey", "expected", "warned"),
    [
        (["disrupted,recovery_days", "no,5", "yes,50"], {"recovery_days": 50}, "50.0, not 5.0"),
        (["disrupted,recovery_days", "yes,5", "yes,50"], {"recovery_days": 5}, "5.0, not 50.0"),
        (
            ["disrupted,recovery_days", "yes,5", "yes,2-4 weeks"],
            {"recovery_days": 5, "recovery_days_spread": 0},
            "5.0, not 21.0",
        ),
        (["disrupted,chance", "yes,", "yes,0.4"], {"chance": 1}, "blank, not 0.4"),
        (["disrupted,chance", "yes,0.4", "yes,0.7"], {"chance": 0.7}, "0.7, not 0.4"),
        (["disrupted,output_share", "yes,0.4", "yes,"], {"output_share": 0}, "blank, not 0.4"),
        (["disrupted,back_on", "yes,2027-04-01", "yes,2027-05-01"], {}, "04-01, not 2027-05-01"),
        (["disrupted,country", "no,JP", "yes,TW"], {}, "JP, not TW"),
    ],
)
def test_two_answers_of_one_firm(graph, load, merge_first, survey, expected, warned):
    load(SUPPLY, "P,bolt,Acme", "Q,nut,Acme Ltd", "Q,pin,Zed")
    if merge_first:
        graph.merge("Acme", ["Acme Ltd"])
    warnings = load(f"supplier,{survey[0]}", f"Acme,{survey[1]}", f"Acme Ltd,{survey[2]}")
    if not merge_first:
        warnings = graph.merge("Acme", ["Acme Ltd"])["warnings"]
    assert len(warnings) == 1, warnings
    assert all(text in warnings[0] for text in ("'Acme'", "'Acme Ltd'", warned))
    network = graph.pull()
    assert network.disrupted.tolist() == [True, False]
    assert {column: getattr(network, column)[0] for column in expected} == expected


def test_a_merged_firm_stops_with_its_own_suppliers(graph, server, load, run_json, tmp_path):
    load(SUPPLY, "Car,Motor,Acme Ltd", "Car,Bolt,Acme")
    graph.merge("Acme", ["Acme Ltd"])
    assert load(f"{SUPPLY},disrupted", "Acme Ltd,Copper,Mine,yes") == []
    status = run_json("status", "--cascade")
    assert (status["unfilled_manufacturers"], status["orphaned_products"]) == (2, 3)
    assert status["objective"] == 0  # the firm makes the bolts too, so nothing is left
    assert server(LINKS) == [("Acme Ltd", "Acme")]
    plan = graph.optimize(1, cascade=True)
    rss.export(graph.pull(), tmp_path / "export.csv")
    for network in (graph.pull(plan), rss.read(tmp_path / "export.csv").network):
        assert links_of(network) == {("Acme Ltd", "Acme")}
    (warning,) = load(SUPPLY, "Acme,Steel,Mill")
    assert warning.code == "merged_firm_is_two_manufacturers"
    graph.merge("Acme", undo=True)
    assert sorted(server(LINKS)) == [("Acme", "Acme"), ("Acme Ltd", "Acme Ltd")]


def test_a_merged_vendor_number_is_no_plant_and_a_namesake_keeps_its_link(graph, server):
    rows = [("Car", "bolt", "1"), ("Car", "nut", "2"), ("Car", "pin", "3")]
    network = rss.SupplyNetwork.from_rows(rows)
    graph.load(network.replace(supplier_names=["Acme", "Acme Ltd", "Acme Ltd"]))
    graph.merge("1", ["2"])
    below = rss.SupplyNetwork.from_rows([("2", "ore", "Mine"), ("9", "ore", "Mine")])
    graph.load(below.replace(manufacturer_names=["Foundry", "Acme Ltd"]))
    assert links_of(graph.pull()) == set(server(LINKS)) == {("9", "1"), ("9", "3")}


def test_a_backup_with_a_byte_order_mark_loads(graph, server, load, run, tmp_path):
    load(SUPPLY, "Car,Motor,Acme Ltd", "Car,Bolt,Acme")
    before = state(server)
    graph.merge("Acme", ["Acme Ltd"])
    path = tmp_path / "backup.jsonl"
    graph.backup(path)
    path.write_text(path.read_text("utf-8"), "utf-8-sig")
    graph.delete()
    run("load", path)
    graph.merge("Acme", undo=True)
    assert state(server) == before


@dataclass
class PlainFirm:
    """One supplier of the plain model."""

    shares: dict = field(default_factory=dict)  # by (manufacturer, product); None is blank
    stopped: bool = False
    days: float | None = None
    merged: list = field(default_factory=list)  # (name, firm, this firm before), oldest first

    def names(self):
        return [name for own, firm, _ in self.merged for name in (own, *firm.names())]

    def absorb(self, other):
        if self.days is None or (other.stopped and not self.stopped and other.days is not None):
            self.days = other.days
        self.stopped = self.stopped or other.stopped
        for need, share in other.shares.items():
            both = [self.shares.get(need, share), share]
            self.shares[need] = None if both == [None, None] else max(own or 1 for own in both)

    def merge(self, name, other):
        self.merged.append((name, other, copy.deepcopy(self)))
        self.absorb(other)

    def undo_last(self):
        """Take out the last name. What a load has changed since its merge stays here."""
        name, other, before = self.merged.pop()
        after = copy.deepcopy(before)
        after.absorb(other)
        if self.days == after.days:
            self.days = before.days
        if self.stopped == after.stopped:
            self.stopped = before.stopped
        for need in other.shares:
            if need not in before.shares:
                other.shares[need] = self.shares.pop(need)
            elif self.shares[need] == after.shares[need]:
                self.shares[need] = before.shares[need]
        return name, other


class PlainNetwork:
    """The manual's rules for loads, merges and undos, on dictionaries."""

    def __init__(self):
        self.firms = {}
        self.manufacturers = set()

    def load(self, rows, answers):
        kept = {name: own for own, firm in self.firms.items() for name in firm.names()}
        given = {}
        # The stopped names come first, and among equals the kept one.
        for name in sorted(answers, key=lambda name: (not answers[name][0], name in kept, name)):
            shares = {(buyer, part): share for buyer, part, own, share in rows if own == name}
            firm = given.setdefault(kept.get(name, name), PlainFirm())
            firm.absorb(PlainFirm(shares, *answers[name]))
        for name, new in given.items():
            firm = self.firms.setdefault(name, PlainFirm())
            firm.stopped = new.stopped
            firm.days = new.days or firm.days
            for need, share in new.shares.items():
                firm.shares[need] = share or firm.shares.get(need)
        self.manufacturers |= {row[0] for row in rows}

    def link_of(self, name):
        names = (name, *self.firms[name].names())
        return next((own for own in names if own in self.manufacturers), None)

    def links(self):
        return {(self.link_of(name), name) for name in self.firms if self.link_of(name)}

    def contents(self):
        contents = {}
        for name, firm in self.firms.items():
            shares = {need: share or 1 for need, share in firm.shares.items()}
            contents[name] = (firm.stopped, firm.days or float("inf"), shares)
        return contents

    def orphans_in_a_cascade(self):
        down = {name for name, firm in self.firms.items() if firm.stopped}
        needs = {need for firm in self.firms.values() for need in firm.shares}
        while True:
            running = [firm for name, firm in self.firms.items() if name not in down]
            orphans = needs.difference(*(firm.shares for firm in running))
            unfilled = {buyer for buyer, _ in orphans}
            further = {name for buyer, name in self.links() if buyer in unfilled} - down
            if not further:
                return len(orphans)
            down |= further


def contents_of(network):
    contents = {
        name: (network.disrupted[at], network.recovery_days[at], {})
        for at, name in enumerate(network.suppliers)
    }
    edges = network.supplies.tocoo()
    for supplier, product, share in zip(edges.row, edges.col, network.capacity_share, strict=True):
        need = (network.manufacturers[network.required_by[product]], network.products[product])
        contents[network.suppliers[supplier]][2][need] = share
    return contents


def random_load(rng, graph, model, path, buyers):
    names = rng.sample(["Ash", "Birch", "Cedar", "Elm", "Fir", "Oak"], 5)
    answers = {
        name: (rng.random() < 0.3, rng.choice([None, rng.randint(1, 999)])) for name in names
    }
    rows = [
        (rng.choice(buyers), part, name, rng.choice([None, rng.randint(1, 999) / 1000]))
        for name in names
        for part in rng.sample(["bolt", "nut", "pin"], 2)
    ]
    header = (*SUPPLY.split(","), "capacity_share", "disrupted", "recovery_days")
    write_table(path, [(*row, *answers[row[2]]) for row in rows], header)
    graph.load(rss.read(path))
    model.load(rows, answers)


def random_merge(rng, graph, model):
    keep, other = rng.sample(sorted(model.firms), 2)
    if model.link_of(other) and not model.link_of(keep):
        with pytest.raises(rss.RssError, match="Keep that one"):
            graph.merge(keep, [other])
        keep, other = other, keep
    graph.merge(keep, [other])
    model.firms[keep].merge(other, model.firms.pop(other))


def random_undo(rng, graph, model):
    keep = rng.choice(sorted(name for name, firm in model.firms.items() if firm.merged))
    firm = model.firms[keep]
    chosen = rng.choice(firm.merged)[0]
    graph.merge(keep, [chosen], undo=True)
    as_merged = copy.deepcopy(firm.merged[-1][2])
    as_merged.absorb(firm.merged[-1][1])
    stopped = firm.stopped
    undone = {}
    while chosen not in undone:
        name, other = firm.undo_last()
        undone[name] = other
    model.firms[chosen] = undone.pop(chosen)
    for name in reversed(undone):
        firm.merge(name, undone[name])
    if stopped != as_merged.stopped:  # a load has set the flag since, and so it stays
        firm.stopped = stopped


@pytest.mark.parametrize("seed", [2, 3, 7])
def test_loads_merges_and_undos_agree_with_a_plain_model(graph, server, tmp_path, seed):
    rng = random.Random(seed)
    model = PlainNetwork()
    random_load(rng, graph, model, tmp_path / "supply.csv", ["Car"])
    for step in range(13):
        choice = rng.random()
        if choice < 0.3:
            buyers = ["Car", "Car", rng.choice(["Ash", "Birch", "Cedar"])]
            random_load(rng, graph, model, tmp_path / "supply.csv", buyers)
        elif choice < 0.6 and any(firm.merged for firm in model.firms.values()):
            random_undo(rng, graph, model)
        elif len(model.firms) > 1:
            random_merge(rng, graph, model)
        network = graph.pull()
        assert contents_of(network) == model.contents(), step
        assert links_of(network) == set(server(LINKS)) == model.links(), step
        status = graph.status(cascade=True).to_dict()
        assert status["orphaned_products"] == model.orphans_in_a_cascade()


def test_in_a_named_event_the_stopped_name_gives_the_time_to_recover():
    entries = {
        "acme": EventEntry("Acme", False, {"recovery_days": 5.0}),
        "acme ltd": EventEntry("Acme Ltd", True, {"recovery_days": 50.0}),
    }
    assert stops_of(entries, {"acme ltd": "acme"}) == {"acme": {"recovery_days": 50.0}}
