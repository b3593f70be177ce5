"""What the names of a graph's labels and relationship types suggest.

The usual headers count here too. These are the further words that graphs use. They serve both for
a graph that is saved as files, and for the guess at a mapping in `rss/graph/guessing`.
"""

from collections.abc import Collection

from rss.io.detect.headers import is_assembly, role_of, words


def listed(text: str) -> frozenset[str]:
    """Split a list of words."""
    return frozenset(text.split())


# The last word of a label.
FIRMS = listed("firm company organization organisation org partner business enterprise")
ITEMS = listed(
    "thing good goods ingredient module subassembly commodity chemical drug device model vehicle"
)
BUYERS = listed("maker brand retailer store")
SITES = listed("site facility factory plant mill")
PLACES = listed("country nation city town region state province prefecture location address place")
BILL_LINES = listed("bom bill line recipe usage position structure")
STOCKS = listed("stock stocks stocked stores stored inventory warehouse bin holds held")

# Any word of a relationship type.
SUPPLYING = listed(
    """supply supplies supplied supplier sell sells sold provide provides provided deliver delivers
    delivered offer offers offered ship ships source sources sourced bought buys purchased vendor
    make makes made produce produces produced manufactures manufactured liefert"""
)
NEEDING = listed(
    """need needs needed require requires required use uses used consume consumes consumed order
    orders ordered buys purchased purchases"""
)
NO_BILL = listed(
    """substitute substitutes alternative alternate replaces replaced supersedes superseded similar
    same equivalent related compatible variant version next previous competes"""
)
# The first word of a relationship type that leads from a parent to its part.
CONTAINING = listed("has contains requires needs uses consists made composed includes depends")

# The last word of a property.
IDS = listed("id no nr number code key sku uuid ref duns lifnr matnr")
NAMES = ("name", "title", "label", "description")


def has_word(name: str, vocabulary: Collection[str]) -> bool:
    """Tell whether any word of a name is in a vocabulary."""
    return any(word in vocabulary for word in words(name))


def last_word(label: str) -> str:
    """Return the word that says what a label is. A "SupplierSite" is a site."""
    found = words(label)
    return found[-1] if found else ""


def names_a_supplier(label: str) -> bool:
    """Tell whether a label is like "Supplier", "Vendors" or "Tier1Supplier"."""
    return role_of(last_word(label).removesuffix("s")) == "supplier"


def names_an_item(label: str) -> bool:
    """Tell whether a label is like "Part", "RawMaterial" or "Assembly"."""
    word = last_word(label)
    is_product = "product" in (role_of(word), role_of(word.removesuffix("s")))
    return is_product or is_assembly(word) or word in ITEMS


def names_a_buyer(label: str) -> bool:
    """Tell whether a label is like "Plant", "Manufacturer" or "Customer"."""
    word = last_word(label)
    return not names_an_item(label) and (role_of(word) == "manufacturer" or word in BUYERS)
