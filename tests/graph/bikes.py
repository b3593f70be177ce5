"""A bicycle maker's tables, small enough to check by hand, and ways to compare networks."""

from collections import Counter

import rss
from tests.graph.test_columns import given

TODAY = "2027-03-01"
NO_CHANGES = {"added": 0, "updated": 0, "removed": 0}
# A day takes 10 + 5 wheels x 2 = 30 wheels, 60 bearings and 1.5 kg of grease.
TABLES = {
    "bom": """parent,component,quantity,unit
        Bike,Wheel,2,pcs
        Bike,Saddle,1,pcs
        Racer,Wheel,2,pcs
        Wheel,Bearing,2,pcs
        Wheel,Grease,0.05,kg""",
    "vendors": """part,vendor,lead_days,vendor_country
        Bearing,Sakura,4,JP
        Saddle,Selle,0,IT
        Grease,Lubex,2,DE""",
    "stock": """part,on_hand
        Bearing,300
        Wheel,60
        Saddle,100
        Grease,30""",
    "sales": """part,demand_per_day,unit_value (EUR),family
        Bike,10,100,City
        Racer,5,300,Sport""",
    "shipments": """part,vendor,in_transit,arrives_on
        Bearing,Sakura,120,2027-03-03
        Bearing,Sakura,120,2027-03-03""",
}


def reader(folder):
    """Return a function that reads some of TABLES by name, and further tables as keywords."""

    def read(*names, **texts):
        paths = []
        for name, text in ({name: TABLES[name] for name in names} | texts).items():
            paths.append(folder / f"{name}.csv")
            paths[-1].write_text("".join(f"{line.strip()}\n" for line in text.splitlines()))
        return rss.read(*paths)

    return read


def facts(network):
    """All values of a network by name, so that no order counts."""
    return given(network), of_items(network), Counter(network.shipments), dict(network.currencies)


def of_items(network):
    """(column, item) -> value, for the values that were given."""
    items = network.items
    return {
        (name, item): value
        for name, values in {**items.given, "unit": items.units, **items.attributes}.items()
        for item, value in zip(items.ids, values, strict=True)
        if value is not None and value == value
    }


def warned(result):
    """The facts of a load's warnings, by their code."""
    return {warning.code: warning.facts for warning in result["warnings"]}
