"""Columns beside the three names, side tables found by their cells, and the lines of bills."""

import pytest

from rss import read, status
from tests.io.helpers import assert_said, by_supplier, edges
from tests.io.test_meanings import SUPPLY, kinds, table

NUMBERED = table("Plant,Part,Vendor No,Vendor Name", "1000,51,7,Kettle", "2000,51,8,Lowen")


def stopped_by(reading, supplier):
    return status(reading.network.with_disruption([supplier]), cascade=True).unfilled_manufacturers


# Further sources


@pytest.mark.parametrize(
    "header",
    ["Alternate Supplier", "Alternative vendor", "Secondary Supplier", "Second Source",
     "2nd Source", "Zweitlieferant", "Backup supplier", "Fournisseur secondaire", "Supplier 2"],
)  # fmt: skip
def test_a_column_of_second_sources_is_read(file, header):
    rows = ["Ash,Gear,Kettle,Wex", "Ash,Seal,Lowen,N/A", "Ash,Pin,Lowen,"]
    reading = read(file(table(f"Plant,Part,Supplier,{header}", *rows)))
    assert reading.network.suppliers == ("Kettle", "Lowen", "Wex")
    assert ("Ash", "Gear", "Wex") in edges(reading)
    assert_said(reading, "columns_name_further_sources", headers=[header])


def test_ranked_columns_alone_are_all_sources(file):
    reading = read(file(table("Plant,Part,Primary Vendor,Secondary Vendor", "Ash,Gear,Kettle,Wex")))
    assert edges(reading) == {("Ash", "Gear", "Kettle"), ("Ash", "Gear", "Wex")}


def test_a_yes_under_second_source_is_no_firm(file):
    rows = ["Ash,Gear,Kettle,Yes", "Ash,Seal,Lowen,No"]
    reading = read(file(table("Plant,Part,Supplier,Second Source", *rows)))
    assert reading.network.suppliers == ("Kettle", "Lowen")
    assert_said(reading, "further_supplier_columns_unread", headers=["Second Source"])


# Lists in a cell


@pytest.mark.parametrize("cell", ["S085,S112", "S085, S112", "S085 S112", "S85;S112", "1085,1112"])
def test_several_codes_in_a_cell_are_several_suppliers(file, cell):
    path = file(table("Plant,Part,Vendor", f'Ash,Gear,"{cell}"', "Ash,Seal,Lowen"))
    assert len(read(path).network.suppliers) == 3
    assert len(read(path, exact_names=True).network.suppliers) == 2


def test_three_digits_may_be_thousands(file):
    path = file(table("Plant,Part,Vendor", 'Ash,Gear,"101,102"', "Ash,Seal,103"))
    assert_said(read(path), "cells_list_several", cells=["101,102"], naming="--split ','")
    assert read(path, split=",").network.suppliers == ("101", "102", "103")


def test_a_vendors_materials_in_one_cell(file):
    rows = ['Ash,Kettle,"Copper, Tin"', 'Ash,Lowen,"Tin, Zinc"', 'Ash,Wex,"Zinc, Copper"']
    assert read(file(table("Plant,Vendor,Materials", *rows))).network.products == (
        "Copper", "Tin", "Zinc",
    )  # fmt: skip
    path = file(table("Plant,Vendor,Material", *rows))
    assert_said(read(path), "cells_list_several", role="product", naming="--split ','")
    assert len(edges(read(path, split=","))) == 6


def test_several_codes_of_parts_are_doubted_unless_their_column_is_named(file):
    path = file(table("Plant,Part,Vendor", 'Ash,"P-100, P-200",Kettle'))
    assert_said(read(path), "cells_list_several", role="product")
    assert not read(path, product="Part").warnings


def test_spend_is_counted_once_for_a_list_of_buyers(file):
    rows = ["Ash; Birch,Gear,Kettle,10", "Ash,Seal,Lowen,1", "Birch,Seal,Lowen,1"]
    network = read(file(table("Plant,Part,Vendor,EUR", *rows)), columns={"spend": "EUR"}).network
    assert (network.manufacturers, network.manufacturer_weight.sum()) == (("Ash", "Birch"), 12)


def test_commas_within_names_make_no_list(file):
    parts = ["Bolt, hex, M6", "Nut, hex, M6", "Washer, M6", "Bolt", "Bearing, ball"]
    rows = [f'"Acme, Inc.","{part}",Kettle' for part in parts]
    reading = read(file(table("Customer,Part,Vendor", *rows)))
    assert (len(edges(reading)), reading.warnings) == (5, ())


# A vendor that is written once


def test_a_vendor_as_a_heading_with_a_total_below(file):
    rows = ["Kettle,GB,,", ",,Gear,40", ",,Shaft,20", "Total Kettle,,,60", "Lowen,FR,,", ",,Seal,5"]
    path = file(table("Vendor,Vendor Country,Part,Amount", *rows, "Total Lowen,,,5"))
    reading = read(path, manufacturer="=Ash", fill_down=True)
    expected = {("Ash", "Gear", "Kettle"), ("Ash", "Shaft", "Kettle"), ("Ash", "Seal", "Lowen")}
    assert (edges(reading), reading.left_out) == (expected, ())
    assert by_supplier(reading, "country") == {"Kettle": "GB", "Lowen": "FR"}


def test_a_vendor_is_not_carried_into_the_next_plant(file):
    rows = ["Ash,Kettle,Gear", ",,Shaft", "Birch,,Pin", ",Lowen,Seal", ",,Ring"]
    found = edges(read(file(table("Plant,Vendor,Part", *rows)), fill_down=True))
    assert {("Ash", "Shaft", "Kettle"), ("Birch", "Pin", None), ("Birch", "Ring", "Lowen")} < found


def test_a_vendor_after_the_part_is_filled_if_it_is_written_with_each_order(file):
    path = file(table("Order,Part,Vendor", "P1,Gear,Kettle", ",Pin,", "P2,Seal,Lowen", ",Ring,"))
    assert {("Our company", "Pin", "Kettle")} < edges(read(path, fill_down=True))


def test_without_the_flag_the_doubt_names_it(file):
    rows = ["Ash,Kettle,Gear", "Ash,,Shaft", "Ash,Lowen,Seal", "Ash,,Ring"]
    reading = read(file(table("Plant,Vendor,Part", *rows)))
    assert_said(reading, "rows_name_no_supplier", lines=[3, 5], naming="--fill-down")


@pytest.mark.parametrize(
    "text",
    [
        table(
            "Plant,Vendor,Part", "Ash,Kettle,Gear", ",Wex,Cog", ",,Pin", "B,Vale,Cap", ",Wex,Cog"
        ),
        table("Plant,Part,Vendor", "Ash,Gear,Kettle", ",Pin,", ",Seal,Lowen", "Birch,Cog,Wex"),
        table(
            "Plant,Vendor,Part", "Ash,Kettle,Gear", ",Kettle,Cog", ",,Pin", ",Wex,Cap", ",Wex,Rod"
        ),
    ],
)
def test_a_need_with_no_supplier_is_not_filled(file, text):
    assert ("Ash", "Pin", None) in edges(read(file(text), fill_down=True))


# Places


def test_bare_coordinates_are_the_suppliers(file):
    rows = ["Ash,Gear,Kettle,53.8,-1.5", "Ash,Seal,Lowen,45.8,4.8", "Ash,Pin,Lowen,45.8,4.8"]
    reading = read(file(table("Plant,Part,Vendor,lat,lon", *rows)))
    assert (by_supplier(reading, "lat"), reading.warnings) == (
        {"Kettle": "53.8", "Lowen": "45.8"},
        (),
    )


def test_a_place_is_taken_aloud_if_no_supplier_recurs(file):
    reading = read(file(table("Plant,Part,Vendor,Country", "Ash,Gear,K,GB", "Ash,Seal,L,FR")))
    assert by_supplier(reading, "country") == {"K": "GB", "L": "FR"}
    assert_said(reading, "place_changes_with_supplier", header="Country")


def test_a_plants_country_is_not_the_suppliers(file):
    rows = ["Ash,Gear,Kettle,GB", "Ash,Seal,Lowen,GB", "Ulm,Gear,Kettle,DE", "Ulm,Seal,Lowen,DE"]
    reading = read(file(table("Plant,Part,Vendor,Country", *rows)))
    assert (dict(reading.network.attributes), reading.warnings) == ({}, ())
    either = read(file(table("Plant,Part,Vendor,Country", rows[0], rows[3])))
    assert not either.network.attributes
    assert_said(
        either, "place_may_not_be_the_suppliers", naming="--column supplier_country=Country"
    )


# Units of time


@pytest.mark.parametrize(
    ("header", "rows", "days"),
    [
        ("TTR,Unit", ["3,WK", "2,MON"], [21, 60]),
        ("Time to recover,Einheit", ["2-4,Wochen", "5,"], [21, 5]),
        ("TTR unit,Note,TTR", ["Week(s),x,1", "days,y,2 weeks"], [7, 14]),
        ("TTR,Lead time,Unit", ["3,1,weeks", "4,2,weeks"], [3, 4]),
    ],
)
def test_a_unit_in_a_column_of_its_own(file, header, rows, days):
    text = table(f"Vendor,{header}", f"Kettle,{rows[0]}", f"Lowen,{rows[1]}")
    assert read(file(SUPPLY), file(text, "times.csv")).network.recovery_days.tolist() == days


@pytest.mark.parametrize(
    "head",
    ["Vendor,TTR\n,weeks", "Vendor,TTR\nName,(in weeks)", "All figures in weeks\n\nVendor,TTR"],
)
def test_a_unit_in_a_row_of_its_own(file, head):
    reading = read(file(SUPPLY), file(table(head, "Kettle,3", "Lowen,10 days"), "times.csv"))
    assert reading.network.recovery_days.tolist() == [21, 10]


def test_a_row_of_units_in_a_supply_table(file):
    text = table("Plant,Part,Vendor,Stock cover", "Text,Text,Text,Weeks", "Ash,Gear,Kettle,2")
    assert read(file(text)).network.stock_days.tolist() == [14]


def test_tonnes_are_no_days(file):
    stock = file(table("Part,Stock cover (weeks),Unit", "Gear,2,T"), "stock.csv")
    assert read(file(SUPPLY), stock).network.stock_days.tolist() == [14, 0, 14]


def test_working_days_in_a_column_of_units_are_refused_aloud(file):
    reading = read(file(SUPPLY), file(table("Vendor,TTR,Unit", "Kettle,3,working days"), "t.csv"))
    assert "recovery_days" in reading.unreadable or "recovery_days" not in reading.network.given
    assert_said(reading, "column_left_out_until_mended", column="recovery_days")


# Side tables


@pytest.mark.parametrize("header", ["Location", "Ort", "Store", "Standort", "Whereabouts"])
def test_a_stock_report_names_the_plant_under_any_header(file, header):
    stock = file(table(f"{header},Part,Days of stock", "Ash,Gear,40"), "stock.csv")
    assert read(file(SUPPLY), stock).network.stock_days.tolist() == [40, 0, 0]


def test_a_warehouse_that_is_no_known_plant_is_doubted(file):
    stock = file(table("Warehouse,Part,Days of stock", "WH1,Gear,40"), "stock.csv")
    for reading in (read(file(SUPPLY), stock), read(stock)):
        assert_said(reading, "column_may_hold_plants", header="Warehouse")


@pytest.mark.parametrize("header", ["Storage Location", "Lot", "Bin", "Palette"])
def test_a_stock_report_may_repeat_its_parts(file, header):
    rows = [f"Ash,Gear,L{n},30" for n in range(4)]
    stock = file(table(f"Plant,Part,{header},Days of stock", *rows), "stock.csv")
    assert read(file(SUPPLY), stock).network.stock_days.tolist() == [30, 0, 0]


def test_a_supplier_may_answer_twice(file):
    rows = ["Kettle,10,Ann", "Kettle,10,Bo", "Kettle,10,Cy", "Lowen,5,Di"]
    survey = file(table("Vendor,Time to recover,Answered by", *rows), "survey.csv")
    assert read(file(SUPPLY), survey).network.recovery_days.tolist() == [10, 5]


@pytest.mark.parametrize("supplier", ["0000000007", "Kettle"])
def test_a_supplier_table_may_pad_the_number_or_give_the_name(file, supplier):
    reading = read(file(NUMBERED), file(table("Vendor,Country", f"{supplier},GB"), "firms.csv"))
    assert (by_supplier(reading, "country"), reading.warnings) == ({"7": "GB", "8": None}, ())


@pytest.mark.parametrize(
    ("supply", "header", "row"),
    [
        (SUPPLY, "Company,Country", "Kettle,GB"),
        (SUPPLY, "id,name,country", "1,Kettle,GB"),
        (NUMBERED, "id,country", "7,GB"),
    ],
)
def test_a_supplier_table_with_a_bare_header(file, supply, header, row):
    firms = file(table(header, row), "firms.csv")
    assert next(iter(by_supplier(read(file(supply), firms), "country").values())) == "GB"
    assert read(firms).attributes_only


def test_a_folders_table_of_other_things_is_no_supplier_table(file, tmp_path):
    file(NUMBERED)
    file(table("id,name,country", "7,Ash,GB", "8,Birch,DE"), "depots.csv")
    reading = read(tmp_path)
    assert (dict(reading.network.attributes), len(reading.left_out)) == ({}, 1)


# Sources that cannot deliver


@pytest.mark.parametrize(
    ("header", "live", "dead"),
    [
        ("Supply info", "Available", "Unavailable"),
        ("Availability", "", "Not available"),
        ("Lieferbar", "ja", "nein"),
        ("Status", "Current", "To Be Discontinued"),
    ],
)
def test_a_source_that_cannot_deliver_is_doubted(file, header, live, dead):
    rows = [f"Ash,Gear,Kettle,{live}", f"Ash,Gear,Wex,{dead}"]
    reading = read(file(table(f"Plant,Part,Vendor,{header}", *rows)))
    assert (kinds(reading), reading.doubts[0].names) == (["dead_source"], {"Wex": 1})


def test_a_missing_phone_number_is_no_dead_source(file):
    rows = ["Ash,Gear,Kettle,0113 496", "Ash,Gear,Wex,Not available"]
    assert not read(file(table("Plant,Part,Vendor,Phone", *rows))).warnings


# Bills

BILL = table("Parent,Part", "Hoist,Winch", "Hoist,Rope", "Winch,Gear")


@pytest.mark.parametrize("own", ["In-house", "Make", "Eigenfertigung", "made in house", "N/A"])
def test_a_stop_runs_on_through_an_assembly_that_is_made_in_house(file, own):
    flat = table("Parent,Part,Vendor", f"Hoist,Winch,{own}", "Hoist,Rope,Pell", "Winch,Gear,Kettle")
    vendors = table("Part,Vendor", f"Winch,{own}", "Rope,Pell", "Gear,Kettle")
    for reading in (read(file(flat)), read(file(BILL), file(vendors, "vendors.csv"))):
        assert (stopped_by(reading, "Kettle"), reading.warnings) == (2, ())


def test_in_house_with_no_components_is_a_source_that_never_fails(file):
    reading = read(file(table("Plant,Part,Vendor", "Ash,Gear,Kettle", "Ash,Gear,In-house")))
    assert (kinds(reading), reading.doubts[0].affected) == (["own_make"], 1)


def test_an_assembly_with_a_vendor_is_doubted_beside_a_vendor_list(file):
    vendors = file(table("Part,Vendor", "Winch,Marrow", "Rope,Pell", "Gear,Kettle"), "vendors.csv")
    reading = read(file(BILL), vendors)
    assert_said(reading, "assemblies_count_as_made_and_bought", assemblies=["Winch"])


@pytest.mark.parametrize(
    ("header", "needed", "spare"),
    [("Optional", "False", "True"), ("DNP", "", "DNP"), ("Fitted", "Fitted", "Not Fitted"),
     ("Remark", "", "Do not populate"), ("Populate", "Y", "N")],
)  # fmt: skip
def test_a_line_that_is_marked_as_no_need_is_left_out(file, header, needed, spare):
    rows = [f"Board,C1,Kettle,{needed}", f"Board,C2,Wex,{spare}"]
    path = file(table(f"Assembly,Part,Vendor,{header}", *rows))
    reading = read(path)
    assert (edges(reading), kinds(reading)) == ({("Board", "C1", "Kettle")}, ["skipped_rows"])
    assert len(edges(read(path, drop={header: "nothing"}))) == 2


def test_an_inactive_bill_needs_nothing_and_a_quantity_of_zero_is_doubted(file):
    rows = ["Hoist,Gear,1,1", "Hoist,Cog,1,0", "Hoist,Glue,0,1"]
    bill = file(table("Parent,Part,Qty,Is Active", *rows))
    reading = read(bill, file(table("Part,Vendor", "Gear,Kettle", "Glue,Pell"), "vendors.csv"))
    assert reading.network.products == ("Gear", "Glue")
    assert_said(reading, "lines_have_quantity_zero", rows=1, naming="--drop Qty=0")


def test_alternatives_beside_a_vendor_list_are_doubted(file):
    bill = file(table("Parent,Part,Alt. Group", "Hoist,Gear,1", "Hoist,Cog,1", "Winch,Cog,1"))
    reading = read(bill, file(table("Part,Vendor", "Gear,Kettle", "Cog,Wex"), "vendors.csv"))
    assert_said(reading, "alternatives_are_each_needed", parts=["Cog", "Gear"])


def test_a_top_item_that_heads_its_own_bill_is_no_need(file):
    rows = ["Hoist,Hoist,", "Hoist,Gear,Kettle"]
    reading = read(file(table("Assembly,Component,Vendor", *rows)))
    assert edges(reading) == {("Hoist", "Gear", "Kettle")}
    assert "no_supplier" not in kinds(reading)


@pytest.mark.parametrize(
    "texts",
    [
        [table("Parent,Part", "1,2", "1,3", "2,4"), table("Part,Vendor", "3,2", "4,5")],
        [table("Parent,Part,Vendor", "1,2,", "1,3,2", "2,4,5")],
    ],
)
def test_separate_numbering_parts_a_vendor_from_the_assembly_with_its_number(file, texts):
    paths = [file(text, f"{number}.csv") for number, text in enumerate(texts)]
    assert_said(read(*paths), "vendor_is_named_like_an_assembly", naming="--numbering separate")
    reading = read(*paths, numbering="separate")
    assert edges(reading) == {("1", "2", "2 (own)"), ("1", "3", "2"), ("2", "4", "5")}
    assert reading.network.same_firm.tolist() == [-1, 1, -1]
    assert not reading.warnings


def test_separate_numbering_parts_a_vendor_and_a_plant_that_both_have_no_name(file):
    path = file(table("Plant,Part,Vendor", "100,nut,200", "200,pin,500"))
    assert not read(path, numbering="separate").network.has_tiers


@pytest.mark.parametrize("header", ["Item No.", "Item", "Item #"])
def test_an_item_that_counts_within_each_assembly_is_no_part(file, header):
    rows = ["Winch,1,Screw,Kettle", "Winch,2,Drum,Quill", "Hoist,1,Rope,Pell", "Hoist,2,Screw,Wex"]
    reading = read(file(table(f"Assembly,{header},Description,Vendor", *rows)))
    assert set(reading.network.products) == {"Screw", "Drum", "Rope"}


@pytest.mark.parametrize("text", ["Description", "Item Description"])
def test_one_screw_does_not_get_two_numbers(file, text):
    rows = ["Winch,1,Frame,Quill", "Winch,2,Screw,Kettle"]
    rows += ["Hoist,1,Frame,Quill", "Hoist,2,Screw,Kettle", "Hoist,3,Screw,Wex"]
    reading = read(file(table(f"Assembly,Item No.,{text},Vendor", *rows)))
    assert {("Hoist", "Screw", "Kettle"), ("Hoist", "Screw", "Wex")} < edges(reading)


def test_a_folders_broken_table_of_other_firms_does_not_stop_the_load(file, tmp_path):
    file(SUPPLY)
    file(table("name,city", "Ash, Ltd,Leeds", "Birch,York", "Cole,Hull"), "others.csv")
    assert len(edges(read(tmp_path))) == 3
