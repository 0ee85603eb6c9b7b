"""An office upgrades at any stage of its two days. Each step, taken again, must lead where it led the release."""

import json
import re
import shutil
from datetime import timedelta
from pathlib import Path
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

from tests.released.inbox import mail_server
from tests.released.office import answer
from tests.released.plans import assert_same, order, read_json
from tests.released.sheets import add_rows, assume_done, cells, editing, records, row_of, set_cells, setting_cell

INPUT_TABS = ["Customers", "Depots", "Teams", "Places", "Settings"]
DUE_AND_REPORTED = [("Due", "Reported"), ("Échéance", "Signalé le"), ("الأجل", "تاريخ الإبلاغ")]
MAILED = ["planned", "replanned", "second"]
in_every_language = pytest.mark.parametrize("office", ["format-2/en", "format-2/fr", "format-2/ar"], indirect=True)


def history(path):
    """The rows of the one tab of past visits, which was History and is Visit history."""
    (sheet,) = (sheet for sheet in load_workbook(path) if "history" in sheet.title.lower())
    return records(sheet)


def assert_rows(now, then):
    assert len(now) == len(then)
    for row, released in zip(now, then, strict=True):
        assert row.items() >= released.items()


def assert_visits(now, then):
    """The release kept a day for each deadline. A visit that is logged since has the moment, or else the same day."""
    due, reported = next(it for it in DUE_AND_REPORTED if it[0] in then[0])
    for row, released in zip(now, then, strict=True):
        assert row[due] in (released[due], row[reported] + timedelta(hours=48))
        assert (row | {due: released[due]}).items() >= released.items()


def assert_like(office, path, stage, tabs=INPUT_TABS):
    now, then = load_workbook(path), load_workbook(office.saved / office.book(stage))
    for tab in tabs:
        assert_rows(records(now[tab]), records(then[tab]))
    if "History" in then:
        assert_visits(history(path), records(then["History"]))
    if office.book(stage).endswith(".xlsm"):
        with ZipFile(path) as ours, ZipFile(office.saved / office.book(stage)) as theirs:
            assert ours.read("xl/vbaProject.bin") == theirs.read("xl/vbaProject.bin")


def plan_of(cli, line, code=0):
    return json.loads(cli(f"{line} --json -", code).out)


def figures(path):
    """The report's headline figures, and those behind its charts."""
    rows = ([value for value in row if isinstance(value, int | float)] for row in load_workbook(path)["Report"].values)
    return [row for row in rows if row]


def test_open_questions_stop_the_import_and_are_not_asked_twice(cli, office):
    book = office.book("asked")
    assert re.search(r"^Values!C2: .*P1", cli(f"import first.csv {book}", code=2).err, re.MULTILINE)
    assert_like(office, book, "asked", [*INPUT_TABS, "Headers", "Values"])


def test_their_answers_let_the_tickets_in(cli, office):
    answer(book := office.book("asked"), office.saved.name)
    cli(f"import first.csv {book}")
    assert_like(office, book, "imported", [*INPUT_TABS, "Headers", "Values"])


def test_the_same_export_again_changes_nothing(cli, office):
    cli(f"import first.csv {office.book('imported')}")
    assert_like(office, office.book("imported"), "imported")


def test_run_asks_on_values_about_a_new_word_and_check_writes_nothing(cli, office):
    book, word = office.book("imported"), office.word
    with editing(book) as opened:
        set_cells(opened["Customers"], 2, {word["Priority"]: "P2"})
    before = Path(book).read_bytes()
    assert "P2" in cli(f"check {book}", code=2).err
    assert Path(book).read_bytes() == before
    assert re.search(r"^Values!C8: .*P2", cli(f"run {book}", code=2).err, re.MULTILINE)
    assert records(load_workbook(book)["Values"])[-1][word["Value"]] == "P2"


@in_every_language
def test_the_answers_give_the_same_plan(cli, office):
    book = office.book("imported")
    assert_same(plan_of(cli, f"run {book}"), read_json(office.saved / "planned.json"))
    assert_like(office, book, "planned")
    now, then = load_workbook(book), load_workbook(office.saved / office.book("planned"))
    assert set(now.sheetnames) >= set(then.sheetnames) - {"mdvrp-xl roads"}  # That is now a part of the record.
    headers = next(then["Routes"].values)
    assert next(now["Routes"].values)[: len(headers)] == headers
    for cell in (f"{column}{row}" for column in "BCDI" for row in range(6, 10)):
        assert now["Summary"][cell].value == pytest.approx(then["Summary"][cell].value), cell


@pytest.mark.parametrize("stage", ["edited", *MAILED])
def test_check_routes_keeps_the_plan_and_the_english_titles_of_its_notes(cli, office, stage):
    plan, released = plan_of(cli, f"check {office.book(stage)} --routes"), read_json(office.saved / f"{stage}.json")
    assert_same(plan, released)
    assert set(plan["notes"]) >= set(released["notes"])
    assert_like(office, office.book(stage), stage)


@in_every_language
@pytest.mark.parametrize("stage", MAILED)
def test_nobody_is_mailed_again(cli, office, stage):
    with mail_server() as (address, inbox):
        cli(f"send {office.book(stage)} --smtp {address}")
    assert inbox == []


def test_nor_once_the_routes_are_checked_with_deadlines_by_the_hour(cli, office):
    cli(f"check {office.book('planned')} --routes")
    with mail_server() as (address, inbox):
        cli(f"send {office.book('planned')} --smtp {address}")
    assert inbox == []


def test_a_revision_knows_the_stops_that_were_mailed(cli, office):
    shutil.copy("planned.sent.json", "replanned.sent.json")
    with mail_server() as (address, inbox):
        cli(f"send {office.book('replanned')} --smtp {address}")
    mails = {message["To"]: message for message in inbox}
    assert set(mails) == {"t2@example.com", "office@example.com"}
    assert "Made-up shop" in mails["t2@example.com"].get_body(("plain",)).get_content()  # as removed
    teams = read_json("replanned.sent.json")["days"]["2024-03-05"]["teams"]
    assert (teams["T1"]["revision"], teams["T2"]["revision"]) == (0, 1)


def test_a_replan_gives_the_same_routes(cli, office):
    book, word = office.book("planned"), office.word
    with editing(book) as opened:
        for job, status in (("C02", "Done"), ("C07", "Cancelled")):
            set_cells(opened["Customers"], row_of(opened["Customers"], job, word["ID"]), {word["Status"]: word[status]})
    released = read_json(office.saved / "replanned.json")
    route = released["routes"][1]  # C08 was told 10:15, and the team now waits those two minutes.
    route["back"], last = "11:15", route["stops"][-1]
    last["start"], last["leave"] = "10:15", f"{last['leave'][:3]}{int(last['leave'][3:]) + 2:02d}"
    assert_same(plan_of(cli, f"replan {book} --at 10:00"), released)


def test_a_time_before_the_last_replan_needs_force(cli, office):
    line = f"replan {office.book('replanned')} --at 09:55"
    cli(line, code=2)
    assert order(plan_of(cli, f"{line} --force")) == order(read_json(office.saved / "replanned.json"))


@in_every_language
def test_the_sheet_and_the_link_of_a_released_mail_are_read(cli, office):
    cli(f"import replies {office.book('replanned')}")
    assert_like(office, office.book("replanned"), "reported")


def test_a_report_that_was_imported_does_not_undo_a_correction(cli, office):
    book, word = office.book("reported"), office.word
    with editing(book) as opened:
        row = row_of(opened["Customers"], "C03", word["ID"])
        set_cells(opened["Customers"], row, {word["Status"]: word["Cancelled"]})
    before = records(load_workbook(book)["Customers"])
    cli(f"import replies {book}")
    assert records(load_workbook(book)["Customers"]) == before


@in_every_language
@pytest.mark.parametrize(("today", "tomorrow"), [("reported", "tomorrow"), ("second", "week")])
def test_next_day_keeps_every_visit_and_adds_the_days(cli, office, today, tomorrow):
    assume_done(office.book(today))
    before = Path(office.book(today)).read_bytes()
    cli(f"next-day {office.book(today)} --output {office.book('new')}")
    assert_like(office, office.book("new"), tomorrow, [tab for tab in INPUT_TABS if tab != "Settings"])
    *settings, _added = records(load_workbook(office.book("new"))["Settings"])
    assert_rows(settings, records(load_workbook(office.saved / office.book(tomorrow))["Settings"]))
    assert Path(office.book(today)).read_bytes() == before


def test_by_default_a_day_with_no_reports_adds_no_visit(cli, office):
    cli(f"next-day {office.book('second')} --output {office.book('new')}")
    assert_like(office, office.book("new"), "second", [])
    held = plan_of(cli, f"run {office.book('new')}")["held"]
    assert [job["customer"] for job in held if job["reason"] == "unconfirmed"] == ["C03", "C08", "C10", "C11"]


def test_the_setting_still_says_how_long_visits_stay(cli, office):
    assume_done(office.book("second"))
    with editing(office.book("second")) as opened:
        setting_cell(opened, office.word["History (days)"]).value = 1
    cli(f"next-day {office.book('second')} --output {office.book('new')}")
    assert {row[office.word["ID"]] for row in history(office.book("new"))} == {"C03", "C08", "C10", "C11"}


def test_the_second_export_leaves_out_what_is_closed_and_names_what_is_gone(cli, office):
    book = office.book("tomorrow")
    printed = cli(f"import second.csv {book}")
    assert {"C01", "C03", "C08"} <= set(re.findall(r"C\d\d", printed.out + printed.err))
    held = plan_of(cli, f"run {book} --output {office.book('new')}")["held"]
    assert [job["customer"] for job in held if job["reason"] == "gone"] == ["C03", "C08"]
    with editing(book) as opened:  # The release went on planning them, which now takes an answer.
        next(row for row in opened["To ask"] if row[1].value == "C03")[0].offset(row=-1).value = "Open"
    assert_same(plan_of(cli, f"run {book}"), read_json(office.saved / "second.json"))
    assert_like(office, book, "second")


def test_a_pasted_job_that_is_closed_is_held(cli, office):
    book, word = office.book("tomorrow"), office.word
    with editing(book) as opened:
        add_rows(opened["Customers"], [{word["ID"]: "C01", word["Name"]: "Boulangerie fictive"}])
    assert {"customer": "C01", "reason": "closed_before", "date": "2024-03-05"} in plan_of(cli, f"run {book}")["held"]


def test_a_late_report_corrects_the_visit_and_brings_the_job_back(cli, office):
    book, word = office.book("tomorrow"), office.word
    Path("late.txt").write_text(f"[2024-03-05 T1]\n[4. C04] {word['Failed']}\n[---]\n", encoding="utf-8")
    outcomes = {row[word["ID"]]: row[word["Outcome"]] for row in history(book)}
    cli(f"import late.txt {book}")
    assert {row[word["ID"]]: row[word["Outcome"]] for row in history(book)} == outcomes | {"C04": word["Failed"]}
    assert "C04" in cells(load_workbook(book)["Customers"]).values()


@in_every_language
def test_the_report_has_the_same_figures_and_replaces_the_old_one(cli, office):
    book = office.book("week")
    tabs = load_workbook(book).sheetnames
    cli(f"report {book}")
    assert figures(book)[0] == [11, 4, 5, 0.75, 1, 0]
    assert all(row in figures(book) for row in figures(office.saved / book))
    assert load_workbook(book).sheetnames == tabs
    assert_like(office, book, "week")


def test_the_report_on_one_day(cli, office):
    cli(f"report {office.book('week')} --days 1 --until 2024-03-05 --output {office.book('new')}")
    assert figures(office.book("new"))[0] == [2, 4, 1, 0.75, 1, 0]


def test_init_writes_the_same_headers_and_settings_in_the_language(cli, office):
    cli(f"init {office.book('new')} --language {office.saved.name}")
    now, then = load_workbook(office.book("new")), load_workbook(office.book("asked"))
    assert set(now.sheetnames) >= set(then.sheetnames)
    for tab in (*INPUT_TABS, "Headers", "Values"):
        assert set(next(now[tab].values)) >= set(next(then[tab].values)), tab
    assert {row[0] for row in now["Settings"].values} >= {row[0] for row in then["Settings"].values}


@pytest.mark.slow
def test_prove_gives_the_most_that_can_be_served(cli, office):
    assert plan_of(cli, f"run {office.book('imported')} --prove")["kpis"]["most_servable"] == 8
