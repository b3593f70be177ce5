"""Messages name the page's fields."""

import pytest

from rss.web.labels import in_page_words


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("-k is 2, but --include has 3.", "“Suppliers to help” is 2, but “Pin” has 3."),
        ("Give --product COL --supplier COL.", "Give “What is bought”, “Who sells”."),
        ("Give --column spend=COL.", "Give “spend” (under “Further columns and settings”)."),
        ("--exact-names keeps them apart.", "rss load --exact-names keeps them apart."),
        ("It's 'A --budget', \"B's -k\": --budget", "It's 'A --budget', \"B's -k\": “Budget”"),
        ("Use 'rss load --loader FILE'.", "Use 'rss load --loader FILE'."),
    ],
)
def test_flags_become_fields_and_names_stay(message, shown):
    assert in_page_words(message, loading=True) == shown
