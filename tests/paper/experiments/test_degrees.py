import numpy as np
import pytest

from rss.paper.experiments.degrees import fit_truncated_power_law


@pytest.mark.parametrize(("exponent", "cutoff"), [(1.2, 20), (-0.6, 14), (2.0, 300)])
def test_the_fit_finds_the_law_that_drew_the_degrees(exponent, cutoff):
    support = np.arange(1, 10_000)
    law = support**-exponent * np.exp(-support / cutoff)
    degrees = np.random.default_rng(0).choice(support, 200_000, p=law / law.sum())
    fit = fit_truncated_power_law(degrees)
    assert fit.exponent == pytest.approx(exponent, abs=0.02)
    assert fit.cutoff == pytest.approx(cutoff, rel=0.15)
    assert fit.ks_distance < 0.005


def test_a_poor_fit_shows_in_the_distance():
    assert fit_truncated_power_law(np.repeat([1, 2, 50], 100)).ks_distance > 0.2


def test_too_few_different_degrees_get_no_fit():
    assert fit_truncated_power_law(np.array([1, 1, 2])) is None
    assert fit_truncated_power_law(np.array([], int)) is None
