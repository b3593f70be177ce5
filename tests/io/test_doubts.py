"""Doubts: what is said of them, how they are ranked, and that the flag in each message works."""

import csv
import json
import random
import re
import shlex

import pytest

import rss
from rss import read
from tests.io.helpers import assert_said, by_supplier, edges, refusal

HEAD = "Plant,Material,Vendor"


def kinds(reading):
    return [doubt.kind for doubt in reading.doubts]


def doubt(reading, kind):
    (found,) = (doubt for doubt in reading.doubts if doubt.kind == kind)
    return found


def harms(reading):
    """What the doubts of each effect touch together, the worst first."""
    return {harm.facts["effect"]: harm.facts["count"] for harm in reading.doubt_summary}


def advice(reading, kind):
    """The flags that the doubts of one kind suggest."""
    fixes = " ".join(doubt.fix for doubt in reading.doubts if doubt.kind == kind)
    return shlex.split(" ".join(re.findall(r"--\w+ '[^']*'", fixes)))


def beside_a_firm(file, *names):
    rows = "".join(f'A,p{n}x,Firm {n}\nA,p{n}x,"{name}"\n' for n, name in enumerate(names))
    return file(f"{HEAD}\n{rows}")


@pytest.mark.parametrize(
    "names",
    [
        "TBD - sourcing|No second source|Sole source|Pending approval|DO NOT USE|T.B.C.|(blank)",
        "Not yet identified|Unknown (ask buyer)|One-time vendor|All others|To be sourced|\\N|#",
        "Acme (do not use)|Acme - TBC|Smelter not listed|Supplier TBD|N/A - in house|Err:502",
        "Nicht zugeordnet|(Leer)|Sonstige Lieferanten|kein Lieferant|noch offen|CPD|#NV|#BEZUG!",
        "Non affecté|(vide)|Aucun|À définir|Fournisseurs divers|Non renseigné|#VALEUR!|Sans objet",
        "Sin asignar|(en blanco)|Otros|Por definir|Não informado|Nessuno|Da definire|#¡REF!|#N/D",
        "Onbekend|n.v.t.|Övriga|Brak|Ostatní|Diğer|Прочие|Не указан|(пусто)|#Н/Д",
        "その他|該当なし|(空白)|未割当|其他供应商|待定|暂无|기타|해당 없음|미정",
    ],
)
def test_placeholders_in_many_languages(file, names):
    found = doubt(read(beside_a_firm(file, *names.split("|"))), "placeholder")
    assert found.names == dict.fromkeys(names.split("|"), 1)
    assert all(repr(name) in found.message for name in found.names)


def test_a_placeholder_with_a_vendor_number_is_shown_with_it(file):
    path = file("plant,part,supplier,supplier_name\nA,nut,17,Alder\nA,nut,52,Various\n")
    assert doubt(read(path), "placeholder").names == {"Various (52)": 1}


def test_firms_with_such_words_are_no_placeholders(file):
    names = (
        "Single Source Systems|TBC Corporation|New Source|Time|No Limits Ltd|Source One|Andere AG"
    )
    assert not read(beside_a_firm(file, *names.split("|"), "其他山机械", "Test Valley")).warnings


def test_a_supplier_beside_every_part_is_doubted_whatever_it_is_called(file):
    path = beside_a_firm(file, *["Ei tiedossa"] * 6)
    assert doubt(read(path), "placeholder").names == {"Ei tiedossa": 6}
    assert not read(file(path.read_text() + "A,own,Ei tiedossa\n")).warnings


LISTS = ["|", " | ", ";", "\n", "\r\n", " or ", " oder ", " ou ", "または", "；"]


@pytest.mark.parametrize("gap", [*LISTS, "/", ", ", " & ", " and ", "、"])
@pytest.mark.slow
def test_several_suppliers_in_one_cell(file, run_json, gap):
    known = "A,pin,Alder\nA,cog,Birch\n" * (gap not in LISTS)
    path = file(f'{HEAD}\nA,nut,"Alder{gap}Birch"\n{known}')
    reading = read(path)
    assert doubt(reading, "several_in_one_cell").affected == 1
    result = run_json("load", path, "--dry-run", *advice(reading, "several_in_one_cell"))
    assert (result["suppliers"], result["warnings"]) == (2, [])


def test_two_separators_and_lists_of_legal_forms(file, run_json):
    path = beside_a_firm(file, "Alder Ltd / Birch GmbH", "Cedar;Dune")
    flags = advice(read(path), "several_in_one_cell")
    assert run_json("load", path, "--dry-run", *flags)["suppliers"] == 6


def test_one_firm_with_a_separator_in_its_name(file):
    names = ["Cipla, Goa, India", "Acme, Inc.", "Novo A/S", "Smith &amp; Sons", "Elm GmbH & Co. KG"]
    reading = read(beside_a_firm(file, *names, "Fir\nGmbH", "Gale Ltd\n12 High St", "Cipla"))
    assert "several_in_one_cell" not in kinds(reading)


@pytest.mark.parametrize(
    ("header", "live", "dead"),
    [
        ("Blocked", "", "X"),
        ("Gesperrt", "nein", "ja"),
        ("NOTKZ", "", "X"),
        ("Deletion Indicator", "", "L"),
        ("Approved?", "Yes", "No"),
        ("Approved", "x", ""),
        ("is_active", "1", "0"),
        ("Status", "Approved", "Disqualified"),
        ("Vendor Status", "Active", "On hold"),
        ("AVL", "Qualified", "Not qualified"),
        ("Statut", "Actif", "Bloqué"),
        ("状態", "有効", "取引停止"),
        ("Type", "RX", "DISCN"),
        ("Marketing Status", "Prescription", "Discontinued"),
        ("Valid to", "31.12.9999", "31.03.2019"),
        ("Gültig bis", "00000000", "20190331"),
        ("Valid Until", "", "3/31/19"),
        ("Expiry date", "31-Dec-2999", "31-Mar-2019"),
        ("Contract end", "2999-01-01", "2019-03-31 00:00:00"),
        ("有効期限", "2999年1月1日", "2019年3月31日"),
        ("Valid from", "2019-01-01", "2999-01-01"),
    ],
)
@pytest.mark.slow
def test_a_dead_source_is_reported_with_a_filter_that_drops_it(file, run_json, header, live, dead):
    rows = f"A,nut,Alder,{live}\nA,nut,Birch,{dead}\nA,pin,Birch,{live}\nA,pin,Cedar,{live}\n"
    path = file(f"{HEAD},{header}\n{rows}")
    reading = read(path)
    found = doubt(reading, "dead_source")
    assert (found.affected, found.names) == (1, {"Birch": 1})
    assert_said(found.seen, "column_marks_dead_sources", header=header)
    result = run_json("load", path, "--dry-run", *advice(reading, "dead_source"))
    assert (result["supply_edges"], result["warnings"]) == (3, [])


@pytest.mark.parametrize(
    "rows",
    [
        "Valid to\nA,nut,Alder,2019-03-31\nA,nut,Alder,2999-01-01\n",  # renewed
        "End date\nA,nut,Alder,2019-03-31\nA,nut,Birch,2020-01-01\n",  # a ledger
        "Discontinued\nA,nut,Alder,1\nA,pin,Birch,0\n",  # about the part
        "Payment block\nA,nut,Alder,X\nA,nut,Birch,\n",
        "Status\nA,nut,Alder,Closed\nA,nut,Birch,Open\n",
    ],
)
def test_columns_that_mark_no_dead_source(file, rows):
    assert not read(file(f"{HEAD},{rows}")).warnings


def test_a_source_whose_rows_are_dead_in_different_ways(file):
    rows = "A,nut,Alder,,\nA,nut,Birch,,2019-01-01\nA,nut,Birch,x,2999-01-01\n"
    reading = read(file(f"{HEAD},Blocked,Valid to\n{rows}"))
    assert [found.affected for found in reading.doubts] == [1, 1]


def test_dead_sources_in_a_vendor_list_and_a_supplier_table(file):
    bill = file("parent,component\nBike,rim\nCart,rim\n", "bom.csv")
    vendors = file("part,vendor,blocked\nrim,Alder,\nrim,Birch,x\n", "vendors.csv")
    assert doubt(read(bill, vendors), "dead_source").affected == 2
    assert read(bill, vendors, drop={"blocked": "X"}).network.suppliers == ("Alder",)
    master = file("supplier,country,status\nAlder,DE,Active\nBirch,JP,Blocked\n", "master.csv")
    reading = read(file(f"{HEAD}\nA,nut,Alder\nA,nut,Birch\n"), master)
    assert doubt(reading, "dead_source").names == {"Birch": 1}


def test_a_filter_that_takes_the_last_source_says_so(file):
    path = file(f"{HEAD},Status\nA,nut,Alder,Active\nA,pin,Birch,Blocked\n")
    assert list(doubt(read(path, keep={"status": "active"}), "no_live_source").names) == ["pin"]


def test_a_status_of_stopped_suppliers_in_the_supply_table(file, run_json):
    path = file(f"{HEAD},Status\nA,nut,Alder,Operating\nA,pin,Birch,Stopped\n")
    flags = advice(read(path), "unread_status")
    assert run_json("status", "--input", path, *flags)["disrupted"] == 1


MONEY = ("A,nut,Alder,900", "A,pin,Birch,3000", "A,cog,Cedar,200")


@pytest.mark.parametrize("header", ["Currency", "Währung", "WAERS", "通貨", "Unit"])
@pytest.mark.parametrize("role", ["spend", "recovery_cost"])
@pytest.mark.slow
def test_a_column_of_currencies(file, header, role):
    rows = "".join(f"{row},{c}\n" for row, c in zip(MONEY, ["EUR", "JPY", "€"], strict=True))
    path = file(f"{HEAD},Value,{header}\n{rows}")
    found = doubt(read(path, columns={role: "Value"}), "mixed_currencies")
    assert found.affected == 1
    assert_said(
        found.message, "convert_with_rates", where="supply.csv, line 3", naming="--rate JPY="
    )
    reading = read(path, columns={role: "Value"}, rates={"jpy": 0.01})
    values = reading.network.given["product_weight" if role == "spend" else role]
    assert (sorted(values), reading.warnings) == ([30, 200, 900], ())
    assert not read(path).warnings  # no amount is in use


def test_currencies_in_number_formats_cells_and_other_files(file, workbook):
    def formats(book):
        book["S"]["D2"].number_format = "#,##0 [$€-407]"
        book["S"]["D3"].number_format = "[$¥-411]#,##0"

    rows = [[*HEAD.split(","), "Loss per day"], ["A", "nut", "X", 5], ["B", "nut", "X", 700]]
    book = workbook(formats, S=rows)
    cells = file(f"{HEAD},Loss per day\nA,nut,X,5 €\nB,nut,X,¥700\n")
    one = file(f"{HEAD},Loss per day (EUR)\nA,nut,X,5\n", "a.csv")
    other = file(f"{HEAD},Loss per day (JPY)\nB,nut,X,700\n", "b.csv")
    for sources, code, facts in (
        ([book], "amounts_in_several_currencies", {"others": ["JPY"]}),
        ([cells], "amount_in_another_currency", {"currency": "JPY"}),
        ([one, other], "amounts_in_several_currencies", {"others": ["JPY"]}),
    ):
        assert_said(read(*sources), code, role="value_per_day", naming="--rate", **facts)
        reading = read(*sources, rates={"JPY": 0.01})
        assert (reading.network.value_per_day.tolist(), reading.warnings) == ([5, 7], ())


def test_an_amount_in_the_local_currency_is_not_mixed(file):
    path = file(
        f"{HEAD},Value,Currency,Local value,Local currency,Value EUR\n"
        "A,nut,X,5,EUR,5,EUR,5\nA,pin,Y,700,JPY,7,EUR,7\n"
    )
    mixed = [bool(read(path, columns={"spend": c}).warnings) for c in ("#4", "#6", "#8")]
    assert mixed == [True, False, False]


def test_bad_flags(run, file):
    path = file(f"{HEAD}\nA,nut,X\n")
    for flags in (["--rate", "JPY"], ["--rate", "JPY=-1"], ["--drop", "x"], ["--doubts", path]):
        assert flags[0] in run("load", path, "--dry-run", *flags, status=2).stderr
    assert "no column 'Gone'" in refusal(path, drop={"Gone": "x"})


IN_USE = {
    "manufacturer": "Plant {}",
    "product": "part {}",
    "supplier": "Firm {}",
    "disrupted": "no",
    "recovery_cost": "3",
    "stock_days": "4",
    "supplier_country": "JP",
}


@pytest.mark.parametrize("column", IN_USE)
@pytest.mark.slow
def test_an_error_in_any_column_in_use(workbook, file, column):
    errors = ["#DIV/0!", "#N/A", "#REF!"]

    def table(cells, unused):
        """A sound row, and then one for each of the cells, which stands in the column."""
        rows = [[*IN_USE, "unused"]]
        for number, cell in enumerate([IN_USE[column].format(0), *cells]):
            row = {name: text.format(number) for name, text in IN_USE.items()} | {column: cell}
            rows.append([*row.values(), unused[number]])
        return rows

    # One workbook holds every sort of error, because each takes a process of its own to read.
    broken = [*errors, "=VLOOKUP(C3,Z:Z,1,0)"]
    reading = read(workbook(S=table(broken, unused=[*broken, 1])))
    blank = read(file("\n".join(map(",".join, table([""] * 4, unused="11111")))))
    assert reading.network.to_frame().equals(blank.network.to_frame())
    found = doubt(reading, "error_cell")
    facts = {"column": column, "errors": errors, "has_uncomputed": True}
    assert_said(found.message, "column_holds_errors", **facts)
    assert found.where.endswith("rows 3, 4, 5, 6")


def test_a_formula_that_was_never_computed_asks_to_save_the_workbook(workbook):
    book = workbook(S=[HEAD.split(","), ["A", "nut", "X"], ["A", "pin", "=VLOOKUP(C3,Z:Z,1,0)"]])
    assert_said(read(book), "save_workbook_to_compute", where="book.xlsx [S], row 3", errors=[])


def test_an_error_is_not_filled_down_nor_a_mark(workbook, file):
    book = workbook(S=[HEAD.split(","), ["A", "nut", "X"], [None, "#REF!", "Y"], [None, None, "Z"]])
    assert edges(read(book, fill_down=True)) == {("A", "nut", "X")}
    book = workbook(S=[["Plant", "Part", "X", "Y"], ["A", "nut", "x", "#N/A"]])
    loader = file('supplier_columns = ["X", "Y"]', "l.toml")
    assert edges(read(book, loader=loader)) == {("A", "nut", "X")}


def test_errors_in_a_whole_row_and_before_a_join(workbook, file):
    book = workbook(S=[HEAD.split(","), ["A", "nut", "X"], ["#REF!"] * 3, ["A", "nut", "#REF!"]])
    facts = {"column": "product", "errors": ["#REF!"], "where": "book.xlsx [S], row 3"}
    assert_said(read(book), "column_holds_errors", **facts)
    reading = read(book, loader=file('sql = "SELECT * FROM S"\n[tables.S]', "l.toml"))
    assert edges(reading) == {("A", "nut", "X")}
    facts = {"column": "Vendor", "errors": ["#REF!"], "where": "book.xlsx [S], rows 3, 4"}
    assert_said(reading, "column_holds_errors", **facts)


def test_a_look_up_that_finds_nothing_can_be_confirmed(workbook):
    book = workbook(
        S=[[*HEAD.split(","), "disrupted"], ["A", "n", "X", "x"], ["A", "n", "Y", "#N/A"]]
    )
    assert harms(read(book)) == {"disruption": 1}
    reading = read(book, missing="#N/A")
    assert (by_supplier(reading, "disrupted"), reading.warnings) == ({"X": True, "Y": False}, ())


def test_one_cause_gives_one_message(file, tmp_path):
    for n in range(6):
        file(f"{HEAD},Blocked\nP{n},nut,X,\nP{n},nut,Y,x\n,pin,X,\nP{n},cog,,\n", f"{n}.csv")
    reading = read(tmp_path)
    assert kinds(reading) == ["dead_source", "skipped_rows", "no_supplier"]
    assert sorted(reading.warnings) == sorted(doubt.message for doubt in reading.doubts)
    assert_said(reading, "rows_were_skipped", rows=6, where="0.csv; 1.csv; 2.csv and 3 more")
    assert doubt(reading, "dead_source").where.count("line 3") == 6


@pytest.mark.parametrize("seed", range(10))
def test_the_count_of_false_second_sources_agrees_with_a_plain_one(file, seed):
    rng = random.Random(seed)
    firms = {"Alder Ltd": "alder", "Alder Ltd.": "alder", "TBD": None, "Birch": "b", "Cedar": "c"}
    rows = [
        (rng.choice("AB"), f"part {rng.randrange(12)}", rng.choice([*firms]), rng.choice("   x"))
        for _ in range(50)
    ]
    reading = read(file(f"{HEAD},Blocked\n" + "".join(",".join(row) + "\n" for row in rows)))
    expected = 0
    for need in {row[:2] for row in rows}:
        own = [row for row in rows if row[:2] == need]
        real = {firms[name] for _, _, name, mark in own if mark == " "} - {None}
        expected += len({row[2] for row in own}) > 1 and len(real) < 2
    assert next(iter(harms(reading).items())) == ("false_source", expected)
    counts = [doubt.affected for doubt in reading.doubts]
    assert counts == sorted(counts, reverse=True)


def test_a_load_ends_with_the_summary_and_writes_the_table(file, run, tmp_path):
    path = file(f"{HEAD}\n,x,Y\nA,nut,X\nA,nut,TBD\nA,pin,X\nA,pin,TBD\nA,cog,X\nA,cog,=none\n")
    table = tmp_path / "doubts.csv"
    lines = run("load", path, "--dry-run", "--doubts", table).stdout.splitlines()
    assert [line.strip() for line in lines[-3:-1]] == [
        "3 products have a second source only through a doubtful name.",
        "1 row was left out, or may not be data.",
    ]
    rows = list(csv.DictReader(table.read_text().splitlines()))
    found = [(row["rank"], row["name"], row["affected_by_name"]) for row in rows]
    assert found == [("1", "TBD", "2"), ("1", "'=none", "1"), ("2", "", "")]
    result = json.loads(run("load", path, "--dry-run", "--json").stdout)
    assert sorted(doubt["message"] for doubt in result["doubts"]) == sorted(result["warnings"])


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet", "json"])
def test_a_generated_network_raises_no_doubt(tmp_path, suffix):
    rss.export(rss.generate(0.02, times=True), path := tmp_path / f"network.{suffix}")
    reading = read(path)
    assert (set(kinds(reading)) - {"other"}, reading.doubt_summary) == (set(), ())
    rss.export(reading, tmp_path / f"doubts.{suffix}")
