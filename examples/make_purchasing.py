"""Write purchasing.xlsx: the invented firms of supply.csv, as messy as an ERP export."""

import csv
import datetime
from pathlib import Path

import xlsxwriter

HERE = Path(__file__).parent
# Order lines beyond those of supply.csv: other spellings, a placeholder and a row with no part.
MESS = [
    ("Corvid Drones", "Battery pack", "MINATO CELLS"),
    ("Eastvale Tools", "Motor magnet", "Hoshino  Magnetics "),
    ("Corvid Drones", "Controller chip", "Akari Semiconductor K.K."),
    ("Brightwater Pumps", "Shaft seal", "N/A"),
    ("Dunlin Medical", "", "Redfern Fasteners"),
]


def main() -> None:
    with (HERE / "supply.csv").open(encoding="utf-8", newline="") as file:
        supply = list(csv.DictReader(file))
    orders = [(row["manufacturer"], row["product"], row["supplier"]) for row in supply]
    orders = sorted(orders + orders[::5] + MESS, key=lambda order: order[0])
    vendors = {
        (row["supplier"], row["supplier_country"], float(row["recovery_cost"])) for row in supply
    }
    with xlsxwriter.Workbook(HERE / "purchasing.xlsx") as book:
        book.set_properties({"created": datetime.datetime(2026, 1, 1)})  # the same bytes each run
        bold = book.add_format({"bold": True})

        sheet = book.add_worksheet("Orders")
        sheet.set_column(0, 4, 24)
        sheet.write(0, 0, "Purchase order lines", bold)
        sheet.write(1, 0, "Synthetic sample: every firm and figure is invented")
        sheet.write_row(3, 0, ["PO No.", "Plant", "Material", "Vendor", "Net value"], bold)
        values = [250 * (1 + number * 7 % 19) for number in range(len(orders))]
        for number, (order, value) in enumerate(zip(orders, values, strict=True)):
            sheet.write_row(4 + number, 0, [4500001000 + number, *order, value])
        sheet.write_row(5 + len(orders), 0, ["Total", "", "", "", sum(values)], bold)

        sheet = book.add_worksheet("Vendors")
        sheet.set_column(0, 2, 24)
        sheet.write_row(0, 0, ["Vendor", "Country", "Recovery cost"], bold)
        for number, vendor in enumerate(sorted(vendors), 1):
            sheet.write_row(number, 0, vendor)


if __name__ == "__main__":
    main()
