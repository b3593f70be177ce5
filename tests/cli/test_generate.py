import csv
import json


def test_the_file_holds_what_is_reported(run, tmp_path):
    path = tmp_path / "supply.csv"
    reported = json.loads(
        run("generate", "-o", path, "--scale", 0.2, "--tiers", 3, "--json").stdout
    )
    with path.open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    manufacturers, suppliers = ({row[key] for row in rows} for key in ("manufacturer", "supplier"))
    assert len(rows) == reported["supply_edges"] == 5487
    assert len(manufacturers) == reported["manufacturers"] == 9
    assert len(suppliers) == reported["suppliers"] == 1116
    assert len(manufacturers & suppliers) == 4
    assert "JP" in {row["supplier_country"] for row in rows}


def test_the_seed_decides_the_file(run, tmp_path):
    def written(seed):
        path = tmp_path / "supply.csv"
        assert "synthetic" in run("generate", "-o", path, "--scale", 0.05, "--seed", seed).stdout
        return path.read_bytes()

    assert written(1) == written(1) != written(2)


def test_a_bad_scale_writes_nothing(run, tmp_path):
    result = run("generate", "-o", tmp_path / "supply.csv", "--scale", -1, status=2)
    assert "--scale must be above 0" in result.stderr
    assert not list(tmp_path.iterdir())
