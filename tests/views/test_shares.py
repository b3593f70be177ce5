"""A share that may be by weight never stands beside a count without a word."""

import pytest

from rss.views import history, shares, suppliers
from rss.views.blocks import Options

BEFORE = {"orphaned_products": 0, "unfilled_manufacturers": 0, "availability": 1, "filling": 1}
BEFORE |= {"objective": 1, "disrupted": 0, "lost_value": None}
AFTER = BEFORE | {"orphaned_products": 1, "availability": 0.1}
CHANGE = {"before": BEFORE, "after": AFTER, "warnings": []}
DISRUPTION = {"dry_run": False, "disrupted": 1, "suppliers": 2}
DISRUPTION |= {"changed": [{"id": "a", "name": "a", "disrupted": True}]}


@pytest.mark.parametrize(
    ("view", "result"),
    [
        (suppliers.disruption_view, CHANGE | DISRUPTION),
        (history.merge_view, CHANGE | {"kept": "a", "others": ["b"], "undo": False}),
        (history.log_view, [AFTER | {"time": "2024-01-01T00:00Z", "summary": "", "plan": None}]),
    ],
)
def test_changes_and_the_log_say_that_shares_go_by_weight(view, result):
    assert shares.IF_WEIGHTED in list(view(result, Options()))
