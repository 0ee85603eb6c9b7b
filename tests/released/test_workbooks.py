"""Every command but send, on the workbooks that the release saved."""

import shutil
from datetime import datetime
from pathlib import Path
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

from tests.released.make_files import fill
from tests.released.plans import assert_same, facts, order, read_json, remedies, retold
from tests.released.sheets import (
    assume_done,
    cells,
    change,
    choose_old_defaults,
    editing,
    records,
    row_of,
    set_cells,
    setting_cell,
    text_of,
)

WITH_A_PLAN = ["planned", "edited", "checked", "replanned", "estimated"]
USERS_TABS = ["Customers", "Depots", "Teams", "Travel times", "Distances", "Settings", "Headers", "Ours"]


def assert_cells_kept(path, before, tabs=USERS_TABS):
    now, then = load_workbook(path), load_workbook(before)
    for tab in tabs:
        assert cells(now[tab]).items() >= cells(then[tab]).items(), tab


def assert_plan_stands(cli, saved, name):
    cli(f"check {name}.xlsx --routes --output stands.xlsx --json stands.json")
    assert_same(read_json("stands.json"), read_json(saved / f"{name.replace('edited', 'checked')}.json"))


def customers(path):
    return {row["ID"]: row for row in records(load_workbook(path)["Customers"])}


@pytest.mark.parametrize("name", WITH_A_PLAN)
def test_check_accepts_the_workbook_and_leaves_it(cli, saved, name):
    to_plan = "10" if name == "replanned" else "11"  # One job is Done by then.
    assert to_plan in facts(cli(f"check {name}.xlsx").out)
    assert Path(f"{name}.xlsx").read_bytes() == (saved / f"{name}.xlsx").read_bytes()


@pytest.mark.parametrize("name", ["empty.xlsx", "empty.xlsm"])
def test_an_empty_workbook_is_refused_until_it_is_filled(cli, saved, name):
    assert "Depots" in cli(f"check {name}", code=2).err
    cli(f"run {name}", code=2)
    assert Path(name).read_bytes() == (saved / name).read_bytes()
    fill(name, with_times=True)
    choose_old_defaults(name)
    cli(f"run {name} --json new.json")
    assert_same(read_json("new.json"), read_json(saved / "planned.json"))


def test_the_macros_outlast_a_plan(cli, saved):
    fill("empty.xlsm", with_times=True)
    cli("run empty.xlsm")
    with ZipFile("empty.xlsm") as now, ZipFile(saved / "empty.xlsm") as then:
        assert now.read("xl/vbaProject.bin") == then.read("xl/vbaProject.bin")


def test_run_gives_the_same_plan_and_replaces_the_old_result_tabs(cli, saved):
    choose_old_defaults("planned.xlsx")
    cli("run planned.xlsx --json new.json")
    plan, released = read_json("new.json"), read_json(saved / "planned.json")
    assert_same(plan, released)
    retold(plan, released)
    remedies(plan, released)
    assert_cells_kept("planned.xlsx", saved / "planned.xlsx")
    tabs = load_workbook("planned.xlsx").sheetnames
    assert set(tabs) >= set(load_workbook(saved / "planned.xlsx").sheetnames)
    assert [tab for tab in tabs if tab.startswith("Routes")] == ["Routes"]
    assert not list(Path().glob("*earlier plan*"))


def test_a_new_plan_has_todays_defaults_where_settings_is_blank(cli, saved):
    with editing("planned.xlsx") as book:
        for label, value, *_rest in book["Settings"].iter_rows():
            if label.value in ("Delay protection", "Appointments first"):
                value.value = None
    cli("run planned.xlsx")
    summary = text_of(load_workbook("planned.xlsx")["Summary"])
    assert "Delay protection firm" in summary and "Appointments first" in summary


@pytest.mark.parametrize("name", ["edited", "checked", "replanned"])
def test_run_keeps_a_copy_of_hand_edits_and_of_a_replan(cli, saved, name):
    cli(f"run {name}.xlsx")
    assert Path(f"{name} (earlier plan).xlsx").read_bytes() == (saved / f"{name}.xlsx").read_bytes()


@pytest.mark.parametrize("name", ["checked", "replanned"])
def test_they_are_still_known_once_the_workbook_is_saved_anew(cli, saved, name):
    cli(f"check {name}.xlsx --routes")
    before = Path(f"{name}.xlsx").read_bytes()
    cli(f"run {name}.xlsx")
    assert Path(f"{name} (earlier plan).xlsx").read_bytes() == before


@pytest.mark.parametrize("name", WITH_A_PLAN)
def test_check_routes_keeps_the_plan_with_its_notes_and_remedies(cli, saved, name):
    released = read_json(saved / f"{name.replace('edited', 'checked')}.json")
    for _ in range(2):  # The second time reads what the first one saved.
        cli(f"check {name}.xlsx --routes --json new.json")
        plan, book = read_json("new.json"), load_workbook(f"{name}.xlsx")
        assert_same(plan, released)
        for line in retold(plan, released):
            assert line in text_of(book["Summary"])
        for line in remedies(plan, released):
            assert line in text_of(book["Unserved"])
    assert_cells_kept(f"{name}.xlsx", saved / f"{name}.xlsx")


def test_a_replan_keeps_what_was_reported_apart_from_what_was_assumed(cli, saved):
    cli("check replanned.xlsx --routes")
    status = {row["Customer"]: row.get("Status") for row in records(load_workbook("replanned.xlsx")["Routes"])}
    assert [status[customer] for customer in ("C02", "C01", "C07", "C03")] == ["Done", "Started", "Failed", None]
    assert status["C08"] not in (None, "Done", "Started", "Failed")
    assert "Status" not in customers("replanned.xlsx")["C08"]


@pytest.mark.parametrize("name", WITH_A_PLAN)
def test_a_replan_with_no_news_keeps_the_routes(cli, saved, name):
    released = read_json(saved / f"{name.replace('edited', 'checked')}.json")
    cli(f"replan {name}.xlsx --at 10:05 --json new.json")
    plan = read_json("new.json")
    assert order(plan) == order(released)
    assert_same([route["stops"][0] for route in plan["routes"]], [route["stops"][0] for route in released["routes"]])
    assert plan["estimated"] == released["estimated"]
    assert_cells_kept(f"{name}.xlsx", saved / f"{name}.xlsx")


def test_a_second_replan_keeps_the_morning_and_drops_a_cancelled_job(cli, saved):
    change("replanned.xlsx", "Customers", "C11", {"Status": "Cancelled"})
    cli("replan replanned.xlsx --at 10:30 --json new.json")
    plan, released = read_json("new.json"), read_json(saved / "replanned.json")
    assert order(plan) == {"T1": ["C02", "C01", "C03", "C04"], "T2": ["C08", "C07", "C06", "C05"]}
    for route, earlier in zip(plan["routes"], released["routes"], strict=True):
        assert_same(route["stops"][:2], earlier["stops"][:2])


@pytest.mark.parametrize(
    ("arguments", "carried"),
    [
        *((f"{name}.xlsx", "C09 C10") for name in ("planned", "checked", "estimated")),
        ("planned.xlsx --only-done", "C01 C02 C03 C04 C05 C06 C07 C08 C09 C10 C11"),
        ("replanned.xlsx", "C01 C07 C09 C10"),
    ],
)
def test_next_day_carries_over_the_unfinished_jobs(cli, saved, arguments, carried):
    assume_done(name := arguments.split()[0])
    before = Path(name).read_bytes()
    cli(f"next-day {arguments} --output tomorrow.xlsx")
    today, tomorrow = customers(name), customers("tomorrow.xlsx")
    assert sorted(tomorrow) == carried.split()
    for key, row in tomorrow.items():
        assert row.get("Status") in (None, "Open")
        for header in ("Name", "Service (min)", "Due", "Priority", "Our code"):
            assert row.get(header) == today[key].get(header)
    assert setting_cell(load_workbook("tomorrow.xlsx"), "Plan date").value == datetime(2024, 3, 6)
    assert_cells_kept("tomorrow.xlsx", name, ["Depots", "Teams", "Travel times", "Ours"])
    assert Path(name).read_bytes() == before
    cli("run tomorrow.xlsx --json new.json")
    assert read_json("new.json")["kpis"]["customers"] == len(tomorrow)
    assert read_json("new.json")["estimated"] == (name == "estimated.xlsx")


@pytest.mark.parametrize(
    ("name", "open_", "closed"),
    [
        *((name, "C09 C10", "C12") for name in ("planned", "checked", "estimated")),
        ("replanned", "C07 C09 C10", "C02 C12"),
    ],
)
def test_by_default_the_unreported_jobs_stay_to_be_confirmed(cli, saved, name, open_, closed):
    cli(f"next-day {name}.xlsx --output tomorrow.xlsx")
    assert set(customers("tomorrow.xlsx")) == set(customers(f"{name}.xlsx")) - set(closed.split())
    assert Path(f"{name}.xlsx").read_bytes() == (saved / f"{name}.xlsx").read_bytes()
    cli("run tomorrow.xlsx --json new.json")
    held = {job["customer"]: job["reason"] for job in read_json("new.json")["held"]}
    assert held == dict.fromkeys(set(customers("tomorrow.xlsx")) - set(open_.split()), "unconfirmed")


def test_found_times_are_still_known_to_be_estimates(cli, saved):
    cli("matrix estimated.xlsx --estimate")
    assert_plan_stands(cli, saved, "estimated")
    choose_old_defaults("estimated.xlsx")
    cli("run estimated.xlsx --json new.json")
    plan = read_json("new.json")
    assert plan["estimated"] is True
    assert plan["warnings"]
    assert_same(plan["kpis"], read_json(saved / "estimated.json")["kpis"])
    assert_cells_kept("estimated.xlsx", saved / "estimated.xlsx")


def test_matrix_finds_a_moved_place_again_but_keeps_a_typed_time(cli, saved):
    def times():
        sheet = load_workbook("estimated.xlsx")["Travel times"]
        return {row[sheet["A1"].value]: row for row in records(sheet)}

    with editing("estimated.xlsx") as book:
        sheet = book["Travel times"]
        set_cells(sheet, row_of(sheet, "C01", sheet["A1"].value), {"C02": 77})
    change("estimated.xlsx", "Customers", "C01", {"Longitude": 7.30})
    before = times()
    cli("matrix estimated.xlsx --estimate")
    after = times()
    assert after["C01"]["C02"] == 77
    assert after["C01"]["D1"] > before["C01"]["D1"] + 5
    assert after["C02"]["D1"] == before["C02"]["D1"]


def test_matrix_keeps_a_typed_table(cli, saved):
    cli("matrix planned.xlsx --estimate")
    assert_cells_kept("planned.xlsx", saved / "planned.xlsx")
    assert_plan_stands(cli, saved, "planned")


@pytest.mark.parametrize("name", ["empty.xlsx", "empty.xlsm", *(f"{name}.xlsx" for name in WITH_A_PLAN)])
def test_import_merges_by_id(cli, saved, name):
    Path("tickets.csv").write_text("N° ticket;Nom;Durée\nC09;;40\nC13;Société inventée;25\n", encoding="cp1252")
    expected = customers(name)
    expected["C09"] = expected.get("C09", {"ID": "C09"}) | {"Service (min)": 40}
    expected["C13"] = {"ID": "C13", "Name": "Société inventée", "Service (min)": 25}
    cli(f"import tickets.csv {name} --encoding cp1252")
    merged = customers(name)
    assert list(merged) == list(expected)
    for key, row in expected.items():
        assert merged[key].items() >= row.items()
    assert_cells_kept(name, saved / name, ["Depots", "Teams", "Travel times", "Settings"])


def test_import_takes_a_released_workbook_as_its_source(cli, saved):
    cli("import planned.xlsx empty.xlsx --sheet Customers --output merged.xlsx")
    assert {key: row["Name"] for key, row in customers("merged.xlsx").items()} == {
        key: row["Name"] for key, row in customers("planned.xlsx").items()
    }
    assert Path("empty.xlsx").read_bytes() == (saved / "empty.xlsx").read_bytes()


def test_compare_adds_its_tab_and_leaves_the_plan(cli, saved):
    cli("compare checked.xlsx --threads 1")
    kpis = read_json(saved / "planned.json")["kpis"]
    rows = [row for row in load_workbook("checked.xlsx")["Comparison"].values if kpis["served"] in row]
    assert len(rows) >= 4
    assert kpis["total_minutes"] in rows[3]
    assert_cells_kept("checked.xlsx", saved / "checked.xlsx", [*USERS_TABS, "Summary", "Routes"])
    assert_plan_stands(cli, saved, "checked")


def test_study_writes_a_new_workbook(cli, saved):
    cli("study planned.xlsx --experiment 4 --seeds 1 --threads 1")
    kpis = read_json(saved / "planned.json")["kpis"]
    figures = [value for sheet in load_workbook("planned study.xlsx") for value in cells(sheet).values()]
    assert pytest.approx(100 * kpis["served"] / kpis["customers"], abs=0.05) in figures
    assert kpis["total_minutes"] in figures
    assert Path("planned.xlsx").read_bytes() == (saved / "planned.xlsx").read_bytes()


@pytest.mark.parametrize("name", ["checked", "replanned", "estimated"])
def test_init_from_adds_the_buttons_and_keeps_the_plan(cli, saved, name):
    shutil.move(f"{name}.xlsx", "data.xlsx")
    cli("init buttons.xlsm --from data.xlsx")
    with ZipFile("buttons.xlsm") as package:
        assert "xl/vbaProject.bin" in package.namelist()
    assert_cells_kept("buttons.xlsm", "data.xlsx")
    cli("check buttons.xlsm --routes --json new.json")
    assert_same(read_json("new.json"), read_json(saved / f"{name}.json"))
