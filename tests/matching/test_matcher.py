"""What is accepted, what is only offered, and the table that a person reviews."""

import csv
import random
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import rss
from rss.errors import InputError, UsageError
from rss.matching.nearest import TripleIndex
from rss.matching.words import column
from rss.model.names import find_suppliers

OTHERS = ["Jade River Displays", "Norwick Castings Ltd", "Tamarind Polymers"]


def network_of(*names, ids=None):
    rows = [("Plant", "nut", key) for key in ids or names]
    network = rss.SupplyNetwork.from_rows(rows)
    known = dict(zip(ids or names, names, strict=True))
    return network.replace(supplier_names=tuple(map(known.get, network.suppliers)))


def match(name, *known):
    return rss.match_names(network_of(*known, *OTHERS), [name]).matches[0]


@pytest.mark.parametrize(
    ("name", "known"),
    [
        ("HOSHINO MAGNETICS", "Hoshino Magnetics Co., Ltd."),
        ("Hoshino Magentics", "Hoshino Magnetics K.K."),
        ("Hoshino", "Hoshino Magnetics"),
        ("Magnetics Hoshino", "Hoshino Magnetics"),
        ("Mueller Praezision", "Müller Präzision GmbH & Co. KG"),
        ("Firwood Wire Mfg.", "Firwood Wire Manufacturing Inc"),
        ("Cedar Line Seals", "Cedarline Seals"),
        ("SARL Ormeau", "Ormeau S.A.R.L."),
        ("100234 Alderon Metals", "Alderon Metals"),
        ("Brackenridge Precision Fasteners an", "Brackenridge Precision Fasteners and Fixings"),
        ("Dunmore Drives of Leeds", "Dunmore Drives"),
        ("デンソー", "株式会社デンソー"),
        ("ООО Вязовка", "Вязовка"),
        ("1234567 Ontario Limited", "1234567 Ontario Inc."),
        ("WOMBAT CIVIL P/L", "Wombat Civil Pty Limited"),
        ("Aurobindo Unit 3", "Aurobindo Unit III, India"),
        ("ABB", "A.B.B. Ltd"),
        ("Kencana Benang, PT", "PT Kencana Benang"),
        ("AS Norvik", "Norvik A/S"),
        ("Inc. Brindle Automation", "Brindle Automation, Inc."),
        ("Aktiengesellschaft Erlbach", "Erlbach AG"),
        ("Ormeau Société Anonyme", "Ormeau S.A."),
        ("Limited Liability Company Vyazovka", "OOO Vyazovka"),
        ("Dunmore Ldt", "Dunmore Ltd"),
        ("DunmoreLtd", "Dunmore Ltd"),
        ("G?k D?k?m", "Gök Döküm A.Ş."),
        ("GÃ¶k DÃ¶kÃ¼m", "Gök Döküm"),
        ("Hoshino M. K.K.", "Hoshino Magnetics K.K."),
        ("Brackenridge PFF", "Brackenridge Precision Fasteners and Fixings"),
        ("Hoshino Magnteisc", "Hoshino Magnetics"),
        ("Firwood Wrie", "Firwood Wire"),
    ],
)
def test_another_spelling_is_accepted(name, known):
    assert match(name, known).id == known


@pytest.mark.parametrize(
    "pair",
    [
        ("Roche Basel", "Roche Madrid"),
        ("Hoshino Magnetics Osaka Plant", "Hoshino Magnetics Sendai Plant"),
        ("Hoshino Magnetics (Thailand)", "Hoshino Magnetics (Malaysia)"),
        ("Hoshino Magnetics Germany", "Hoshino Magnetics Osaka"),
        ("Hoshino Magnetics North", "Hoshino Magnetics South"),
        ("Hoshino Magnetics Austria", "Hoshino Magnetics Australia"),
        ("Hoshino Magnetics GmbH", "Hoshino Magnetics Inc"),
        ("Hoshino Magnetics Plant 2", "Hoshino Magnetics"),
        ("Hoshino Magnetics Plant A", "Hoshino Magnetics Plant B"),
        ("Hoshino Magnetics DE", "Hoshino Magnetics US"),
        ("New Hoshino Electric", "Tokyo Hoshino Electric"),
        ("Aurobindo Unit III", "Aurobindo Unit VII"),
        ("Sumitomo Electric", "Sumitomo Chemical"),
        ("Toyota Industries", "Toyota Motor"),
        ("1234567 Ontario Inc", "1234568 Ontario Inc"),
        ("1234567 Canada Inc", "Canada Inc"),
        ("Supplier 12", "Supplier 21"),
        ("Depot 1-23", "Depot 23-1"),
        ("S0012", "S0013"),
        ("ABC Ltd", "ABD Ltd"),
        ("Hoshino Plant A", "Hoshino Plant Austin"),
        ("Hoshino Linz", "Hoshino Lenz"),
        ("M Semiconductor", "Marlin Semiconductor"),
        ("Erlbach Aktiengesellschaft", "Erlbach GmbH"),
        ("PT Kencana Benang", "Kencana Benang GmbH"),
        ("ABC Ltd", "ABC Inc"),
        ("ABC", "ABC Plastics"),
        ("ABC Plastics", "ABD Plastics"),
        ("Alder Metals", "Elder Metals"),
        ("Delta", "Delta Electronics"),
        ("Global Services", "Global Solutions"),
        ("Precision Engineering", "Precision Engineering Services"),
        ("上海华联电子有限公司", "上海华通电子有限公司"),
    ],
)
@pytest.mark.slow
def test_sisters_numbers_and_short_names_are_not_accepted_for_each_other(pair):
    assert match(*pair).id is None
    assert match(*pair[::-1]).id is None


def test_a_family_is_offered_whole_and_one_site_is_accepted():
    sites = ["Cipla, Goa, India", "Cipla, Kurkumbh, India", "Cipla Ltd A-42 MIDC Mahar. IN"]
    found = match("Cipla Ltd", *sites)
    assert found.id is None and {c.id for c in found.candidates} == set(sites)
    assert match("Cipla Goa", *sites).id == sites[0]
    assert match("HOSHINO G.m.b.H.", "Hoshino Inc", "Hoshino GmbH").id == "Hoshino GmbH"
    assert match("Hoshino and Dunmore joint venture", "Hoshino", "Dunmore").id is None


def test_a_lost_letter_that_fits_two_suppliers_is_not_guessed():
    found = match("M?ller Guss", "Müller Guss", "Möller Guss")
    assert found.id is None
    assert {c.id for c in found.candidates} == {"Müller Guss", "Möller Guss"}


def test_ids_order_repeats_and_namesakes():
    network = network_of("Elmhurst", "Elmhurst", "Oakley Forge", ids=["1", "2", "V7"])
    names = ["v7", "elmhurst", "", "?", 2, "x\udc80", "Oakley Forge Ltd", "v7", "w " * 5000]
    found = rss.match_names(network, names)
    assert [m.name for m in found.matches] == list(map(str, names))
    assert [m.id for m in found.matches] == ["V7", None, None, None, "2", None, "V7", "V7", None]
    assert found.accepted == ["V7", "2"] and len(found.to_frame()) == len(names)
    assert rss.match_names(network, "Elmhurst Ltd", among=["2"]).accepted == ["2"]
    assert rss.match_names(network, "Elmhurst", among=[]).accepted == []
    assert rss.match_names(network, []).matches == []
    with pytest.raises(UsageError, match="Name 2"):
        rss.match_names(network, ["Elm", float("nan")])


def test_the_nearest_names_are_those_of_a_plain_calculation():
    rng = random.Random(0)
    names = [" ".join("".join(rng.choices("abcdé", k=4)) for _ in range(2)) for _ in range(80)]
    triples = [{f" {w} "[i : i + 3] for w in name.split() for i in range(4)} for name in names]
    has = np.array([[t in own for t in sorted(set().union(*triples))] for own in triples])
    vectors = has * (1 + np.log(61 / (1 + has[:60].sum(axis=0))))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    found = TripleIndex(column(names[:60])).nearest(column(names[60:]), 3)
    for cosines, (positions, got) in zip(vectors[60:] @ vectors[:60].T, found, strict=True):
        assert got == pytest.approx(np.sort(cosines)[:-4:-1], abs=1e-5)
        assert got == pytest.approx(cosines[positions], abs=1e-5)


def test_did_you_mean_names_the_firm_and_not_its_legal_form():
    known = ["Dunmore Drives Intl", "Zeta International Limited", "S0012"]
    with pytest.raises(InputError, match=r"\(did you mean 'Dunmore Drives Intl'\?\)"):
        find_suppliers(["Dunmore International Limited"], known, known)
    with pytest.raises(InputError, match="did you mean 'S0012'"):
        find_suppliers(["S0021"], known, known)


@pytest.fixture
def matches():
    names = ["=Elmhurst+1", "Roche Basel", "Roche Madrid"]
    network = network_of(*names, ids=["007", "=1+1", "3"])
    return rss.match_names(network, ["=Elmhurst+1 Ltd", "Roche", "@Nobody", "Roche"])


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx", "json", "parquet"])
def test_an_unreviewed_table_gives_only_the_safe_matches(matches, tmp_path, suffix):
    rss.export(matches, tmp_path / f"review.{suffix}")
    warnings = []
    assert rss.read_names(tmp_path / f"review.{suffix}", warn=warnings.append) == ["007"]
    assert len(warnings) == 1 and "2 names not yet reviewed: 'Roche', '@Nobody'" in warnings[0]


def test_a_reviewed_workbook_gives_what_was_marked(matches, tmp_path):
    rss.export(matches, path := tmp_path / "review.xlsx")
    book = openpyxl.load_workbook(path)
    assert not any(cell.data_type == "f" for row in book.active for cell in row)
    rows = {row[1].value: row for row in book.active}
    rows["=1+1"][4].value, rows[None][4].value = "x", "no"
    book.save(path)
    assert rss.read_names(path, warn=pytest.fail) == ["007", "=1+1"]
    rows[None][4].value = "yes"
    book.save(path)
    with pytest.raises(InputError, match="row 5: '@Nobody' is marked, but has no supplier"):
        rss.read_names(path)
    book.active.delete_cols(5)
    book.save(path)
    with pytest.raises(InputError, match="no column 'disrupted'"):
        rss.read_names(path)


def test_no_cell_of_the_text_table_is_a_formula(matches, tmp_path):
    rss.export(matches, tmp_path / "review.csv")
    cells = [
        c for row in csv.reader((tmp_path / "review.csv").read_text().splitlines()) for c in row
    ]
    assert "'=1+1" in cells and not any(cell.startswith(("=", "@")) for cell in cells)


def test_parents_are_suggested_from_names_and_load_back(tmp_path):
    families = {
        "Cipla": ["Cipla, Goa, India", "CIPLA Ltd Unit 2"],
        "Micro Labs": ["Micro Labs, Hosur", "Micro labs Ltd. (Verna)"],
        "Lianhua": ["Shenzhen Lianhua Co", "Lianhua Vietnam"],
    }
    apart = ["Micro Motors", "Shenzhen Oak", "John Deere", "John Crane", "Vendor 1", "Vendor 2"]
    network = network_of(*(name for names in families.values() for name in names), *apart)
    expected = {name: parent for parent, names in families.items() for name in names}
    suggested = rss.suggest_parents(network)
    assert {child.id: child.parent for child in suggested.suppliers} == expected
    rss.export(network, tmp_path / "supply.csv")
    rss.export(suggested, tmp_path / "parents.csv")
    loaded = rss.read(tmp_path / "supply.csv", tmp_path / "parents.csv").network
    assert loaded.suppliers == network.suppliers
    assert list(loaded.attributes["parent"]) == list(map(expected.get, loaded.suppliers))
    assert rss.suggest_parents(loaded).suppliers == []


def test_a_parent_that_is_given_is_kept_and_passed_on():
    network = network_of("Cipla Goa", "Cipla Pune").replace(attributes={"parent": ["CG", None]})
    assert [(c.id, c.parent) for c in rss.suggest_parents(network).suppliers] == [
        ("Cipla Pune", "CG")
    ]


def test_every_site_of_a_large_family_is_offered():
    sites = [
        f"GSK {town}{end}"
        for town in ("Ash", "Elm", "Fir", "Oak")
        for end in ("by", "ton", "ford", "ham")
    ]
    assert {c.id for c in match("GSK plc", *sites).candidates} == set(sites)


@pytest.mark.parametrize(
    "pair", [("TSMC", "Tamsui Silicon Moulding Co"), ("MSD", "Marl Stone & Dune")]
)
def test_initials_are_offered_and_never_accepted(pair):
    found = match(*pair)
    assert found.id is None and [c.id for c in found.candidates] == [pair[1]]
    assert [c.id for c in match("Marl Stone & Dune", "MSD Elkton").candidates] == ["MSD Elkton"]


@pytest.mark.slow
def test_precision_and_recall_on_real_vendor_names():
    path = Path(__file__).parents[3] / "shared/data/canada-vendors/vendor_normalization_data.csv"
    if not path.exists():
        pytest.skip("the Canadian vendor names are not in ../shared")
    rows = list(csv.reader(path.read_text("utf-8").splitlines()))[1:]
    rng = random.Random(0)
    known = [parent for parent in sorted({row[0] for row in rows}) if rng.random() < 0.8]
    parents, names = zip(*rng.sample(rows, 2500), strict=True)
    found = [m.id for m in rss.match_names(network_of(*known), names).matches]
    right = sum(got == parent for got, parent in zip(found, parents, strict=True))
    assert right >= 0.95 * sum(got is not None for got in found)
    assert right >= 0.6 * sum(map(set(known).__contains__, parents))
