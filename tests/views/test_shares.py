"""A share that may be by weight never stands beside a count without a word."""

import pytest

from rss.views import changes, weights
from rss.views.blocks import ViewOptions

BEFORE = {"orphaned_products": 0, "unfilled_manufacturers": 0, "availability": 1, "filling": 1}
BEFORE |= {"objective": 1, "disrupted": 0, "lost_value": None}
AFTER = BEFORE | {"orphaned_products": 1, "availability": 0.1}
CHANGE = {"before": BEFORE, "after": AFTER, "warnings": []}
DISRUPTION = {"dry_run": False, "disrupted": 1, "suppliers": 2}
DISRUPTION |= {"changed": [{"id": "a", "name": "a", "disrupted": True}]}


@pytest.mark.parametrize(
    ("view", "result"),
    [
        (changes.disruption_view, CHANGE | DISRUPTION),
        (changes.merge_view, CHANGE | {"kept": "a", "others": ["b"], "undo": False}),
        (changes.log_view, [AFTER | {"time": "2024-01-01T00:00Z", "summary": "", "plan": None}]),
    ],
)
def test_changes_and_the_log_say_that_shares_go_by_weight(view, result):
    assert weights.IF_WEIGHTED in list(view(result, ViewOptions()))
