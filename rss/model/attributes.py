"""What suppliers can be selected and grouped by: id, name, columns and further attributes."""

import numpy as np

from rss.errors import InputError
from rss.messages import network as messages
from rss.model.columns import COLUMNS, columns_of
from rss.model.names import fold
from rss.model.network import AttributeValue, SupplyNetwork


def attribute_names(network: SupplyNetwork) -> list[str]:
    """List the attributes that the suppliers have.

    `disrupted` and `recovery_cost` are always among them. Any other column is listed only if some
    supplier has a value in it.
    """
    names = ["id", "name"]
    for column in columns_of("supplier"):
        if column.strict or column.name in network.given:
            names.append(column.name)
    names.extend(network.attributes)
    return list(dict.fromkeys(names))


def attribute(network: SupplyNetwork, name: str) -> tuple[AttributeValue, ...]:
    """Return each supplier's value of an attribute, with None where it has none.

    Raises:
        InputError: No supplier has an attribute of that name, in any case or spacing.
    """
    found = _attribute_meant(name, attribute_names(network))
    if found in network.attributes:
        return tuple(network.attributes[found])
    if found == "id":
        return network.suppliers
    if found == "name":
        return network.supplier_names
    # The default of a strict column, such as a cost of 1, is a value like any other.
    has_value = network.is_given(found) | COLUMNS[found].strict
    values = getattr(network, found).astype(object)
    return tuple(np.where(has_value, values, np.array(None)).tolist())


def _attribute_meant(name: str, known: list[str]) -> str:
    """Return the known attribute that a user's spelling stands for."""
    if name in known:
        return name
    # An attribute such as recovery_tier is stored with a prefix, as rss has properties named so.
    for spelling in (fold(name), f"supplier_{fold(name)}"):
        for candidate in known:
            if fold(candidate) == spelling:
                return candidate
    raise InputError(messages.unknown_attribute(name, sorted(known)))
