"""The spellings of one firm that raise the doubt about twins, and the names that must not."""

import csv
import html

import pytest

import rss
from rss.io.join.twins import likely_twins
from rss.matching.lost_letters import decoded
from rss.matching.words import column

OTHERS = ["Jade River Displays", "Tamarind Polymères", "Norwick"]
ACCENTED = [
    "Gök Döküm",
    "Şimşek Çelik A.Ş.",
    "Łożyska Świętokrzyskie Sp. z o.o.",
    "Größl Präzision GmbH",
    "Fundição São João Ltda",
    "Société Métallurgique d'Évry",
    "Dvořák Strojírny s.r.o.",
    "Cơ Khí Đông Phương",
    "Sørbø Støperi AS",
]
DAMAGES = {
    "question marks": lambda name: name.encode("ascii", "replace").decode(),
    "a mark for each byte": lambda name: name.encode().decode("ascii", "replace"),
    "some kept": lambda name: name.encode("cp1252", "replace").decode("cp1252"),
    "dropped": lambda name: name.encode("ascii", "ignore").decode(),
    "underscores": lambda name: name.encode("ascii", "replace").decode().replace("?", "_"),
    "Windows": lambda name: name.encode().decode("cp1252", "replace"),
    "Latin-1": lambda name: name.encode().decode("latin-1"),
    "Latin-1 twice": lambda name: name.encode().decode("latin-1").encode().decode("latin-1"),
    "Mac": lambda name: name.encode().decode("mac_roman"),
    "DOS": lambda name: name.encode().decode("cp850"),
    "HTML": lambda name: html.escape(name).encode("ascii", "xmlcharrefreplace").decode(),
}


def are_twins(first, second):
    in_order = likely_twins([first, second, *OTHERS])
    assert likely_twins([second, first, *OTHERS]) == in_order
    assert in_order in ([], [[0, 1]])
    return bool(in_order)


@pytest.mark.parametrize(
    ("front", "behind"),
    [
        ("PT", "PT"),
        ("PT.", "P.T."),
        ("PT", "Tbk"),
        ("CV", "CV"),
        ("UD.", "UD"),
        ("AS", "A/S"),
        ("OÜ", "OÜ"),
        ("SIA", "SIA"),
        ("UAB", "UAB"),
        ("AO", "AO"),
        ("JSC", "Joint Stock Company"),
        ("OOO", "LLC"),
        ("S.C.", "S.R.L."),
        ("Aktiebolaget", "AB"),
        ("Société Anonyme", "S.A."),
        ("Kabushiki Kaisha", "K.K."),
        ("Công ty TNHH", "Co., Ltd."),
        ("Sp. z o.o.", "Spółka z ograniczoną odpowiedzialnością"),
        ("GmbH", "Gesellschaft mit beschränkter Haftung"),
        ("Общество с ограниченной ответственностью", "ООО"),
        ("株式会社", "(株)"),
    ],
)
def test_a_legal_form_may_stand_anywhere(front, behind):
    name = "Kencana Benang"
    spellings = [f"{name} {behind}", f"{name}, {behind}", f"{name} ({behind})", name]
    for spelling in spellings:
        assert are_twins(f"{front} {name}", spelling), spelling


@pytest.mark.parametrize("name", ACCENTED)
@pytest.mark.parametrize("damage", DAMAGES)
def test_a_name_in_a_wrong_encoding_is_a_twin(name, damage):
    assert are_twins(name, DAMAGES[damage](name))


@pytest.mark.parametrize(
    "pair",
    [
        ("Toko Kencana", "Kencana, Toko"),
        ("PT Global Metals", "Global Metals, PT"),
        ("G?k D?k?m", "Gok Dokum"),
        ("G?k D?k?m", "GÖK DÖKÜM A.Ş."),
        ("M?ller Pr?zision", "Mueller Praezision GmbH"),
        ("B?r", "Bär"),
        ("Caf? Oré", "Café Oré"),
        ("G&ouml;k D&ouml;k&uuml;m", "Gök Döküm"),
        ("Şimşek Çelik", "Şimşek Çelik".encode("cp1254").decode("cp1252")),
        ("Łożyska Łódź", "Łożyska Łódź".encode("cp1250").decode("cp1252")),
        ("Завод Вяз", "Завод Вяз".encode().decode("latin-1")),
        ("华联电子", "华联电子".encode().decode("latin-1")),
    ],
)
def test_further_spellings_are_twins(pair):
    assert are_twins(*pair)


@pytest.mark.parametrize(
    "pair",
    [
        ("Müller", "Möller"),
        ("Hà Anh", "Hồ Anh"),
        ("Bär AG", "BR AG"),
        ("B?r", "Bar"),
        ("G?k D?k?m", "Gök Makina"),
        ("??????", "Вязово"),
        ("A.S. Watkin", "A.G. Watkin"),
        ("SCA Packaging", "Packaging Corp"),
        ("Vendor AD", "Vendor AE"),
        ("Depot 1, 23", "23 Depot 1"),
    ],
)
def test_other_firms_are_no_twins(pair):
    assert not are_twins(*pair)


def test_a_right_name_is_not_decoded():
    names = [*ACCENTED, "SÃO JOÃO", "CONSTRUÇÕES", "Ääniö", "Plášť", "Tříšť", "Nguyễn Đức", "R&D;"]
    assert decoded(column(names)).to_list() == names


@pytest.mark.parametrize(
    "pair", [("PT Kencana Benang", "Kencana Benang, PT"), ("Gök Döküm", "G?k D?k?m")]
)
def test_a_load_raises_the_doubt(tmp_path, pair):
    rows = [("plant", "part", "vendor"), *(("North", "nut", name) for name in (*pair, *OTHERS))]
    with (tmp_path / "supply.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    (doubt,) = rss.read(tmp_path / "supply.csv").doubts
    assert (doubt.kind, doubt.effect) == ("twins", "false_source")
    assert all(name in doubt.message for name in pair)
