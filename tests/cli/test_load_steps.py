"""The steps of a load, and when they ask the database."""

from contextlib import nullcontext
from dataclasses import dataclass

import pytest

import rss
from rss.errors import DatabaseError, InputError
from rss.loading import Load, LoadInput, OpenGraph
from tests.networks import SMALL_ROWS, write_table

ODD_HEADER = ("aaa", "bbb", "ccc")
ODD_COLUMNS = dict(zip(("manufacturer", "product", "supplier"), ODD_HEADER, strict=True))


@dataclass
class FakeServer:
    """Both the destination and its graph."""

    has_data: bool = True
    is_broken: bool = False
    recipes: tuple = ()
    times_opened: int = 0

    def may_hold_networks(self):
        return self.has_data

    def open(self, progress):
        self.times_opened += 1
        if self.is_broken:
            raise DatabaseError("down")
        return nullcontext(self)

    def remembered(self):
        return {"recipes": self.recipes}

    def load(self, reading, *, dry_run, **options):
        assert dry_run
        found = {"changes": {}, "stored": {}, "stops": {}, "preview": {}, "takeovers": []}
        return {"network": "default", "warnings": ["from the graph"], **found}


@pytest.fixture
def plain(tmp_path):
    return LoadInput([write_table(tmp_path / "plain.csv", SMALL_ROWS)])


@pytest.fixture
def odd(tmp_path):
    return LoadInput([write_table(tmp_path / "odd.csv", SMALL_ROWS, ODD_HEADER)])


@pytest.fixture
def recipes(odd):
    return (rss.read(*odd.sources, **ODD_COLUMNS).recipe,)


def test_a_dry_run_leaves_a_server_that_never_ran_alone(plain):
    server = FakeServer(has_data=False)
    result = Load(server, "north").dry_run(plain)
    assert server.times_opened == 0
    assert result.to_dict() == {"network": "north"} | result.reading.to_dict()


def test_a_dry_run_gets_the_warnings_and_the_preview_of_a_server(plain):
    result = Load(FakeServer()).dry_run(plain).to_dict()
    assert (result["warnings"][-1], result["takeovers"]) == ("from the graph", [])
    assert {"changes", "preview", "stops"} <= result.keys()


def test_a_dry_run_tries_a_broken_server_once_and_says_so(plain):
    server = FakeServer(is_broken=True)
    result = Load(server).dry_run(plain)
    assert (result.preview, result.not_compared) == (None, "down")
    assert server.times_opened == 1


def test_a_dry_run_reads_with_what_the_server_remembers(odd, recipes):
    assert Load(FakeServer(recipes=recipes)).dry_run(odd).reading.network.products


@pytest.mark.parametrize(("has_data", "forget"), [(False, False), (True, True)])
def test_a_dry_run_recalls_nothing_of_a_new_server_or_with_forget(odd, recipes, has_data, forget):
    server = FakeServer(has_data, recipes=recipes)
    with pytest.raises(InputError):
        Load(server, forget=forget).dry_run(odd)


def test_a_fault_of_the_source_is_told_before_one_of_the_database(plain, odd):
    load = Load(FakeServer(is_broken=True))
    with pytest.raises(InputError):
        load.read(odd)
    with pytest.raises(DatabaseError):
        load.store(load.read(plain))


def test_with_no_database_a_preview_only_says_what_was_read(plain):
    load = Load(None)
    result = load.preview(load.read(plain))
    assert (result.changes, result.preview, result.refusal) == (None, None, None)


def test_one_reading_is_previewed_and_then_stored_and_its_options_are_remembered(graph, odd):
    load = Load(OpenGraph(graph))
    reading = load.read(LoadInput(odd.sources, ODD_COLUMNS))
    preview = load.preview(reading)
    assert preview.preview["added"]["suppliers"]
    assert graph.networks() == []
    stored = load.store(reading)
    assert (stored.changes, stored.stored) == (preview.changes, reading.network.counts())
    assert not any(load.preview(load.read(odd)).changes.values())
    with pytest.raises(InputError):
        Load(OpenGraph(graph), forget=True).read(odd)
