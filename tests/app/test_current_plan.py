from dataclasses import replace

import pytest

from mdvrp_xl.app.current_plan import load_current_plan
from mdvrp_xl.model import notes
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.model.plan import Score, StageResult, TeamProgress, Visit
from mdvrp_xl.model.units import HOUR
from mdvrp_xl.review.remedies import with_remedies
from mdvrp_xl.review.report import review
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.reader import read_day
from mdvrp_xl.xlsx.writer import Block, TabEdit, snapshot, write_tabs
from tests.books import small_day, write_book
from tests.ooxml import resaved
from tests.planned import read_record, save_plan, save_report, type_in

CHANGES = notes.PlanChanges((notes.JobChange("moved", "C1", "T1", "T2", 30000, "due"),), ("T1",), ("T1", "T2"))
NOTES = (
    notes.WhatIfNote(0, 1, 2, 1800),
    notes.EditNote(CHANGES, -1, 60, 0.5),
    notes.NoEditsNote(inputs_changed=True),
    notes.ReplanNote(40000, CHANGES, ("T2",), False, ("C1",), (), (), ("C3",), (notes.Overrun("T1", "C2", 41000),)),
    notes.TextNote("Your edits", ("A sentence",), about_edits=True),
)
ROUTES = {"T1": ["C1", "C2", "C3"], "T2": ["C4"]}


@pytest.fixture
def path(tmp_path):
    path = write_book(tmp_path / "day.xlsx", small_day())
    save_plan(path, ROUTES)
    return path


def test_a_plan_comes_back_whole_also_after_libreoffice(path, tmp_path):
    made = with_remedies(
        review(read_day(path), ((1, 0), (2,)), [StageResult("search", Score(0, 0, 0, 0, 0, 1, 0, 0, 9), 0)])
    )
    made = replace(
        made,
        notes=NOTES,
        warnings=(*made.warnings, Diagnostic("Stopped early")),
    )
    save_report(path, made)
    for book in (path, resaved(path, tmp_path / "calc")):
        saved = load_current_plan(PlannerBook(book))
        assert not saved.tabs.routes.edited
        assert replace(saved.recorded_report(), day=made.day) == made
        assert saved.plan == made.plan
    assert read_record(path).routes["T1"].visits[0].start == 8 * HOUR + 600


@pytest.mark.parametrize(
    ("tab", "cells"),
    [
        ("Customers", {"E2": 31}),
        ("Customers", {"B2": "New name"}),
        ("Customers", {"G1": "Status", "G2": "Cancelled"}),
        ("Teams", {"D1": "Available", "D3": "No"}),
        ("Travel times", {"D2": 11}),
        ("Settings", {"A2": "Break (min)", "B2": 30}),
        ("Settings", {"A2": "Assignment", "B2": "depot"}),
    ],
)
def test_a_change_that_matters_is_noticed(path, tab, cells):
    type_in(path, tab, **cells)
    assert load_current_plan(PlannerBook(path)).inputs_changed


def test_changes_that_do_not_matter_leave_the_plan_standing(path):
    tabs = small_day()
    sorted_anew = [TabEdit(name, [Block(2, 1, tabs[name][:0:-1])]) for name in ("Customers", "Teams", "Depots")]
    write_tabs(snapshot(path), None, edits=sorted_anew)
    type_in(path, "Customers", G1="Status", G2="Open", G3="Done", H1="My own column", H2=5)
    type_in(path, "Teams", C2="other@example.com")
    type_in(path, "Settings", A2="Seed", B2=7, A3="Effort", B3="thorough", A4="Managers", B4="boss@example.com")
    assert load_current_plan(PlannerBook(path)).recorded_report().plan == ((0,), (3, 2, 1))


def test_the_flags_of_the_run_still_hold(path):
    type_in(path, "Customers", E5="soon")
    save_plan(path, {"T1": ["C1"]}, skip_bad_rows=True, assignment="depot", seed=5)
    report = load_current_plan(PlannerBook(path)).recorded_report()
    assert (report.day.problem.assignment, report.day.settings.seed) == ("depot", 5)
    assert [row.id for row in report.day.bad_rows] == ["C4"]


def test_a_replan_keeps_what_each_team_had_behind_it(path):
    type_in(path, "Customers", G1="Status", G2="Done", G5="Done")
    day = read_day(path, keep_done=True)
    behind = TeamProgress((Visit(0, 29400, 29400, 31200),), 11 * HOUR)
    teams = (
        replace(day.problem.teams[0], progress=behind),
        replace(day.problem.teams[1], progress=TeamProgress((), 39600)),
    )
    kept = {"customers": day.problem.customers[:3], "travel": day.problem.travel[:5, :5]}
    made = review(replace(day, problem=replace(day.problem, teams=teams, **kept)), ((0, 2), (1,)))
    save_report(path, made)
    report = load_current_plan(PlannerBook(path)).recorded_report()
    assert (report.schedules, report.day.problem.teams) == (made.schedules, teams)


@pytest.mark.parametrize(
    ("cells", "plan"),
    [
        ({"A3": "t2", "B3": 1}, ((0, 2), (1, 3))),
        ({"A3": "T2", "B3": None}, ((0, 2), (3, 1))),
        ({"B2": 3}, ((1, 2, 0), (3,))),
        ({"B4": 1}, ((2, 0, 1), (3,))),
        ({"B4": "1,5"}, ((0, 2, 1), (3,))),
        ({"C3": None}, ((0, 2), (3,))),
        ({"A6": "T2", "C6": "C1", "C2": None}, ((1, 2), (3, 0))),
    ],
)
def test_edits_of_routes_are_read_as_meant(path, cells, plan):
    type_in(path, "Routes", **cells)
    saved = load_current_plan(PlannerBook(path))
    assert saved.tabs.routes.edited and saved.plan == plan


def test_sorting_routes_or_typing_a_remark_is_no_edit(path):
    type_in(path, "Routes", A3="T2", B3=1, C3="C4", B4=2, C4="C2", A5="T1", B5=3, C5="C3", P3="ring first")
    assert not load_current_plan(PlannerBook(path)).tabs.routes.edited


def test_every_edit_that_makes_no_sense_is_named(path):
    type_in(path, "Routes", A2="T9", B3="first", C4="C99", A5=None)
    saved = load_current_plan(PlannerBook(path))
    with pytest.raises(InputError) as refusal:
        _ = saved.plan
    assert sorted(diagnostic.cell for diagnostic in refusal.value.findings) == ["A2", "A5", "B3", "C4"]
