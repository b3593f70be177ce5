"""Which column plays which role, and how several tables go together."""

import pytest

from rss import read
from tests.io.helpers import CSV, EDGES, assert_said, by_supplier, edges, refusal

ONE = {("A", "nut", "Acme")}


@pytest.mark.parametrize(
    "header",
    [
        "Plant,Part,Vendor",
        "buyer_name,Item No.,SellerID",
        "WERKS,MATNR,EKKO.LIFNR",
        "Customer,Material Description,Supplier #",
        "工場,品目コード,仕入先名",
    ],
)
def test_usual_headers_are_recognised_and_shown(file, header):
    reading = read(file(f"{header}\nA,nut,Acme\n"))
    assert edges(reading) == ONE
    assert list(reading.details["tables"][0]["columns"].values()) == header.split(",")


def test_the_contract_names_win_over_synonyms(file):
    text = "vendor,plant,part,manufacturer,product,Supplier,supplier_id\nv,p,x,A,nut,Acme,7\n"
    assert edges(read(file(text))) == ONE


def test_two_columns_that_fit_are_listed(file):
    path = file("Plant,Part,Vendor No,Vendor Name,Payee\nA,nut,7,Acme,Bank\n")
    message = refusal(path)
    assert all(part in message for part in ("'Vendor No'", "'Payee'", "--supplier"))
    network = read(path, supplier="vendor_no").network
    assert (network.suppliers, network.supplier_names, network.attributes) == (
        ("7",),
        ("Acme",),
        {},
    )


def test_a_repeated_header_is_chosen_by_position(file):
    path = file("manufacturer,product,supplier,supplier\nA,nut,Other,Acme\n")
    assert "#4" in refusal(path)
    assert "'#3' or '#4'" in refusal(path, supplier="supplier")
    assert edges(read(path, supplier="#4")) == ONE


def test_a_misspelt_flag_is_neither_a_constant_nor_replaced_by_a_guess(file):
    message = refusal(file(CSV), manufacturer="manufactrer")
    assert "did you mean 'manufacturer'" in message
    assert "'=manufactrer'" in message


def test_constants_and_file_names(file):
    assert edges(read(file("part,vendor\nnut,Acme\n", "A.csv"), manufacturer="@file")) == ONE
    assert edges(read(file("part,vendor\nnut,Acme\n"), manufacturer="=A")) == ONE
    assert "no sheet name" in refusal(file(CSV), manufacturer="@sheet")
    assert_said(refusal(file(CSV), sheet="Data"), "option_has_nothing_to_choose", naming="--sheet")


def test_a_file_without_a_header(file):
    path = file("A\tnut\tAcme\nB\tnut\tAcme\n")
    positions = {"manufacturer": "#1", "product": "#2", "supplier": "#3"}
    assert "--no-header" in refusal(path)
    assert len(edges(read(path, no_header=True, **positions))) == 2
    assert_said(
        read(path, **positions),
        "header_may_be_data",
        place="supply.csv, line 1",
        naming="--no-header",
    )


def test_a_folder_whose_headers_differ(file, tmp_path):
    file(CSV, "in/a.csv")
    file("VENDOR ;Part;plant\nAcme;nut;A\n", "in/b.txt", "utf-16")
    file(b"\x89PNG", "in/logo.png")
    file("Exported on Monday\n", "in/readme.txt")
    file(b"lock", "in/~$a.xlsx")
    reading = read(tmp_path / "in")
    assert edges(reading) == EDGES | ONE
    assert_said(reading, "files_not_named_like_tables", paths=["logo.png"])
    assert_said(reading, "table_left_out_for_roles", label="readme.txt")


def test_one_unusable_file_stops_them_all(file, tmp_path):
    good = file(CSV, "in/a.csv")
    assert "b.csv has no column for the product" in refusal(
        good, file("plant,x,vendor\nA,b,c", "b.csv")
    )
    file("plant,part,x\nA,b,c", "in/c.csv")
    assert "c.csv has no column for the supplier" in refusal(tmp_path / "in")
    file("", "in/c.csv")
    assert "c.csv is empty" in refusal(tmp_path / "in")


def test_a_named_column_is_not_replaced_by_a_synonym_in_one_file(file):
    first = file("plant,part,Made at,Vendor\nA,nut,Acme,Dealer\n", "a.csv")
    second = file("plant,part,Vendor\nB,nut,Dealer\n", "b.csv")
    assert "b.csv has no column 'Made at'" in refusal(first, second, supplier="Made at")
    third = file("plant,part,Vendor Name\nC,nut,Dealer\n", "c.csv")
    assert read(second, third, supplier="Vendor").network.suppliers == ("Dealer",)


def test_several_suppliers_in_a_row(file):
    path = file("plant,part,Vendor,Vendor 2,Vendor Country\nA,nut,Acme,Bolt,JP\nA,pin,,Bolt,\n")
    first_only = read(path, supplier="Vendor")
    assert_said(first_only, "further_supplier_columns_unread", headers=["Vendor 2"])
    reading = read(path, supplier=["Vendor", "Vendor 2"])
    assert edges(reading) == ONE | {("A", "nut", "Bolt"), ("A", "pin", "Bolt")}
    assert by_supplier(reading, "country") == {"Acme": "JP", "Bolt": None}
    assert not reading.warnings


def test_several_suppliers_in_a_cell(file):
    path = file("plant,part,vendor,eur\nA,nut,Acme; Bolt;,10\nA,pin,Bolt,5\n")
    assert_said(read(path), "cells_name_several_suppliers", cells=["Acme; Bolt;"], naming="--split")
    reading = read(path, split=";", columns={"spend": "eur"})
    assert edges(reading) == ONE | {("A", "nut", "Bolt"), ("A", "pin", "Bolt")}
    assert reading.network.product_weight.tolist() == [10, 5]


def test_attributes_keep_clear_of_the_graphs_own_properties(file):
    names = ["id", "network", "recovery_rank", "name", "disrupted", "zip"]
    header = ",".join(f"supplier_{name}" for name in names)
    network = read(file(f"plant,part,supplier,{header}\nA,nut,7,i,n,r,Acme,x,01234\n")).network
    assert network.attributes == {
        "supplier_id": ("i",),
        "supplier_network": ("n",),
        "supplier_recovery_rank": ("r",),
        "zip": ("01234",),
    }
    assert (network.supplier_names, network.disrupted.tolist()) == (("Acme",), [True])


def test_a_second_table_adds_attributes_by_name(file):
    table = file("Supplier;Site;Country;Cost\nmüller ag;Ulm;DE;2,5\nStranger;;US;1\n", "more.csv")
    reading = read(file(CSV), table)
    assert edges(reading) == EDGES
    assert by_supplier(reading, "site") == {"Acme, Inc.": None, "Müller AG": "Ulm"}
    assert reading.stated["recovery_cost"].tolist() == [False, True]
    assert_said(reading, "listed_suppliers_supply_nothing", source="more.csv", unknown=["Stranger"])
    alone = read(table)
    assert alone.attributes_only
    assert by_supplier(alone, "recovery_cost") == {"Stranger": 1, "müller ag": 2.5}


@pytest.mark.parametrize(
    "text",
    [
        "Firm,Thing,Vendor\nA,nut,Acme\n",
        "Country,Drug,Vendor\nA,nut,Acme\nB,pin,Acme\n",
        "supplier\nAcme\n",
    ],
)
def test_a_ledger_with_unknown_headers_does_not_pass_for_attributes(file, text):
    assert "--manufacturer COL --product COL" in refusal(file(text))


def test_an_unknown_role_is_refused(file):
    error = refusal(file(CSV), columns={"recovery_costs": "x"})
    assert (error.code, error.facts["guesses"][0]) == ("unknown_column_role", "recovery_cost")
