import pytest

from rss import RssError, SupplyNetwork
from rss.model.network import assemble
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


def test_a_value_that_is_not_given_differs_from_its_default():
    network = small().replace(given={"recovery_cost": [1, None, 4, None, None, None]})
    assert network.recovery_cost.tolist() == [1, 1, 4, 1, 1, 1]
    assert network.is_given("recovery_cost").tolist() == [1, 0, 1, 0, 0, 0]
    assert not network.is_given("product_weight").any()
    assert not network.replace(recovery_cost=None).is_given("recovery_cost").any()


def test_rows_may_hold_numbers_and_gaps():
    rows = [("m", "p", 0), ("m", 7.0, float("nan")), (1, "q", None), ("m", "p", 2.0)]
    network = SupplyNetwork.from_rows(rows)
    assert network.suppliers == ("0", "2")
    assert (network.manufacturers, network.products) == (("1", "m"), ("q", "7", "p"))


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ((float("nan"), "p", "s"), "Row 2 has no manufacturer"),
        (("m", "", "s"), "Row 2 has no product"),
        (("m", "p"), "Row 2 is"),
        ("mps", "Row 2 is"),
    ],
)
def test_a_wrong_row_is_named(row, words):
    with pytest.raises(RssError, match=words):
        SupplyNetwork.from_rows([("m", "p", "s"), row])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"supplier_names": ["one"]}, "list of 6 names"),
        ({"supplier_names": "abcdef"}, "list of 6 names"),
        ({"suppliers": ["s"] * 6}, "twice"),
        ({"attributes": {"country": "JP"}}, "needs 6 values"),
        ({"recovery_costs": [1] * 6}, "did you mean 'recovery_cost'"),
        ({"recovery_cost": ["cheap"] * 6}, "not text"),
        ({"required_by": [9] * 7}, "position in"),
    ],
)
def test_a_change_that_does_not_fit_is_refused(change, words):
    with pytest.raises(RssError, match=words):
        small().replace(**change)


def test_assembling_refuses_a_misspelt_column():
    ends = {"required_by": [0], "edge_supplier": [0], "edge_product": [0]}
    with pytest.raises(RssError, match="did you mean 'recovery_cost'"):
        assemble(suppliers=["s"], manufacturers=["m"], products=["p"], **ends, recovry_cost=[2])
