"""Timeline: the cells tell the plan's times."""

from dataclasses import replace
from itertools import pairwise

import pytest
from openpyxl import load_workbook
from openpyxl.workbook.protection import WorkbookProtection

from mdvrp_xl.model.day import Day
from mdvrp_xl.model.problem import BreakRule, Team
from mdvrp_xl.model.stops import activities
from mdvrp_xl.output import render_report
from mdvrp_xl.output.page import new_book
from mdvrp_xl.output.timeline import add_timeline
from mdvrp_xl.review.report import review
from mdvrp_xl.workbook.results import RESULT_TABS, SPARE_NAMES
from mdvrp_xl.xlsx.writer import check_writable, snapshot, write_tabs
from tests.books import write_book
from tests.ooxml import parts
from tests.problems import at, random_problem
from tests.reports import customer, day_of, rows, small_report, text_of
from tests.review.test_risk import valid_plan

HOURS = 4  # the row


def timeline(day, plan):
    add_timeline(book := new_book(), review(day, plan))
    return book["Timeline"]


def labels(sheet, row):
    """By the minutes since the first hour, where a column is five."""
    return {5 * slot: text.split("\n")[0] for slot, text in enumerate(rows(sheet)[row - 1][1:]) if text}


@pytest.mark.parametrize("seed", range(40))
def test_activities_fill_the_day_and_add_up_to_the_plan(seed):
    day = random_problem(seed, 12)
    for schedule in (s for s in review(Day(day), valid_plan(day)).schedules if s.visits):
        found = activities(schedule)
        assert (found[0].start, found[-1].end) == (schedule.depart, schedule.back)
        assert all(one.end == following.start for one, following in pairwise(found))
        spent = [sum(a.end - a.start for a in found if a.kind == kind) for kind in ("drive", "job")]
        assert spent == [schedule.travel, schedule.service]


def test_jobs_waits_and_the_break_stand_under_their_hours():
    jobs = [customer(1, priority=True), customer(2, earliest=at(10), latest=at(11)), customer(3)]
    teams = [Team("T1", 0), Team("T2", 0), Team("T3", 0, available=False)]
    sheet = timeline(day_of(jobs, teams, break_rule=BreakRule(1800, at(10, 30), at(11))), ((0, 1, 2), (), ()))
    assert labels(sheet, HOURS) == {60 * hour: f"{8 + hour:02}:00" for hour in range(8)}
    assert labels(sheet, HOURS + 1) == {10: "1★", 50: "···", 120: "2◆", 160: "○", 190: "3"}
    assert [labels(sheet, HOURS + row) for row in (2, 3)] == [{0: "Idle"}, {0: "Off"}]


def test_a_night_runs_on_past_midnight_and_now_is_a_line_through_every_row():
    day = day_of([customer(1, service=at(3)), customer(2)], [Team("T1", 0, at(22), at(30))], replanned_at=at(22))
    sheet = timeline(day, ((0, 1),))
    assert sheet.cell(HOURS + 1, 2).fill.fgColor.rgb == "FF1A1A1A" and "Now: 22:00" in text_of(sheet)
    sheet = timeline(replace(day, replanned_at=None), ((0, 1),))
    assert labels(sheet, HOURS)[180] == "01:00+1"
    assert labels(sheet, HOURS + 1) == {10: "1", 200: "2"}


def test_jobs_of_a_minute_share_cells_and_none_is_lost():
    day = day_of([customer(n, service=60) for n in range(30)], 1)
    day = replace(day, problem=replace(day.problem, travel=day.problem.travel * 0))
    found = labels(timeline(day, (tuple(range(30)),)), HOURS + 1)
    spans = [[int(number) for number in text.split("-")] for text in found.values()]
    assert [stop for span in spans for stop in range(span[0], span[-1] + 1)] == list(range(1, 31))
    assert max(found) <= 35


def test_110_teams_print_on_one_page():
    sheet = timeline(day_of(110, 110, replanned_at=at(8, 20)), tuple((n,) for n in range(110)))
    assert (sheet.max_row, sheet.page_setup.fitToHeight, sheet.page_setup.orientation) == (HOURS + 110, 1, "portrait")
    merged = [cell for cells in sheet.merged_cells.ranges for cell in cells.cells]
    assert len(merged) == len(set(merged))  # Excel calls a file with overlapping merges damaged.


def test_the_users_own_timeline_stays_and_ours_takes_another_name(tmp_path):
    path = write_book(tmp_path / "day.xlsx", {"timeline": [["mine"]]})
    mine = parts(path)["xl/worksheets/sheet1.xml"]
    check_writable(snapshot(path), RESULT_TABS, spare_names=SPARE_NAMES)
    warnings = [
        write_tabs(snapshot(path), render_report(small_report()), spare_names=SPARE_NAMES).warnings for _ in range(2)
    ]
    assert [len(found) for found in warnings] == [1, 0]
    book = load_workbook(path)
    assert parts(path)["xl/worksheets/sheet1.xml"] == mine and len(book.sheetnames) == 1 + len(RESULT_TABS)
    assert book["Timeline (planner)"].print_area.startswith("'Timeline (planner)'!")


def test_a_protected_workbook_from_before_timeline_is_still_planned(tmp_path):
    path, older = write_book(tmp_path / "day.xlsx", {"Mine": [["kept"]]}), render_report(small_report())
    del older["Timeline"]
    write_tabs(snapshot(path), older)
    book = load_workbook(path)
    book.security = WorkbookProtection(lockStructure=True)
    book.save(path)
    (warning,) = write_tabs(snapshot(path), render_report(small_report()), spare_names=SPARE_NAMES).warnings
    assert "Timeline is left out" in warning.message and load_workbook(path).sheetnames == book.sheetnames
