"""Real messages name the page's fields, and call uploaded files by their own names."""

import tempfile
from pathlib import Path

import pytest

import rss
from rss.errors import message_of
from rss.loading import Load
from rss.messages import connection
from rss.messages.audiences import LOADING_PAGE, PAGE, TERMINAL, addressing
from rss.messages.message import worded
from rss.progress import silent
from rss.views.load_dialog import doubts, load_summary
from tests.web.serving import uploaded

AWKWARD_FILES = sorted((Path(__file__).parents[1] / "io" / "field").glob("*-a.*"))
HEADER = "manufacturer,product,supplier\n"


def said_about(name, content):
    """Everything that the dialog says about a dropped file, made as the page's threads make it."""
    upload = uploaded(name, content)
    phrases = []
    with addressing(TERMINAL):
        try:
            reading = upload.read(Load(None), {}, lambda phrase, done: phrases.append(phrase))
        except rss.RssError as error:
            return worded(message_of(error), LOADING_PAGE)
        preview = Load(None).preview(reading, silent)
    blocks = doubts(preview) + load_summary(preview)
    return "\n".join([*(worded(block.text, LOADING_PAGE) for block in blocks), *phrases])


def test_an_error_of_the_search_names_the_fields_and_keeps_the_flags_for_the_graph():
    rows = [("Bikes", "chain", "Acme"), ("Bikes", "bell", "Bolt")]
    network = rss.SupplyNetwork.from_rows(rows).with_disruption(["Acme", "Bolt"])
    with addressing(TERMINAL), pytest.raises(rss.RssError) as raised:
        rss.solve(network, budget=1, include=["Acme", "Bolt"])
    assert "Raise “Budget” or" in worded(message_of(raised.value), PAGE)
    assert "Raise --budget or" in str(raised.value)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("manufacturer,Zq,Zr\nBikes,chain,Acme\n", "Choose with “What is bought”, “Who sells”."),
        ("Material,Vendor\nbolt,Acme\n", "fill in “Name of the only buyer”"),
        (
            HEADER + "Bikes,chain,TBD\nBikes,bell,Acme\n",
            "“Text for an empty cell” (under “Further columns and settings”)",
        ),
        (HEADER + "Bikes,chain,Acme\nBikes,bell,ACME\n", "“Keep spellings apart”"),
        ("Supplier,Status,Note\nAcme,ok,x\n", "supplier_<attribute>=COL in “Other columns”"),
        ("manufacturer,product,A --budget\nBikes,chain,Acme\n", "'A --budget'"),
    ],
)
def test_a_message_about_a_file_names_a_field(content, words):
    assert words in said_about("export.csv", content.encode())


def test_nobody_at_the_page_is_told_to_run_a_command_again():
    lost = connection.neo4j_connection_lost("bolt://127.0.0.1:7687")
    assert "Try again" in worded(lost, PAGE)
    assert "Run the command again" in worded(lost, TERMINAL)


def test_no_message_about_an_awkward_file_shows_where_the_upload_is_kept():
    assert len(AWKWARD_FILES) > 10
    for path in AWKWARD_FILES:
        said = said_about(path.name, path.read_bytes())
        assert path.name in said
        assert "upload.zip" not in said
        assert tempfile.gettempdir() not in said


def test_the_places_of_two_values_that_disagree_have_the_files_own_name():
    content = "manufacturer,product,supplier,recovery_cost\nA,p,Acme,1\nB,p,Acme,2\n"
    said = said_about("costs.csv", content.encode())
    assert "costs.csv, line 3" in said
    assert "upload.zip" not in said
