"""One firm under two names, and one part under two codes."""

import csv

import pytest

from rss import generate, read
from rss.io.exporting import write_network

LONG = "Brackenridge Precision Fasteners and Fixings Ltd"


@pytest.fixture
def load(tmp_path):
    def load(rows, header=("plant", "part", "vendor"), **options):
        with (tmp_path / "supply.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([header, *rows])
        return read(tmp_path / "supply.csv", **options)

    return load


def twins(reading, role):
    return [set(t["names"]) for t in reading.details["likely_twins"] if t["role"] == role]


@pytest.mark.parametrize(
    "pair",
    [
        ("Alderon Metals", "Alderon Metals (UK) Ltd"),
        ("Alderon Metals", "Alderon Metals UK Ltd"),
        ("Alderon Metals", "Alderon Metals [formerly Birch Forge]"),
        ("Alderon Metals (old)", "Alderon Metals (EUR account)"),
        ("Alderon Metals", "**DO NOT USE** Alderon Metals"),
        ("Erle Metall GmbH", "Erle Metall GmbH (Werk Nord)"),
        ("Cedarline Seals Ltd", "Cedarline Seals Ltd - EUR account"),
        ("Dunmore Drives International", "Dunmore Drives Intl"),
        ("Dunmore Hydraulics", "Dunmore Hydr."),
        ("Firwood Wire Manufacturing", "Firwood Wire Mfg."),
        ("SARL Ormeau Forge", "Ormeau Forge"),
        ("S.A. Ormeau Forge", "Ormeau Forge SA"),
        ("Spa Olmo Forgia", "Olmo Forgia S.p.A."),
        ("ООО Вяз", "Вяз ООО"),
        ("The Elm Company", "Elm Company, The"),
        (LONG, LONG[:35]),
        (LONG, LONG[:30]),
        ("100234 Alderon Metals", "Alderon Metals"),
        ("V100234 - Alderon Metals", "Alderon Metals Ltd"),
        ("0000100234 Alderon Metals", "0000100987 Alderon Metals"),
        ("Alderon Metals (100234)", "Alderon Metals"),
    ],
)
def test_two_names_of_one_firm_are_reported_and_kept_apart(load, pair):
    reading = load([("North", "nut", name) for name in (*pair, "Jade River Displays")])
    assert len(reading.network.suppliers) == 3
    assert twins(reading, "supplier") == [set(pair)]
    assert any(all(name in warning for name in pair) for warning in reading.warnings)


def test_sister_sites_and_namesakes_are_real_second_sources(load):
    names = """Roche Basel; Roche Madrid; Elm (UK); Elm (Japan); Aurobindo Unit III; Aurobindo
        Unit VII; Aurobindo; Oak (Plant 2); Oak; Oak Plastics; 1234567 Ontario Inc; 7654321 Ontario
        Inc; Apex Systems; Apex Industries; Birch 1001; Birch 1002; Fir Plant A; Fir Plant B;
        Brackenridge Precision Bolts Unit I; Brackenridge Precision Bolts Unit II"""
    reading = load([("North", "nut", " ".join(name.split())) for name in names.split(";")])
    assert reading.warnings == ()


def test_a_remark_counts_only_between_sources_of_one_product(load):
    assert not load([("North", "nut", "Elm"), ("North", "bolt", "Elm (Leeds)")]).warnings


def test_sites_with_one_parent_are_no_twins(load):
    rows = [("North", "nut", name, "Elm") for name in ("Elm", "Elm (Leeds)")]
    assert not load(rows, ("plant", "part", "vendor", "supplier_parent")).warnings


@pytest.mark.parametrize(
    "pair",
    [
        ("004711", "4711"),
        ("AB-100", "AB100"),
        ("AB-100-X", "ab 100.x"),
        ("123-456-78", "12345678"),
        ("123.456.78", "123-456-78"),
        ("4711-01", "4711_01"),
        ("[4711] Bearing", "Bearing"),
        ("[FURN_0789] Desk", "FURN_0789"),
        ("[BRG] Bearing", "Bearing"),
        ("4711 - Bearing", "4711"),
        ("Bearing (4711)", "4711"),
    ],
)
def test_two_codes_of_one_part_are_reported_once(load, pair):
    reading = load([(plant, code, f"V{n}") for plant in "AB" for n, code in enumerate(pair)])
    assert len(reading.network.products) == 4
    assert twins(reading, "product") == [set(pair)]
    assert not load([("A", pair[0], "V1"), ("B", pair[1], "V1")]).warnings


def test_codes_that_differ_in_a_figure_or_a_sign_are_other_parts(load):
    codes = "1.5;15;1.05;1/2;1-2;12;-5V;+5V;5V;M6x1.0;M6x10;[41] Nut;[42] Nut;1-23;12-3;A+;A;A-"
    assert not load([("A", code, "Elm") for code in codes.split(";")]).warnings


def test_a_material_with_and_without_sap_zeros_is_one_part(load):
    padded = "4711".zfill(18)
    rows = [("1000", padded, "Alder"), ("1000", "4711", "Birch"), ("1000", "4712".zfill(18), "Fir")]
    reading = load(rows)
    assert sorted(reading.network.products) == ["4712".zfill(18), "4711"]
    assert reading.network.counts()["supply_edges"] == 3
    assert len(reading.warnings) == 1 and padded in reading.warnings[0]
    assert len(load(rows, exact_names=True).network.products) == 3
    apart = load([("1000", padded, "Alder"), ("2000", "4711", "Birch")])
    assert set(apart.network.products) == {padded, "4711"} and not apart.warnings


def test_a_generated_network_has_no_twins(tmp_path):
    write_network(generate(0.2), tmp_path / "supply.csv")
    assert read(tmp_path / "supply.csv").details["likely_twins"] == []


def test_twins_that_fake_a_source_come_first_and_are_counted(load):
    named = [("bolt", "Ash"), ("pin", "Ash Ltd"), ("nut", "Elm"), ("nut", "Elm (UK)")]
    rows = [("A", part, n, name) for n, (part, name) in enumerate(named, 1)]
    (doubt,) = load(rows, ("plant", "part", "supplier", "supplier_name")).doubts
    assert (doubt.effect, doubt.affected) == ("false_source", 1)
    assert "apart: 'Elm (3)' ~ 'Elm (UK) (4)'; 'Ash (1)'" in doubt.message
