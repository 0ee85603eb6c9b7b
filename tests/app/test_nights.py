"""A night shift from its plan to the next day, and several windows on their way through a workbook."""

from datetime import date, time, timedelta

import pytest
from openpyxl import load_workbook

from mdvrp_xl.app.current_plan import load_current_plan
from mdvrp_xl.app.next_day import write_next_day
from mdvrp_xl.app.replan import EarlierTimeError, parse_replan_time, replan
from mdvrp_xl.app.run import keep_earlier_plan, work_at_risk
from mdvrp_xl.app.team_reports import with_sound_times
from mdvrp_xl.intake.reply_text import read_reply
from mdvrp_xl.model.plan_clock import STEADY_CLOCK
from mdvrp_xl.model.team_report import ReportedStop
from mdvrp_xl.model.units import HOUR
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.reader import Log, read_day
from tests.app.test_import_tickets import bring, rows
from tests.books import small_day, write_book
from tests.excel.clock import Clock
from tests.planned import save_plan, save_report, type_in

YESTERDAY = date.today() - timedelta(1)


def night(folder, day=date(2099, 1, 5), day_team=False):
    tabs = small_day()
    tabs["Customers"] = [["ID", "Service (min)", "Windows"], ["C1", 100], ["C2", 45, "01:00-02:00"], ["C3", 20]]
    tabs["Customers"][3].append("03:00-04:00, 05:00-05:30")
    tabs["Teams"] = [["ID", "Depot", "Start", "End", "Email"], ["T1", "D1", "22:00", "06:00", "t1@example.com"]]
    tabs["Teams"] += [["T2", "D2"]] * day_team
    tabs["Settings"] += [["Plan date", day], ["Working days", "Mon-Sun"]]
    path = write_book(folder / "night.xlsx", tabs)
    assert not save_plan(path, {"T1": ["C1", "C2", "C3"]}).violations
    return path


def replanned(path, hour):
    report = replan(PlannerBook(path), round(hour * HOUR)).report
    save_report(path, report)
    return report.notes[0]


def set_clock(monkeypatch, hour):
    Clock(monkeypatch).set(date.today(), f"{hour:02d}:00")


def test_times_after_midnight_are_marked(tmp_path):
    routes = load_workbook(night(tmp_path))["Routes"]
    assert [routes[cell].number_format for cell in ("I2", "I3")] == ["hh:mm", 'hh:mm"+1"']
    assert "01:00+1 to 02:00+1" in routes["P3"].value


def test_a_replan_in_the_small_hours_is_in_that_night(tmp_path):
    path = night(tmp_path)
    assert replanned(path, 21).assumed_done == ()
    assert replanned(path, 23).assumed_started == ("C1",)
    note = replanned(path, 2)
    assert (note.at, note.assumed_done) == (26 * HOUR, ("C1", "C2"))
    with pytest.raises(EarlierTimeError, match=r"02:00\+1"):
        replanned(path, 23.5)
    assert replanned(path, 6.5).at == 30.5 * HOUR


def test_a_replan_at_dawn_on_the_plan_date_is_in_that_morning(tmp_path, monkeypatch):
    path = night(tmp_path, date.today(), day_team=True)
    set_clock(monkeypatch, 5)
    note = replanned(path, 5.5)
    assert (note.at, note.assumed_done) == (5.5 * HOUR, ())
    assert replanned(path, parse_replan_time("05:30+1") / HOUR).at == 29.5 * HOUR


def test_going_back_to_the_morning_is_not_taken_for_the_night(tmp_path):
    path = night(tmp_path, day_team=True)
    replanned(path, 11)
    with pytest.raises(EarlierTimeError):
        replanned(path, 7.5)


def test_an_afternoon_typed_as_the_small_hours_is_questioned(tmp_path, monkeypatch):
    path = night(tmp_path, date.today(), day_team=True)
    set_clock(monkeypatch, 15)
    assert "Did you mean 15:30?" in str(replan(PlannerBook(path), parse_replan_time("3:30")).report.warnings[-1])


def test_a_shift_that_ends_at_midnight_may_run_late(tmp_path, monkeypatch):
    tabs = small_day() | {"Teams": [["ID", "Depot", "Start", "End"], ["T1", "D1", "16:00", "00:00"]]}
    tabs["Settings"].append(["Plan date", YESTERDAY])
    save_plan(path := write_book(tmp_path / "day.xlsx", tabs), {"T1": ["C1", "C2", "C3", "C4"]})
    set_clock(monkeypatch, 0)
    assert len(replanned(path, 0.25).assumed_done) == 4


@pytest.mark.parametrize(("hour", "is_past"), [(1, False), (7, True)])
def test_a_plan_is_not_past_while_its_shifts_run(tmp_path, monkeypatch, hour, is_past):
    path = night(tmp_path, YESTERDAY)
    type_in(path, "Settings", B2=None)
    set_clock(monkeypatch, hour)
    assert replanned(path, 1).at == 25 * HOUR
    current = load_current_plan(PlannerBook(path), to_send=True)
    assert (current.tabs.is_expired, bool(current.warnings), work_at_risk(PlannerBook(path)) is None) == (is_past,) * 3
    assert not current.inputs_changed
    assert write_next_day(path, tmp_path / "next.xlsx")[0].plan_date == date.today()


def test_a_new_plan_after_midnight_does_not_drop_the_night_in_silence(tmp_path, monkeypatch):
    path = night(tmp_path, YESTERDAY)
    set_clock(monkeypatch, 1)
    assert work_at_risk(PlannerBook(path)) is None
    type_in(path, "Settings", B2=None)
    assert "night shift is still at work" in keep_earlier_plan(PlannerBook(path))[0].message


def test_a_team_reports_times_across_midnight():
    stop = ReportedStop(job="C1", number=1, outcome="done", start=23 * HOUR, end=HOUR, place="A1")
    assert with_sound_times(stop, 22 * HOUR, STEADY_CLOCK, Log()) == stop


def test_a_reply_may_mark_its_times_as_the_route_does():
    [report] = read_reply("[2099-01-05 T1]\n[1. C1] Done 01:00+1-02:00+1 new cable", "", "", None, Log())
    assert [(stop.start, stop.end, stop.remark) for stop in report.stops] == [(HOUR, 2 * HOUR, "new cable")]


def test_a_break_after_midnight_ends_the_quoted_stop_above_it():
    text = "> 1. 01:00+1 to 01:40+1 · C1\n> 02:00+1 Break, 30 min\ndone"
    assert read_reply(text, "[2099-01-05 T1]", "", None, Log()) == []


def test_history_keeps_several_windows(tmp_path):
    type_in(path := night(tmp_path, date(2015, 1, 5)), "Settings", A4="Unreported jobs", B4="done")
    write_next_day(path, tmp_path / "next.xlsx")
    header, *visits = load_workbook(tmp_path / "next.xlsx")["Visit history"].values
    assert [visit[header.index("Windows")] for visit in visits] == [None, None, "03:00-04:00, 05:00-05:30"]


def test_an_import_replaces_one_window_by_several_and_back(tmp_path):
    book = write_book(tmp_path / "day.xlsx", small_day())
    for cell, expected in [
        ("09:00-11:00", (time(9), time(11), None)),
        ("14h-16h / 8h-10h", (None, None, "08:00-10:00, 14:00-16:00")),
        ("after 13:00", (time(13), None, None)),
    ]:
        bring(book, f"ID,Windows\nC1,{cell}\n")
        assert tuple(map(rows(book)[0].get, ("Earliest", "Latest", "Windows"))) == expected
        assert len(read_day(book).problem.customers[0].windows) == (2 if expected[2] else 0)
