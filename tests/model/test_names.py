import pytest

from rss.errors import InputError
from rss.model.names import find_suppliers, fold, link_firms


@pytest.mark.parametrize(
    "twin",
    ["müller ag", " Müller\u00a0 AG\t", "Mu\u0308ller AG", "Ｍüller ＡＧ", "Mül\u200bler AG"],
)
def test_case_space_and_unicode_form_do_not_matter(twin):
    assert fold(twin) == fold("Müller AG")


@pytest.mark.parametrize("pair", [("007", "7"), ("Muller", "Müller"), ("1 1/2 in", "11/2 in")])
def test_other_differences_do(pair):
    assert fold(pair[0]) != fold(pair[1])


def test_ids_beat_names_and_exact_spellings_beat_folded_ones():
    ids, names = ("1", "2", "ab", "AB"), ("2", "Acme", "ab", "AB")
    assert find_suppliers(["2", "AB", "acme", "ab"], ids, names) == [1, 3, 2]
    assert find_suppliers("Acme", ids, names) == [1]
    with pytest.raises(InputError, match="several suppliers"):
        find_suppliers(["Ab"], ids, names)


def test_many_unknown_names_make_one_short_message():
    with pytest.raises(InputError, match=r"'x4' and 95 more\."):
        find_suppliers([f"x{n}" for n in range(100)], ("a",), ("a",))


def test_firms_are_linked_by_name_and_never_by_numbers_alone():
    manufacturers = [("1", "Acme"), ("2", "Acme"), ("3", "3"), ("4", "Named")]
    suppliers = [("2", "ACME"), ("9", "acme"), ("3", "Engines"), ("4", "4"), ("1", "Other")]
    assert link_firms(suppliers, manufacturers, exact=False) == [1, 0, 2, 3, -1]
    assert link_firms(suppliers[:1], manufacturers, exact=True) == [-1]
