"""A workbook that a release saved in the middle of a day carries on, in place and with the default settings."""

import json
import re
from datetime import date, datetime
from pathlib import Path

import pytest
from openpyxl import load_workbook

from tests.released.plans import order, read_json
from tests.released.sheets import cells, change, editing, records, setting_cell

DAY = datetime(2024, 3, 5)
WAYS = ["import", "run", "next-day"]
FOR_THE_DAY = ("Status", "Actual start", "Actual end", "Team remark", "Statut", "الحالة")


def close_in_place(cli, book, way, plan_date="Plan date"):
    """Returns the next day's plan."""
    if way != "next-day":
        with editing(book) as opened:
            setting_cell(opened, plan_date).value = date(2024, 3, 6)
    before = Path(book).read_bytes()
    Path("late.txt").write_text("[2024-03-04 T1]\n[1. C99] Done\n[---]\n")  # which says nothing of these jobs
    cli(f"import late.txt {book}" if way == "import" else f"{way} {book}")
    assert [copy.read_bytes() for copy in Path().glob("*/*2024-03-05*.xls?")] == [before]
    return json.loads(cli(f"run {book} --json -").out)


def rows_by_id(path, tab, header="ID"):
    book = load_workbook(path)
    rows = records(book[tab]) if tab in book else []
    by_id = {row[header]: row for row in rows}
    assert len(by_id) == len(rows)
    return by_id


def assert_each_job_is_in_its_place(plan, path, released, teams, unconfirmed, visits, word):
    """`teams` is the released order of the stops, and `visits` the outcome and team of each job in Visit history."""
    before, now = (rows_by_id(file, "Customers", word["ID"]) for file in (released, path))
    history = rows_by_id(path, "Visit history", word["ID"])
    assert {job: row[word["Outcome"]] for job, row in history.items()} == {job: word[it] for job, it in visits.items()}
    for job, row in history.items():
        assert DAY in row.values()
        assert set(row.values()) & {"T1", "T2"} == {team for team, stops in teams.items() if job in stops}
    assert set(now) == set(before) - {job for job, outcome in visits.items() if outcome != "Failed"}
    for job, row in now.items():
        kept = {header: value for header, value in before[job].items() if header not in FOR_THE_DAY}
        assert job in visits or row.items() >= kept.items()
    waiting = {entry["customer"]: entry for entry in plan["held"]}
    assert sorted(job for job, entry in waiting.items() if entry["reason"] == "unconfirmed") == unconfirmed.split()
    assert {waiting[job]["date"] for job in unconfirmed.split()} == {"2024-03-05"}
    assert set(unconfirmed.split()) <= set(cells(load_workbook(path)["To ask"]).values())
    in_the_plan = [
        *(job for stops in order(plan).values() for job in stops),
        *(u["customer"] for u in plan["unserved"]),
    ]
    assert sorted([*in_the_plan, *waiting]) == sorted(now)
    for tab in ("Depots", "Teams"):
        assert cells(load_workbook(path)[tab]) == cells(load_workbook(released)[tab])


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("name", "unconfirmed", "visits"),
    [
        ("planned", "C01 C02 C03 C04 C05 C06 C07 C08 C11", {}),
        ("edited", "C01 C02 C03 C04 C05 C06 C07 C08 C11", {}),
        ("replanned", "C01 C03 C04 C05 C06 C08 C11", {"C02": "Done", "C07": "Failed"}),
    ],
    ids=["planned", "edited", "replanned"],
)
def test_the_day_of_any_format_is_closed_with_nothing_lost(cli, saved, name, unconfirmed, visits, way):
    book, teams = f"{name}.xlsx", order(read_json(saved / f"{name.replace('edited', 'checked')}.json"))
    plan = close_in_place(cli, book, way)
    word = {it: it for it in ("ID", "Outcome", "Done", "Failed", "Cancelled")}
    assert_each_job_is_in_its_place(plan, book, saved / book, teams, unconfirmed, visits | {"C12": "Cancelled"}, word)
    assert cells(load_workbook(book)["Ours"]) == cells(load_workbook(saved / book)["Ours"])


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("stage", "unconfirmed", "visits"),
    [
        ("edited", "C01 C02 C03 C04 C05 C06 C07 C08", {}),
        ("replanned", "C01 C03 C04 C05 C06 C08", {"C02": "Done", "C07": "Cancelled"}),
        (
            "reported",
            "C04",
            dict.fromkeys(("C01", "C02", "C05", "C06"), "Done") | {"C03": "Failed", "C07": "Cancelled"},
        ),
    ],
    ids=["edited", "replanned", "reported"],
)
def test_so_is_that_of_an_office_with_its_own_words_and_its_teams_reports(cli, office, stage, unconfirmed, visits, way):
    book, teams = office.book(stage), order(read_json(office.saved / f"{stage.replace('reported', 'replanned')}.json"))
    plan = close_in_place(cli, book, way, office.word["Plan date"])
    assert_each_job_is_in_its_place(plan, book, office.saved / book, teams, unconfirmed, visits, office.word)
    if stage == "reported":
        history = rows_by_id(book, "Visit history", office.word["ID"])
        assert {"new cable", 75} <= set(history["C01"].values()) and "nobody home" in history["C03"].values()
        assert {"C03", "C08"} <= {job for stops in order(plan).values() for job in stops}


def test_the_replies_to_a_released_mail_count_after_the_day_is_closed(cli, office):
    plan = close_in_place(cli, book := office.book("replanned"), "next-day")
    assert "C03" in {entry["customer"] for entry in plan["held"]}
    cli(f"import replies {book}")
    held = json.loads(cli(f"run {book} --json -").out)["held"]
    assert [entry["customer"] for entry in held if entry["reason"] == "unconfirmed"] == ["C04"]
    assert sorted(rows_by_id(book, "Visit history", office.word["ID"])) == ["C01", "C02", "C03", "C05", "C06", "C07"]


def test_a_job_whose_name_was_corrected_since_the_plan_is_still_that_job(cli, saved):
    change("planned.xlsx", "Customers", "C01", {"Name": "Spelt right"})
    held = close_in_place(cli, "planned.xlsx", "run")["held"]
    assert {"customer": "C01", "reason": "unconfirmed", "date": "2024-03-05"} in held


def test_a_hold_that_the_export_had_set_is_still_the_exports_to_lift(cli, office):
    export, book = Path("first.csv"), office.book("imported")
    export.write_bytes(re.sub(rb"Attente pi[^;]*", b"Open", export.read_bytes()))
    cli(f"import first.csv {book}")
    assert json.loads(cli(f"run {book} --json -").out)["held"] == []


@pytest.mark.parametrize("saved", ["format-1", "format-2"], indirect=True)
def test_the_windows_that_a_release_showed_and_sent_are_promises(cli, saved):
    shown = rows_by_id("planned.xlsx", "Routes", "Customer")["C01"]
    change("planned.xlsx", "Routes", "C01", {"Stop": 9})
    for _twice in range(2):
        cli("check planned.xlsx --routes --json plan.json")
        calls = {call["customer"]: call["old_window"] for call in read_json(Path("plan.json"))["to_phone"]}
        is_shown = "Arrival from" in shown  # Format 1 had no windows.
        assert calls.get("C01") == ({"earliest": "09:30", "latest": "10:30"} if is_shown else None)


def test_the_windows_in_a_mail_are_promises_whichever_release_made_the_plan(cli, saved):
    cli("send planned.xlsx --again")
    change("planned.xlsx", "Routes", "C01", {"Stop": 9})
    calls = json.loads(cli("check planned.xlsx --routes --json -").out)["to_phone"]
    assert {call["customer"]: call["old_window"] for call in calls}["C01"] == {"earliest": "09:30", "latest": "10:30"}
