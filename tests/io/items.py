"""Shorthand for the tests of bills, stock, sales and shipments."""

import math

BILL = "Parent,Component,Qty\nBike,Wheel,2\nBike,Frame,1\nWheel,Spoke,30\n"
VENDORS = "Part,Vendor\nFrame,Acme\nSpoke,Birch\n"
STOCK = "Part,On hand\nFrame,50\nSpoke,900\nBike,5\n"
SALES = "Product,Units per day\nBike,10\n"
PLANTS = "Plant,Part,Vendor\nA,nut,X\nA,nut,Y\nA,pin,X\nB,nut,Y\n"
QUANTITIES = {("Bike", "Wheel"): 2, ("Bike", "Frame"): 1, ("Wheel", "Spoke"): 30}


def of_items(reading, column):
    items = reading.network.items
    pairs = zip(items.ids, items.values(column).tolist(), strict=True)
    return {item: value for item, value in pairs if not math.isnan(value)}


def of_products(reading, column):
    network = reading.network
    plants = [network.manufacturers[plant] for plant in network.required_by]
    values = zip(plants, network.products, network.given.get(column, ()), strict=False)
    return {(plant, part): value for plant, part, value in values if not math.isnan(value)}


def left_out(reading):
    """The rows and the units that do not count, by reason."""
    found = {}
    for entry in reading.details.get("left_out", ()):
        rows, units = found.get(entry["reason"], (0, 0))
        found[entry["reason"]] = (rows + entry["rows"], units + (entry["units"] or 0))
    return found


def kinds(reading):
    return sorted(table["kind"] for table in reading.details["tables"])


def doubts(reading):
    return [doubt.kind for doubt in reading.doubts if doubt.kind != "other"]
