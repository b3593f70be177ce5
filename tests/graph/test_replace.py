"""A replacing load loses nothing unasked."""

import openpyxl
import pytest

import rss
from rss.model.network import SupplyNetwork
from rss.model.reading import Reading
from tests.networks import SMALL_ROWS, contents, small, write_table

# Ten plants with five parts each, and two sources for each part.
ROWS = [(f"m{m}", f"p{p}", f"s{m + p + n}") for m in range(10) for p in range(5) for n in (0, 9)]
HEADER = ("manufacturer", "product", "supplier")
TINY = [("a", "p", "s"), ("a", "q", "t")]


def replace(graph, rows, left_out=(), **options):
    reading = Reading(SupplyNetwork.from_rows(rows), left_out=left_out)
    return graph.load(reading, replace=True, **options)


@pytest.mark.parametrize(
    ("stored", "source"),
    [
        (ROWS, ROWS[:75]),
        (ROWS, ROWS[::2]),
        (ROWS, [(m, "new " + p, s) for m, p, s in ROWS]),
        (ROWS, SMALL_ROWS),
        (SMALL_ROWS, SMALL_ROWS[:-2]),
        ([*ROWS[:20], ("small plant", "p", "s1")], ROWS[:20]),
        (TINY, [("b", "p", "s")]),
    ],
)
def test_a_large_loss_is_refused_until_it_is_forced(graph, server, stored, source):
    replace(graph, stored)
    before = server.everything()
    with pytest.raises(rss.RssError, match=r"large share.*force=True") as refused:
        replace(graph, source)
    assert replace(graph, source, dry_run=True)["refusal"] == str(refused.value)
    assert server.everything() == before
    replace(graph, source, force=True)
    assert contents(graph.pull())["edges"] == sorted(source)


@pytest.mark.parametrize(
    ("stored", "source"),
    [
        (ROWS, ROWS[10:]),
        (ROWS, [row for n, row in enumerate(ROWS) if n % 7] + SMALL_ROWS[:1]),
        (SMALL_ROWS, SMALL_ROWS[1:-1]),
        (TINY, [TINY[0], ("a", "q", "u")]),
    ],
)
def test_an_ordinary_update_needs_no_flag(graph, stored, source):
    replace(graph, stored)
    rehearsed = replace(graph, source, dry_run=True)
    assert rehearsed["refusal"] is None
    assert replace(graph, source).items() <= rehearsed.items()
    assert contents(graph.pull())["edges"] == sorted(source)


def test_the_same_bad_row_under_a_new_file_name_is_no_reason_to_refuse(graph):
    replace(graph, ROWS, left_out=("march.csv: 1 row with no product",))
    replace(graph, ROWS[1:], left_out=("april.csv: 1 row with no product",))
    with pytest.raises(rss.RssError, match="2 rows with no product"):
        replace(graph, ROWS[2:], left_out=("may.csv: 2 rows with no product",))


def test_a_part_that_was_left_out_is_refused_unless_it_never_was_read(graph):
    replace(graph, ROWS, left_out=("notes",))
    replace(graph, ROWS[1:], left_out=("notes",))
    graph.load(Reading(SupplyNetwork.from_rows(ROWS[2:]), left_out=("notes", "north")))
    with pytest.raises(rss.RssError, match=r"left out \(north\)"):
        replace(graph, ROWS[2:], left_out=("notes", "north"))
    replace(graph, ROWS[1:], left_out=("notes", "north"))  # nothing goes


def test_a_dry_run_names_the_changes_with_disrupted_suppliers_first(graph, server):
    assert graph.load(small(), replace=True, dry_run=True)["changes"]["added"] == 24
    assert server.everything() == ([], [])
    graph.load(small())
    source = SupplyNetwork.from_rows([*SMALL_ROWS[:-2], ("m2", "p3", "s7")])
    source = source.replace(recovery_cost=[1, 1, 4, 1, 1])
    preview = graph.load(source, replace=True, dry_run=True)["preview"]
    assert [s["id"] for s in preview["removed"]["suppliers"]] == ["s6", "s5"]
    assert preview["removed"]["products"] == [
        {"manufacturer": "m3", "product": part} for part in ("p1", "p2")
    ]
    assert preview["added"]["supply_edges"] == [
        {"supplier": "s7", "manufacturer": "m2", "product": "p3", "disrupted": False}
    ]
    assert [(s["id"], s["values"]) for s in preview["changed"]["suppliers"]] == [
        ("s3", {"recovery_cost": 4})
    ]


def test_a_removed_firm_comes_back_with_its_flag_and_values(graph, server):
    graph.load(small(()).replace(value_per_day=[None, None, 70]))
    graph.disrupt(["s6"], recovery_days=12)
    server("MATCH (s:Supplier {id: 's6'}) SET s.recovery_cost = 8, s.country = 'JP'")
    nodes = "MATCH (n) WHERE n.id IN ['s6', 'm3'] RETURN n.id, properties(n) ORDER BY n.id"
    before = server(nodes)
    replace(graph, SMALL_ROWS[:-2], force=True)
    assert graph.status().disrupted == 0
    assert server("MATCH (s:FormerSupplier) RETURN s.id") == [("s6",)]  # s5 held nothing
    assert replace(graph, SMALL_ROWS)["changes"] == {"added": 7, "updated": 0, "removed": 0}
    assert server(nodes) == before
    assert server("MATCH (s:Supplier:DisruptedSupplier) RETURN s.id") == [("s6",)]
    replace(graph, SMALL_ROWS[:-2], force=True)
    graph.delete()
    assert server.everything() == ([], [])


def test_the_command_refuses_rehearses_and_forces(graph, server, run, tmp_path):
    graph.load(small())
    before = server.everything()
    load = ("load", write_table(tmp_path / "cut.csv", SMALL_ROWS[:-2]), "--replace")
    assert "--force" in run(*load, status=1).stderr
    rehearsed = run(*load, "--dry-run")
    assert "Would remove 2 suppliers, 1 disrupted:\n  s6 (disrupted)\n  s5\n" in rehearsed.stdout
    assert "would be refused" in rehearsed.stderr
    assert server.everything() == before
    run(*load[:2], "--force", status=2)
    assert "7 removed" in run(*load, "--force").stdout


def write_workbook(path, sheets, hidden=()):
    book = openpyxl.Workbook()
    book.active.title = "Notes"
    book.active.append(["Exported for the risk team"])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("last", "hidden"),
    [
        ([], ()),
        ([HEADER], ()),
        ([("manufacturer", "product", "from whom"), *ROWS[90:]], ()),
        ([HEADER, *ROWS[90:]], ("South",)),
        ([HEADER, ROWS[90], *((None, p, s) for _, p, s in ROWS[91:])], ()),
    ],
)
def test_a_small_sheet_that_is_not_read_stops_the_replace(server, run, tmp_path, last, hidden):
    whole = {"North": [HEADER, *ROWS[:90]], "South": [HEADER, *ROWS[90:]]}
    run("load", write_workbook(tmp_path / "january.xlsx", whole), "--replace")
    before = server.everything()
    broken = write_workbook(tmp_path / "february.xlsx", whole | {"South": last}, hidden)
    assert "left out (sheet 'South'" in run("load", broken, "--replace", status=1).stderr
    assert server.everything() == before
    update = write_workbook(tmp_path / "march.xlsx", whole | {"South": [HEADER, *ROWS[91:]]})
    assert "1 removed" in run("load", update, "--replace").stdout


@pytest.mark.parametrize("end", ["m9,p4", "m9"])
def test_a_file_that_is_cut_off_in_a_line_stops_the_replace(server, run, tmp_path, end):
    table = write_table(tmp_path / "supply.csv", ROWS)
    run("load", table)
    table.write_text(table.read_text().partition("m9,p4")[0] + end)
    assert "left out (supply.csv" in run("load", table, "--replace", status=1).stderr


def test_the_field_case_keeps_its_plant(server, run, run_json, shared):
    run("load", shared / "field/00-two-plants.xlsx", "--replace")
    run("disrupt", "Dune Drives")
    run("load", shared / "field/11-replace-after-partial-read-a.xlsx", "--replace", status=1)
    status = run_json("status")
    assert [status[key] for key in ("manufacturers", "supply_edges", "disrupted")] == [2, 4, 1]
