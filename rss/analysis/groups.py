"""Read an attribute of the suppliers as groups that fail together, or as chances of failure."""

import math

import numpy as np

from rss.errors import InputError
from rss.messages import analysis as messages
from rss.model.attributes import attribute
from rss.model.bill import outside_suppliers
from rss.model.names import fold
from rss.model.network import AttributeValue, Indices, Numbers, SupplyNetwork
from rss.places.countries import country_key, is_country_attribute

NO_GROUP = -1


def groups_by(network: SupplyNetwork, name: str) -> tuple[list[str], Indices]:
    """Group the suppliers by the attribute `name`.

    Spellings that `rss disrupt --where` takes for one value are one group, as JP and Japan are. A
    group is named by the first of its spellings.

    Returns:
        The groups' names, sorted, and for each supplier its group's position or NO_GROUP.
    """
    texts = [text_of(value) for value in _values_outside(network, name)]
    make_key = country_key if is_country_attribute(name) else fold
    key_of = {text: make_key(text) for text in dict.fromkeys(texts)}
    # Going backwards lets the first spelling of a key overwrite the later ones.
    spelling = {key: text for text, key in reversed(key_of.items()) if key}
    if not spelling:
        raise InputError(messages.no_supplier_has_attribute_value(name))
    sorted_keys = sorted(spelling, key=lambda key: fold(spelling[key]))
    position = {key: index for index, key in enumerate(sorted_keys)}
    group_of = [position.get(key_of[text], NO_GROUP) for text in texts]
    return [spelling[key] for key in sorted_keys], np.array(group_of, np.int64)


def chances(network: SupplyNetwork, name: str) -> Numbers:
    """Return each supplier's chance of failure from the attribute `name`, or NaN if it has none."""
    found = np.full(len(network.suppliers), np.nan)
    for supplier, value in enumerate(_values_outside(network, name)):
        text = fold(text_of(value))
        if not text:
            continue
        chance = _parse_chance(text)
        if not 0 <= chance <= 1:
            supplier_id = network.suppliers[supplier]
            raise InputError(messages.attribute_is_no_probability(supplier_id, name, value))
        found[supplier] = chance
    if np.isnan(found).all():
        raise InputError(messages.no_supplier_has_attribute_value(name))
    return found


def _values_outside(network: SupplyNetwork, name: str) -> list[AttributeValue]:
    """Return each supplier's value of an attribute, but None for those that no event hits."""
    pairs = zip(attribute(network, name), outside_suppliers(network).tolist(), strict=True)
    return [value if is_outside else None for value, is_outside in pairs]


def _parse_chance(text: str) -> float:
    """Read a text such as "0.05", "0,05" or "5%". Return NaN if it is no number."""
    try:
        number = float(text.removesuffix("%").replace(",", "."))
    except ValueError:
        return math.nan
    return number / 100 if text.endswith("%") else number


def text_of(value: object) -> str:
    """Write an attribute's value as text, so that 7 and 7.0 are equal and None is empty."""
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).strip()
