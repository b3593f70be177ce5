"""Lists of stopped suppliers as people keep them. Today is 1 March 2027."""

from datetime import date, datetime

import pytest
import xlsxwriter

import rss
from rss.errors import InputError

VENDORS = {
    "1": "Kettle Gears",
    "2": "Lowen Seals",
    "3": "Marrow Drives",
    "4": "Norrin Optics",
    "730415": "Oakhanger Pins",
    "0000004711": "Total",
}
KETTLE, LOWEN, MARROW, NORRIN, OAKHANGER, TOTAL = VENDORS.values()


@pytest.fixture(scope="module")
def supply(tmp_path_factory):
    path = tmp_path_factory.mktemp("lists") / "supply.csv"
    rows = [f"Brno,Part of {name},{number},{name}" for number, name in VENDORS.items()]
    path.write_text("\n".join(["Plant,Material,Vendor No,Vendor Name", *rows]))
    return path


@pytest.fixture(scope="module")
def network(supply):
    return rss.read(supply).network


@pytest.fixture
def read(tmp_path, network):
    """Read rows, parted by "|". Give each stopped supplier's values, and the warnings."""

    def read_rows(rows, **options):
        path = rows
        if isinstance(rows, str):
            path = tmp_path / "list.csv"
            path.write_text(rows.replace("|", "\n"), "utf-8")
        warnings = []
        survey = rss.read_survey(path, warn=warnings.append, **options)
        after = network.with_disruption(survey, warn=warnings.append)
        stopped = {}
        for at in after.disrupted.nonzero()[0]:
            columns = ("recovery_days", "recovery_days_spread", "help_days", "back_on_spread")
            own = {c: after.given[c][at] for c in columns if after.is_given(c)[at]}
            if after.is_given("back_on")[at]:
                own["back_on"] = str(date.fromordinal(int(after.back_on[at])))
            stopped[after.supplier_names[at]] = own
        return stopped, " ".join(warnings)

    return read_rows


@pytest.mark.parametrize(
    ("rows", "stopped", "said"),
    [
        ("id,company_name,cause|1,Norrin Optics,fire|2,Marrow Drives,flood", [MARROW, NORRIN], ""),
        ("ID;Firma|1;Norrin Optics|2;MARROW DRIVES", [MARROW, NORRIN], ""),
        ("id,Manufacturer|17,Norrin Optics|1,Marrow Drives", [MARROW, NORRIN], ""),
        ("id,name|1,Norrin Optics|1,Marrow Drives", [MARROW, NORRIN], ""),
        ("id,name|4,Norrin Optics GmbH|3,", [MARROW, NORRIN], ""),
        ("id,name,status,updated|1,Lowen Seals,down,2027-02-01|2,Lowen Seals,ok,2027-02-09|"
         "3,Norrin Optics,down,2027-02-09", [NORRIN], LOWEN),
        ("Vendor No,Vendor Name|1,Norrin Optics|3,Marrow Drives", [MARROW, NORRIN], KETTLE),
        ("Supplier ID,Company|1,Norrin Optics", [NORRIN], KETTLE),
        ("Vendor No,Vendor Name|1,Renamed Holdings", [KETTLE], "Renamed Holdings"),
        ("id,who|1,Norrin Optics|2,Marrow Drives", [KETTLE, LOWEN], "'who'"),
        ("0000730415|4711", [OAKHANGER, TOTAL], ""),
        ("LIFNR,Name 1|0000000004,NORRIN OPTICS LTD", [NORRIN], ""),
    ],
)  # fmt: skip
def test_a_number_and_a_name_find_the_right_supplier(read, rows, stopped, said):
    found, warnings = read(rows)
    assert sorted(found) == stopped
    assert said in warnings
    assert said or not warnings


def test_a_row_number_does_not_stand_in_for_a_firm_that_the_network_lacks(read):
    with pytest.raises(InputError, match="Stranger Works"):
        read("id,company|1,Stranger Works")


def test_rows_with_one_number_keep_their_own_values(read):
    found, _ = read("id,company,TTR|7,Norrin Optics,3|7,Marrow Drives,9")
    assert found == {NORRIN: {"recovery_days": 3}, MARROW: {"recovery_days": 9}}


def test_an_exact_number_beats_a_padded_one_and_two_padded_ones_are_refused():
    network = rss.SupplyNetwork.from_rows([("m", "p", key) for key in ("7", "007", "08", "008")])
    assert network.suppliers[network.flags_for(["007"]).argmax()] == "007"
    with pytest.raises(InputError):
        network.flags_for(["8"])


def test_the_graph_finds_the_same_suppliers(graph, supply, run_json, tmp_path):
    graph.load(rss.read(supply))
    path = tmp_path / "list.csv"
    path.write_text("Vendor No,Vendor Name\n1,Norrin Optics\n0000730415,\n4711,Total SE")
    for flags in ((), ("--event", "fire")):
        result = run_json("disrupt", "--file", path, *flags)
        assert sorted(each["name"] for each in result["changed"]) == [NORRIN, OAKHANGER, TOTAL]
        assert any(KETTLE in warning for warning in result["warnings"])
    path.write_text("id,company\n1,Norrin Optic\n2,Marrow Drives")
    matches = run_json("suppliers", "--match", path)["matches"]
    assert [match["candidates"][0]["name"] for match in matches] == [NORRIN, MARROW]


@pytest.mark.parametrize(
    ("headers", "other", "current"),
    [
        ("Start date,End date", "2023-03-06,2023-03-24", "2025-11-17,"),
        ("start_date,end_date", "3/6/23,3/24/23", "2/20/27,ongoing"),
        ("Von,Bis", "06.03.2023,24.03.2023", "20.02.2027,31.12.9999"),
        ("From,To", "2027-06-01,2027-06-14", "2027-02-20,2027-03-01"),
        ("Date opened,Date closed", "2027-01-04,2027-02-28", "2027-02-20,"),
        ("Outage start,Cause", "2027-08-02,holidays", "2027-02-20,fire"),
        ("Date de début,Date de fin", "6 mars 2023,24 mars 2023", "20 février 2027,"),
        ("Start,Duration (weeks)", "2026-11-02,3", "2027-02-20,3"),
        ("Status,Resolved on", "Closed,2026-12-01", "Open,"),
        ("Down until", "3/4/2024", "15 March 2027"),
        ("Down until", "45009", "46470"),
        ("Ausfallende", "März 2023", "März 2027"),
        ("Recovery date", "2024-01-09", "2027-04-01"),
        ("Period", "6-24 March 2023", "20 Feb - 10 March 2027"),
        ("終了日", "2023年3月24日", "2027年4月1日"),
    ],
)
def test_a_stop_that_is_over_or_has_not_begun_is_left_out_aloud(read, headers, other, current):
    found, warnings = read(f"Supplier,{headers}|{KETTLE},{other}|{LOWEN},{current}")
    assert list(found) == [LOWEN]
    assert KETTLE in warnings


def test_date_cells_of_a_workbook_count_too(read, tmp_path):
    path = tmp_path / "incidents.xlsx"
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yy"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Supplier", "Down until"])
        sheet.write_row(1, 0, [KETTLE, datetime(2023, 3, 4, 17, 30)])
        sheet.write_row(2, 0, [LOWEN, date(2027, 4, 3)])
    assert read(path)[0] == {LOWEN: {"back_on": "2027-04-03"}}


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        ("Supplier,Status,End date|Kettle Gears,down,2027-02-01", {}),
        ("Supplier,Expected recovery|Kettle Gears,December 2026", {}),
        ("Supplier,End date|Kettle Gears,2/4/2027", {}),  # 4 February, or 2 April
        ("Supplier,End date|Kettle Gears,2023-03-24", {"only": {"End date": "<today"}}),
    ],
)
def test_a_stop_that_may_go_on_stays_with_a_warning(read, rows, options):
    found, warnings = read(rows, **options)
    assert found == {KETTLE: {}}
    assert KETTLE in warnings


def test_a_list_of_stops_that_are_all_over_stops_nobody_but_restores_all(read):
    rows = "Supplier,Status,End date|Kettle Gears,,2023-03-24|Lowen Seals,recovered,"
    assert not read(rows)[0]
    assert list(read(rows, by_status=False)[0]) == [KETTLE, LOWEN]


def test_the_dates_of_a_schedule_s_visits_leave_nobody_out(read, network, tmp_path):
    values = {"stopped_on": date(2027, 2, 20), "help_days": 3}
    stopped = network.with_disruption(rss.Survey([KETTLE, LOWEN], {KETTLE: values, LOWEN: values}))
    rss.export(rss.solve(stopped, horizon=60, teams=1), tmp_path / "schedule.csv")
    assert read(tmp_path / "schedule.csv") == ({KETTLE: {}, LOWEN: {}}, "")


WEEKS = {"recovery_days": 21}
APRIL = {"back_on": "2027-04-15", "back_on_spread": 14.5}


@pytest.mark.parametrize(
    ("rows", "values"),
    [
        ("Supplier,Status,Time to recover|Kettle Gears,Down,3 wk|Lowen Seals,Recovered,9", WEEKS),
        ("Supplier,Expected downtime (weeks)|Kettle Gears,3", WEEKS),
        ("Lieferant;Ausfalldauer|Kettle Gears;3 Wochen", WEEKS),
        ("Supplier,Weeks down|Kettle Gears,3", WEEKS),
        ("Supplier,Expected recovery|Kettle Gears,3 weeks", WEEKS),
        ("Supplier,Est. recovery (weeks)|Kettle Gears,3", WEEKS),
        ("Supplier,Time to recover,Unit|Kettle Gears,3,weeks", WEEKS),
        ("Supplier,UoM,TTR|Kettle Gears,WK,3", WEEKS),
        ("Supplier,TTR,Unit,help_days,Unit 2|Kettle Gears,3,weeks,48,h", WEEKS | {"help_days": 2}),
        ("Supplier,TTR,Lead time,Unit|Kettle Gears,21,2,months", WEEKS),
        ("Supplier,TTR,Insured|Kettle Gears,21,Y", WEEKS),
        ("Supplier,Time to recover|,(weeks)|Kettle Gears,3", WEEKS),
        ("Supplier,Time to recover|Name,in weeks|Kettle Gears,3", WEEKS),
        ("All figures in weeks||Supplier,Time to recover|Kettle Gears,3", WEEKS),
        ("Supplier,TTR,Einheit|Kettle Gears,2-4,Wochen", WEEKS | {"recovery_days_spread": 7}),
        ("Supplier,TTR|Kettle Gears,up to 6 weeks", WEEKS | {"recovery_days_spread": 21}),
        ("Supplier,TTR,Unit|Kettle Gears,46492,days", {"back_on": "2027-04-15"}),
        ("Supplier,Estimated recovery|Kettle Gears,46492", {"back_on": "2027-04-15"}),
        ("Supplier,Down until|Kettle Gears,15.04.2027", {"back_on": "2027-04-15"}),
        ("Supplier,Expected recovery date|Kettle Gears,April 2027", APRIL),
        ("Supplier,Time to recover|Kettle Gears,Estimated recovery: April 2027", APRIL),
        ("Supplier,Back on|Kettle Gears,1-30 April", APRIL),
        ("Supplier,Back on|Kettle Gears,1 Feb - 5 March",
         {"back_on": "2027-03-03", "back_on_spread": 2}),
    ],
)  # fmt: skip
def test_a_time_is_read_wherever_its_unit_or_its_day_stands(read, rows, values):
    assert read(rows)[0] == {KETTLE: values}


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("TTR", "3", "ask Bob"),
        ("TTR", "3", "-2"),
        ("TTR,Unit", "3,days", "5,working days"),
        ("TTR,Unit", "3,days", "5,moons"),
        ("help_days", "3", "2027-04-01"),
        ("Back on", "2027-04-01", "after Easter"),
    ],
)
def test_one_unreadable_time_is_named_and_the_others_count(read, header, good, bad):
    found, warnings = read(f"Supplier,{header}|{KETTLE},{good}|{LOWEN},{bad}")
    assert found[KETTLE] and not found[LOWEN]
    assert "line 3" in warnings and LOWEN in warnings


@pytest.mark.parametrize(
    "rows",
    [
        "Kettle Gears|Lowen Seals|Total: 2",
        "Kettle Gears|Lowen Seals|Grand Total",
        "Supplier,TTR|Kettle Gears,2 weeks|Lowen Seals,1 week|Total,3 weeks",
        "Supplier,Status|Kettle Gears,down|Lowen Seals,down|Total,2",
        "Supplier,Status|Kettle Gears,down|Lowen Seals,down|TOTAL,",
        "Lieferant;TTR|Kettle Gears;2,5|Lowen Seals;1|Summe;3,5",
        "Vendor No,Vendor Name,TTR|1,Kettle Gears,2|2,Lowen Seals,1|,Total,3",
        "Cause,Supplier|fire,Kettle Gears|flood,Lowen Seals|Total,2",
        "Supplier,Land,TTR|Kettle Gears,JP,2|JP Total,,2|Lowen Seals,DE,1|DE Total,,1|Total,,3",
    ],
)
def test_a_total_is_no_supplier(read, rows):
    found, warnings = read(rows)
    assert list(found) == [KETTLE, LOWEN]
    assert "total" in warnings


@pytest.mark.parametrize(
    "rows",
    [
        "Kettle Gears|Total",
        "Supplier,TTR|Kettle Gears,2|Total,5",
        "Supplier,Status,TTR|Kettle Gears,down,2|Total,down,2",
        "Supplier,TTR|Total,|Kettle Gears,2",
        "Vendor No,Vendor Name,TTR|1,Kettle Gears,2|4711,Total,2",
    ],
)
def test_a_firm_may_be_called_total(read, rows):
    assert sorted(read(rows)[0]) == [KETTLE, TOTAL]


@pytest.mark.parametrize(
    ("rows", "suppliers"),
    [
        ("Supplier,Status,TTR|A,down,2 weeks|B,down,1 week|Total,2,3 weeks", ("A", "B")),
        ("Vendor No,Vendor Name,recovery_cost|1,A,2|2,B,1|,Gesamt,3", ("1", "2")),
        ("Supplier,Status,TTR|A,down,2|B,down,1|Total,down,3", ("A", "B", "Total")),
    ],
)
def test_a_loaded_survey_s_total_is_no_supplier(tmp_path, rows, suppliers):
    (tmp_path / "survey.csv").write_text(rows.replace("|", "\n"))
    assert rss.read(tmp_path / "survey.csv").network.suppliers == suppliers
