import pytest

from rss import RssError, SupplyNetwork
from tests.networks import SMALL_ROWS, small


def test_row_order_and_repeats_do_not_matter():
    one, other = small(), SupplyNetwork.from_rows(SMALL_ROWS[::-1] * 2)
    assert (one.suppliers, one.products) == (other.suppliers, other.products)
    assert one.required_by.tolist() == other.required_by.tolist()
    assert one.supplies.toarray().tolist() == other.supplies.toarray().tolist()


def test_a_variant_leaves_the_original_alone():
    network = small()
    assert network.with_disruption(["S4"]).disrupted.tolist() == [0, 0, 0, 1, 0, 0]
    assert network.disrupted.tolist() == [1, 1, 0, 0, 0, 1]
    with pytest.raises(ValueError, match="read-only"):
        network.disrupted[0] = False


@pytest.mark.parametrize("costs", [[1], [-1] * 6, [float("nan")] * 6])
def test_wrong_values_are_refused(costs):
    with pytest.raises(RssError, match="recovery_cost"):
        small().replace(recovery_cost=costs)
