import subprocess
import sys
from pathlib import Path

from tests.cli.screen import figures, line_with

EXAMPLES = Path(__file__).parents[2] / "examples"
COUNTS = ("manufacturers", "products", "suppliers", "supply_edges")


def counts(result):
    return [result[key] for key in COUNTS]


def test_a_dry_run_says_what_was_read_and_needs_no_database(run, run_json, tmp_path):
    result = run("load", EXAMPLES / "purchasing.xlsx", "--dry-run")
    assert "Plant" in line_with("manufacturer ", result.stdout)
    assert figures(line_with("supply edges", result.stdout))[:4] == [6, 31, 16, 40]
    assert all(part in result.stderr for part in ("MINATO CELLS", "K.K.", "'N/A'", "row 38"))
    summary = run_json("load", EXAMPLES / "purchasing.xlsx", "--dry-run", "--network", "north")
    assert (summary["network"], summary["skipped_rows"]) == ("north", 2)
    assert counts(summary) == [6, 31, 16, 40]
    assert not (tmp_path / "rss-home").exists()


def test_the_reading_flags_reach_load_and_input(run_json, tmp_path):
    (path := tmp_path / "a.txt").write_text(
        "nut!A+B!1,500!x\n!?!2,000!\npin!b!0!x!extra\n", "cp037"
    )
    flags = [
        *("--encoding", "cp037", "--separator", "!", "--no-header", "--ignore-extra-cells"),
        *("--manufacturer", "@file", "--product", "#1", "--supplier", "#2", "--fill-down"),
        *("--split", "+", "--missing", "?", "--decimal", ".", "--exact-names"),
        *("--column", "spend=#3", "--column", "disrupted=#4"),
    ]
    assert counts(run_json("load", path, "--dry-run", *flags)) == [1, 2, 3, 3]
    assert run_json("status", "--input", path, *flags)["disrupted"] == 3


def test_wrong_usage_and_bad_input_have_their_exit_status(run, tmp_path):
    supply = EXAMPLES / "supply.csv"
    assert "ROLE=COL" in run("load", supply, "--column", "cost", status=2).stderr
    assert "decimal mark" in run("load", supply, "--decimal", ";", status=2).stderr
    assert "no file" in run("load", tmp_path / "absent.csv", status=1).stderr


def test_the_template_can_be_saved_and_used(run, run_json, tmp_path):
    (loader := tmp_path / "mine.toml").write_text(run("load", "--show-loader", "template").stdout)
    assert (
        run_json("load", EXAMPLES / "supply.csv", "--loader", loader, "--dry-run")["products"] == 31
    )
    assert "northwind" in run("load", "--show-loader", "absent", status=2).stderr


def test_a_plain_csv_imports_no_heavy_reader():
    code = (
        "import sys, rss; rss.read(sys.argv[1]); "
        "print(*{'pandas', 'sqlalchemy', 'chardet', 'python_calamine'} & sys.modules.keys())"
    )
    command = [sys.executable, "-c", code, EXAMPLES / "supply.csv"]
    assert subprocess.run(command, capture_output=True, check=True).stdout.strip() == b""


def test_loading_twice_changes_nothing(server, run, run_json):
    assert counts(run_json("load", EXAMPLES / "supply.csv")["stored"]) == [6, 31, 14, 38]
    assert "nothing changed" in run("load", EXAMPLES / "supply.csv").stdout


def test_nothing_is_written_unless_all_of_the_input_is_sound(server, run, run_json, tmp_path):
    run("load", EXAMPLES / "supply.csv")
    (good := tmp_path / "good.csv").write_text("plant,part,vendor\nNew,nut,New\n")
    (bad := tmp_path / "bad.csv").write_text("plant,part,vendor\nNew,nut,Acme, Inc.\n")
    (empty := tmp_path / "empty.csv").write_text("plant,part,vendor\n")
    run("load", good, bad, "--replace", status=1)
    run("load", empty, "--replace", status=1)
    assert counts(run_json("status")) == [6, 31, 14, 38]


def test_a_second_table_adds_attributes_to_the_stored_suppliers(server, run, tmp_path):
    run("load", EXAMPLES / "supply.csv")
    (table := tmp_path / "more.csv").write_text("Vendor,Region,Cost\nMINATO CELLS,Kansai,9\n")
    assert "attributes of 1 supplier" in run("load", table).stdout
    found = server("MATCH (s:Supplier {region: 'Kansai'}) RETURN s.id, s.recovery_cost")
    assert found == [("Minato Cells", 9)]
