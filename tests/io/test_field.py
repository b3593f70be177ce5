"""Awkward files, written with invented names after shapes seen in public exports.

A case passes if its JSON holds `right`, or else if its warnings or error hold all of `or_says`.
"""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from rss.cli import main

FIELD = Path(__file__).parent / "field"
CASES = json.loads((FIELD / "cases.json").read_text("utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_file_is_read_right_or_the_doubt_is_named(case, request, monkeypatch):
    monkeypatch.chdir(FIELD)
    if "setup" in case:
        request.getfixturevalue("server")
    steps = [*case.get("setup", []), case["args"]]
    *setup, result = (CliRunner().invoke(main, step, catch_exceptions=False) for step in steps)
    assert all(step.exit_code == 0 for step in setup[:-1])  # the last one may be refused
    found = json.loads(result.stdout) if result.exit_code == 0 else {}
    is_right = "right" in case and case["right"].items() <= found.items()
    is_said = "or_says" in case and all(word in result.stderr for word in case["or_says"])
    assert is_right or is_said, result.output
