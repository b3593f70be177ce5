"""Suppliers' attributes as groups or as chances of failure."""

import math
from typing import Any

import numpy as np

from rss.errors import InputError
from rss.model.disruptions import attribute
from rss.model.names import fold
from rss.model.network import Indices, Numbers, SupplyNetwork
from rss.places.countries import country_key, is_country_attribute


def groups_by(network: SupplyNetwork, name: str) -> tuple[list[str], Indices]:
    """The values of an attribute, sorted, and each supplier's place among them (-1 for none).

    Spellings that `rss disrupt --where` takes for one value are one group, as JP and Japan are.
    """
    texts = [text_of(value) for value in attribute(network, name)]
    key_of = country_key if is_country_attribute(name) else fold
    keys = {text: key_of(text) for text in dict.fromkeys(texts)}
    spelling = {key: text for text, key in reversed(keys.items()) if key}
    if not spelling:
        raise _unset(name)
    order = sorted(spelling, key=lambda key: fold(spelling[key]))
    place = {key: index for index, key in enumerate(order)}
    members = np.array([place.get(keys[text], -1) for text in texts], np.int64)
    return [spelling[key] for key in place], members


def chances(network: SupplyNetwork, name: str) -> Numbers:
    """Each supplier's chance of failure, from numbers or from text such as 0.05 or 5%; else NaN."""
    values = np.full(len(network.suppliers), np.nan)
    for supplier, value in enumerate(attribute(network, name)):
        if text := fold(text_of(value)):
            try:
                chance = float(text.removesuffix("%").replace(",", "."))
            except ValueError:
                chance = math.nan
            values[supplier] = chance / 100 if text.endswith("%") else chance
            if not 0 <= values[supplier] <= 1:
                raise InputError(
                    f"Supplier {network.suppliers[supplier]!r} has {name} = {value!r}, which is "
                    "no probability. Write a number from 0 to 1, or a percentage such as 5%."
                )
    if np.isnan(values).all():
        raise _unset(name)
    return values


def text_of(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value).strip()


def _unset(name: str) -> InputError:
    return InputError(
        f"No supplier has a value for {name!r}. Load some, or name another attribute."
    )
