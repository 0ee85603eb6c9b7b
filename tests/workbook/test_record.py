"""The record survives what people do to a workbook, and says so when it does not."""

import shutil
from dataclasses import make_dataclass
from datetime import date, datetime

import pytest
from openpyxl import load_workbook

from mdvrp_xl.app.current_plan import load_current_plan
from mdvrp_xl.app.day_loader import load_day
from mdvrp_xl.app.next_day import write_next_day
from mdvrp_xl.app.planned_tabs import read_planned_tabs
from mdvrp_xl.app.run import work_at_risk
from mdvrp_xl.model.day import KnownRow
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.model.problem import Customer, Team
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.record.fingerprint import fingerprint
from mdvrp_xl.workbook.record.parts import Exported, ImportedReport, KnownAddresses, KnownPlace, Record, Roads
from mdvrp_xl.workbook.record.tab import RECORD_TAB
from mdvrp_xl.xlsx.writer import write_tabs
from tests.books import small_day, write_book
from tests.ooxml import resaved
from tests.outside import ROOT
from tests.planned import save_plan, type_in
from tests.reports import day_of

ROUTES = {"T1": ["C1", "C2", "C3"], "T2": ["C4"]}
PARTS = {
    "addresses": KnownAddresses(
        rows=(KnownRow("Customers: C1", "a||", (36.5, 7.25), "filled"),),
        corrections=((("1 High St", "Upton", ""), (36.5, 7.25)),),
        learns=True,
    ),
    "tickets": {"abc": Exported("d", "e", "f")},
    "reports": (ImportedReport(date(2026, 3, 2), "j", "r", datetime.fromisoformat("2026-03-02T17:00:00+01:00")),),
    "roads": Roads(places=(KnownPlace("C1", (36.5, 7.25), 2),), stamps=bytes([1, 0, 54, 0])),
}
OLD_TABS = {
    "mdvrp-xl addresses": [
        ["Kind", "Latitude", "Longitude", "Address or row", "Town or checksum", "Postcode"],
        ["correction", 36.5, 7.25, "1 High St", "Upton"],
        ["filled", 36.5, 7.25, "Customers: C1", "a||"],
    ],
    "Imported tickets": [["mdvrp-xl notes here what the ticket exports said, and so on."], ["abc d e f"]],
    "Imported reports": [["mdvrp-xl lists here the teams' reports."], ["2026-03-02 j r 2026-03-02T17:00:00+01:00"]],
    "mdvrp-xl roads": [["Number", "Place"], [1, "C1", 36.5, 7.25, 2, "abbc"]],
}


@pytest.fixture
def path(tmp_path):
    path = write_book(tmp_path / "day.xlsx", small_day())
    save_plan(path, ROUTES)
    store(path, **PARTS)
    return path


def store(path, **parts):
    book = PlannerBook(path)
    write_tabs(book.original, None, edits=book.record_tab.edits(**parts))


def change(path, action):
    book = load_workbook(path)
    action(book)
    book.save(path)


def keys(path):
    return {job.row.name: job.key for job in read_planned_tabs(PlannerBook(path)).jobs}


def warnings(path):
    return " ".join(map(str, load_day(PlannerBook(path)).day.warnings))


def test_it_survives_sorting_save_as_and_libreoffice(path, tmp_path):
    record = PlannerBook(path).record
    assert record.plan and {part: getattr(record, part) for part in PARTS} == PARTS
    change(path, lambda book: book[RECORD_TAB].move_range("A1:H1", rows=20))
    copy = PlannerBook(resaved(shutil.copy(path, tmp_path / "other.xlsx"), tmp_path / "calc"))
    assert copy.record == record and not copy.record_tab.losses
    assert load_workbook(copy.path)[RECORD_TAB].sheet_state == "hidden"


def test_what_is_stored_already_is_not_written(path):
    book = PlannerBook(path)
    assert not book.record_tab.edits(**dict(book.record))


def test_a_job_keeps_its_key_from_day_to_day_and_no_key_is_given_twice(path, tmp_path):
    before = keys(path)
    type_in(path, "Customers", G1="Status", G5="Done")
    write_next_day(path, tomorrow := tmp_path / "next.xlsx", only_done=True)
    type_in(tomorrow, "Customers", A2="X1", A5="C4", B5="Newcomer")
    assert list(keys(tomorrow).values()) == [*list(before.values())[:3], 5]
    assert PlannerBook(tomorrow).record.plan is None and PlannerBook(tomorrow).record.exports


def test_a_retyped_id_keeps_its_stop_and_status_and_that_is_said(path):
    type_in(path, "Routes", O2="Done")
    type_in(path, "Customers", A2="X1")
    job = read_planned_tabs(PlannerBook(path)).jobs[0]
    assert (job.id, job.team, job.state) == ("X1", "T1", "done")
    assert "X1 was planned as C1" in warnings(path)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda book: book.remove(book[RECORD_TAB]),
        lambda book: book[RECORD_TAB].delete_rows(2),
        lambda book: book[RECORD_TAB].delete_cols(2),
        lambda book: book[RECORD_TAB].cell(1, 1, book[RECORD_TAB]["A1"].value.swapcase()),
        lambda book: book[RECORD_TAB].cell(1, 2, 5),
    ],
)
def test_a_lost_plan_is_told_and_loses_no_job(path, tmp_path, spoil):
    change(path, spoil)
    assert "forgotten the plan" in warnings(path) and work_at_risk(PlannerBook(path))
    with pytest.raises(InputError, match=r"(?s)forgotten the plan.*Plan the day first"):
        load_current_plan(PlannerBook(path))
    prepared, saved = write_next_day(path, tmp_path / "next.xlsx")
    assert "forgotten the plan" in str(prepared.upkeep.warnings[0]) and len(keys(saved.path)) == 4
    save_plan(path, ROUTES)
    assert "forgotten" not in warnings(path) + warnings(saved.path)


def test_damage_to_one_part_costs_no_other_and_is_told_until_the_next_plan(path):
    record = PlannerBook(path).record
    type_in(path, RECORD_TAB, F1="oops")
    assert PlannerBook(path).record == record.model_copy(update={"tickets": {}})
    assert "forgotten the imported tickets." in warnings(path)
    save_plan(path, ROUTES)
    assert "forgotten" not in warnings(path)


def test_to_delete_the_result_tabs_is_to_throw_the_plan_away(path):
    change(path, lambda book: [book.remove(book[tab]) for tab in ("Summary", "Routes")])
    assert read_planned_tabs(PlannerBook(path)).record is None and not work_at_risk(PlannerBook(path))
    assert "forgotten" not in warnings(path)


def test_with_the_whole_tab_gone_all_that_it_may_have_held_is_named(path):
    change(path, lambda book: book.remove(book[RECORD_TAB]))
    assert "the corrected addresses" in warnings(path) and "even estimates" in warnings(path)


def test_a_plan_of_no_jobs_is_whole(tmp_path):
    tabs = small_day()
    save_plan(path := write_book(tmp_path / "day.xlsx", tabs | {"Customers": tabs["Customers"][:1]}), {})
    assert PlannerBook(path).record.plan and not PlannerBook(path).record_tab.losses


@pytest.mark.parametrize("cells", [{"A1": "plan v4 0:abcd"}, {"Z1": "later v4 0:abcd"}])
def test_a_newer_record_is_refused_by_name(path, cells):
    type_in(path, RECORD_TAB, **cells)
    with pytest.raises(InputError, match=r"day\.xlsx was saved by a newer version"):
        load_day(PlannerBook(path))


def test_the_old_tabs_are_read_whole_and_emptied_when_their_part_is_written(tmp_path):
    path = write_book(tmp_path / "old.xlsx", small_day() | OLD_TABS)
    assert PlannerBook(path).record == Record(**PARTS)
    store(path, **PARTS)
    assert PlannerBook(path).record == Record(**PARTS)
    assert not any(any(row) for tab in OLD_TABS for row in load_workbook(path)[tab].values)


def test_the_addresses_in_an_old_summary_give_way_to_newer_ones(tmp_path):
    path = shutil.copyfile(ROOT / "tests/released/format-2/en/planned.xlsx", tmp_path / "day.xlsx")
    store(path, addresses=PARTS["addresses"])
    record = PlannerBook(path).record
    assert record.plan and record.addresses == PARTS["addresses"]


def test_what_blanks_meant_to_an_old_plan_in_a_bare_file_holds_for_its_day(tmp_path):
    def make_bare(book):
        next(row for row in book["Settings"] if row[0].value == "Format version")[1].value = None

    change(path := shutil.copyfile(ROOT / "tests/released/format-1/planned.xlsx", tmp_path / "day.xlsx"), make_bare)
    settings = load_current_plan(PlannerBook(path), to_search=True).day.settings
    assert (settings.delay_protection, settings.appointments_first) == ("none", False)


def test_an_offices_own_tab_of_an_old_name_is_left_alone(tmp_path):
    path = write_book(tmp_path / "day.xlsx", small_day() | {"Imported tickets": [["Ours"], ["a b c d"]]})
    assert not PlannerBook(path).record.tickets
    store(path, tickets=PARTS["tickets"])
    assert list(load_workbook(path)["Imported tickets"].values) == [("Ours",), ("a b c d",)]


def test_a_new_field_counts_in_the_fingerprint_only_where_it_is_in_use():
    with_deadline = make_dataclass("Later", [("deadline", int, 0)], bases=(Customer,), frozen=True)
    today, unused, used = (
        fingerprint(day_of([job], [Team("T1", 0)]))
        for job in (Customer("A", 60), with_deadline("A", 60), with_deadline("A", 60, deadline=5))
    )
    assert today == unused != used
