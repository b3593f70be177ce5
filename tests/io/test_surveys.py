"""A list of stopped suppliers with its values."""

import pytest

import rss
from tests.networks import small


@pytest.fixture
def read(tmp_path):
    def read_text(text, **options):
        path = tmp_path / "survey.csv"
        path.write_text(text, "utf-8")
        warnings = []
        return rss.read_survey(path, warn=warnings.append, **options), warnings

    return read_text


def test_values_are_read_as_in_a_side_table_for_the_rows_that_count(read):
    survey, _ = read(
        "Vendor No;Name;Status;TTR (weeks);Recovery cost (EUR)\n"
        "s1;One;down;2,5;1.200,50\ns2;Two;operating;1;3\n99;s3;down;;4\n"
    )
    assert (list(survey), survey.currency) == (["s1", "99"], "EUR")
    network = small().with_disruption(survey)
    assert network.disrupted.tolist() == [True, False, True, False, False, False]
    assert network.recovery_cost.tolist()[:3] == [1200.5, 1, 4]
    assert network.is_given("recovery_days").sum() == 1
    assert network.recovery_days[0] == 17.5


def test_a_plain_list_has_no_values(read):
    assert read("Acme, Inc.\nBolt\n") == (rss.Survey(["Acme, Inc.", "Bolt"]), [])


def test_a_column_that_stands_twice_is_named_and_the_rest_counts(read):
    survey, (warning,) = read("supplier,recovery_days,TTR,help_days\na,3,4,1\nb,4,5,2\n")
    assert survey == rss.Survey(["a", "b"], {"a": {"help_days": 1}, "b": {"help_days": 2}})
    assert "recovery_days" in warning
    assert "several columns" in warning


def test_a_misspelt_header_is_named(read):
    survey, (warning,) = read("supplier,recovry_days\na,3\n")
    assert survey == rss.Survey(["a"])
    assert "'recovry_days'" in warning
