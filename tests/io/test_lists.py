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


def listed(path, **options):
    warnings = []
    return read_names(path, warn=warnings.append, **options), " ".join(warnings)


@pytest.mark.parametrize(
    ("header", "stopped", "operating"),
    [
        ("Status", "Disrupted", "Recovered"),
        ("Current state", "Not operating", "Fully operational"),
        ("Incident status", "Ongoing", "Resolved - back since Monday"),
        ("Lage", "Ausgefallen", "Wieder in Betrieb"),
        ("Statut", "À l'arrêt", "Rétabli"),
        ("状況", "操業停止", "復旧済み"),
        ("Affected?", "Yes", "No"),
        ("Is your site affected by the flood?", "Y", "N"),
        ("Impact", "Impacted", "No impact"),
        ("Betroffen", "x", ""),
        ("Operating", "FALSE", "TRUE"),
        ("Able to deliver", "no", "yes"),
        ("Not affected", "0", "1"),
        ("disrupted", "Stopped", "Operating"),
    ],
)
def test_a_status_column_is_heeded(file, header, stopped, operating):
    path = file(f"Supplier,{header},Note\nA,{stopped},flood\nB,{operating},ok\nC,{stopped},\n")
    names, said = listed(path)
    assert names == ["A", "C"]
    assert header in said


@pytest.mark.parametrize(
    ("header", "one", "other"),
    [
        ("Status", "Open", "Closed"),
        ("Status", "Red", "Green"),
        ("Tila", "seis", "OK"),
        ("Keskeytynyt", "yes", "no"),
        ("Backup available", "yes", "no"),
    ],
)
def test_a_status_that_is_not_plain_is_a_doubt(file, header, one, other):
    path = file(f"Supplier,{header}\nA,{one}\nB,{other}\n")
    names, said = listed(path)
    assert names == ["A", "B"]
    assert f"--only '{header}=" in said
    assert listed(path, only={header: one}) == (["A"], "")


def test_rows_that_leave_doubt_stay_in_the_list(file):
    path = file("Supplier,Status\nA,Sort of operating\nB,Resolved\nC,Down\nC,Resolved\nD,\n")
    names, said = listed(path)
    assert names == ["A", "C", "D"]
    assert "'A', 'C', 'D'. They all count" in said
    assert listed(path, by_status=False)[0] == ["A", "B", "C", "D"]
    assert listed(file("Supplier,Status\nA,Operating\nB,Operating\n"))[0] == ["A", "B"]  # a what-if
    assert listed(file("Supplier,Status,Note\nA,Down,fire\nB,Down,\n")) == (["A", "B"], "")


def test_only_reaches_a_what_if(file, run, run_json):
    supply = file("plant,part,vendor\nP,nut,A\nP,pin,B\n")
    what_if = [
        "--input",
        supply,
        "--disrupted",
        file("Supplier,Status\nA,Open\nB,Closed\n", "l.csv"),
    ]
    assert run_json("status", *what_if, "--only", "status=open")["disrupted"] == 1
    assert "no column 'State'" in run("status", *what_if, "--only", "State=x", status=1).stderr
    assert "--disrupted" in run("status", "--input", supply, "--only", "a=b", status=2).stderr


@pytest.mark.parametrize("text", ["", " \n", "supplier\n", "[]", "Supplier,Note\n,fire\n"])
def test_an_empty_list_is_reported(file, text):
    assert "stopped.txt gives no supplier" in listed(file(text, "stopped.txt"))[1]


def test_empty_sheets_and_error_cells_are_reported(workbook):
    assert "gives no supplier" in listed(workbook(List=[]))[1]
    names, said = listed(
        workbook(L=[["supplier", "disrupted"], ["A", "x"], ["B", "#N/A"], ["=Z1", "x"]])
    )
    assert names == ["A"]
    assert all(part in said for part in ("'#N/A'", "'B'", "never computed"))
