"""rss suppliers --match and --parents, from the list to the graph."""

from pathlib import Path

import pytest

from rss.messages import commands as messages
from rss.messages.message import is_message
from tests.cli.screen import refusal

SUPPLY = """plant,part,vendor,vendor_country
A,nut,Cipla Goa,IN
A,nut,Cipla Durban,ZA
A,pin,Müller Präzision GmbH,DE
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("supply.csv").write_text(SUPPLY, "utf-8")
    Path("names.txt").write_text("Cipla\nMÜLLER Präzision\nCipla\n", "cp1252")


def test_a_review_disrupts_only_what_is_marked_and_parents_reach_critical(server, run, run_json):
    run("load", "supply.csv")
    assert (
        run_json("suppliers", "--parents", "-o", "parents.csv")["suppliers"][0]["parent"] == "Cipla"
    )
    assert run_json("critical")["shared_sources"] == []
    run("load", "parents.csv")
    assert [e["value"] for e in run_json("critical")["shared_sources"]] == ["Cipla"]

    found = run_json(
        "suppliers", "--match", "names.txt", "--encoding", "cp1252", "-o", "review.csv"
    )
    assert [match["id"] for match in found["matches"]] == [None, "Müller Präzision GmbH", None]
    assert {c["id"] for c in found["matches"][0]["candidates"]} == {"Cipla Goa", "Cipla Durban"}
    first = run("disrupt", "--file", "review.csv").output
    assert "1 name not yet reviewed: 'Cipla'" in first and "1 of 3" in first
    Path("review.csv").write_text(
        Path("review.csv").read_text("utf-8").replace(",,", ",x,", 1), "utf-8"
    )
    second = run("disrupt", "--file", "review.csv").output
    assert "not yet reviewed" not in second and "2 of 3" in second


def test_selectors_narrow_the_suppliers_that_a_name_may_mean(run_json):
    flags = ("--input", "supply.csv", "--match", "names.txt", "--where", "country=India")
    assert [m["id"] for m in run_json("suppliers", *flags)["matches"]] == [
        "Cipla Goa",
        None,
        "Cipla Goa",
    ]


@pytest.mark.parametrize(
    ("flags", "kind"),
    [
        ("-o out.csv", messages.review_needs_match_or_parents),
        ("--match names.txt --parents", messages.review_needs_match_or_parents),
        ("--parents -o supply.csv", messages.review_would_overwrite_input),
    ],
)
def test_a_wrong_use_is_refused(flags, kind):
    assert is_message(refusal("suppliers", "--input", "supply.csv", *flags.split()), kind)
    assert Path("supply.csv").read_text("utf-8") == SUPPLY


def test_a_bad_name_of_a_file_is_refused(run):
    match = ("suppliers", "--input", "supply.csv", "--match")
    assert "gives no format" in run(*match, "names.txt", "-o", "out.doc", status=2).stderr
    assert "no file" in run(*match, "nothing.txt", status=1).stderr


@pytest.mark.parametrize("header", ["Company", "Company name", "Firm"])
def test_the_list_may_be_a_table_of_companies(run_json, header):
    Path("news.csv").write_text(f"Town,{header}\nGoa,Cipla Goa Ltd\n", "utf-8")
    found = run_json("suppliers", "--input", "supply.csv", "--match", "news.csv")["matches"]
    assert [(match["name"], match["id"]) for match in found] == [("Cipla Goa Ltd", "Cipla Goa")]
