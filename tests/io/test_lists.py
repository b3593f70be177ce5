import json

import pytest

from rss import RssError
from rss.io.name_lists import read_names

NAMES = ["Cipla, Goa, India", "Müller AG", "007", "Vendor", "1001"]
PLAIN = "\n".join(NAMES) + "\n"
QUOTED = PLAIN.replace("Cipla, Goa, India", '"Cipla, Goa, India"')
SAME = {
    "plain": PLAIN,
    "quoted": QUOTED,
    "untidy": "\r\n " + PLAIN.replace("\n", " \r").replace("1001", "1001.0") + "\r007",
    "header": "supplier\n" + PLAIN,
    "usual header under a title": "Stopped\n\nVendor Name\n" + QUOTED,
    "empty cells": QUOTED.replace("\n", ";;\n") + ";;\n",
    "table": "Report\nreason,Supplier\n" + "".join(f'fire,"{name}"\n' for name in NAMES),
    "json names": json.dumps(NAMES),
    "json records": json.dumps([{"supplier": name, "rank": 1} for name in NAMES]),
    "json plan": json.dumps({"suppliers": [{"id": name} for name in NAMES], "notes": ["text"]}),
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_lists_in_their_usual_forms(file, text, encoding):
    assert read_names(file(text, "list.txt", encoding)) == NAMES


def test_a_guessed_code_page_is_reported(file):
    warnings = []
    assert read_names(file(PLAIN, encoding="cp1252"), warn=warnings.append) == NAMES
    assert "--encoding" in warnings[0]


def test_workbooks(workbook):
    headed = [["Stopped"], [], ["Note", "Supplier"], ["", "Acme"], ["", 1001]]
    assert read_names(workbook(Notes=[["Hello"]], List=headed)) == ["Acme", "1001"]
    assert read_names(workbook(List=[[None, "Acme"], [None, 1001]])) == ["Acme", "1001"]
    with pytest.raises(RssError, match="no supplier column"):
        read_names(workbook(List=[["a", "b"], ["Acme", "JP"]]))


@pytest.mark.parametrize("text", ["", "\n \n", "\ufeff", "supplier\n", "supplier,rank\n", "[]"])
def test_an_empty_list(file, text):
    assert read_names(file(text)) == []


def test_a_disrupted_column_is_heeded(file):
    assert read_names(file("supplier,disrupted\nA,yes\nB,no\nC,\n")) == ["A"]


def test_a_name_keeps_a_comma_at_its_end(file):
    assert read_names(file("Acme,\nBolt\n")) == ["Acme,", "Bolt"]


def test_the_usaid_list(shared):
    path = shared / "data/usaid-scms/disrupted.txt"
    assert read_names(path) == path.read_text("utf-8").splitlines()
