"""Awkward files, written with invented names after shapes seen in public exports.

Each case in field/cases.json pins what becomes of its file:

    outcome      "right" if it is read as a person would read it, "doubted" if it is read as it
                 stands and a warning names the trouble, or "refused"
    holds        values in the command's JSON
    doubts       the kinds of the doubts of a load, the worst first
    says         texts in the warnings or in the error
    setup        commands to run first, which must end with `setup_exits`, or else all with 0
"""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from rss.cli import main

FIELD = Path(__file__).parent / "field"
CASES = json.loads((FIELD / "cases.json").read_text("utf-8"))


def invoke(args):
    return CliRunner().invoke(main, args, catch_exceptions=False)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_file_has_its_known_outcome(case, request, monkeypatch):
    monkeypatch.chdir(FIELD)
    if "setup" in case:
        request.getfixturevalue("server")
        exits = [invoke(step).exit_code for step in case["setup"]]
        assert exits == case.get("setup_exits", [0] * len(exits))
    result = invoke(case["args"])
    assert result.exit_code == (1 if case["outcome"] == "refused" else 0), result.output
    if case["outcome"] != "right":
        assert case["says"]
    for text in case.get("says", []):
        assert text in result.stderr
    if case["outcome"] == "refused":
        return
    found = json.loads(result.stdout)
    assert {key: found[key] for key in case["holds"]} == case["holds"]
    if "doubts" in case:
        assert [doubt["kind"] for doubt in found["doubts"]] == case["doubts"]
