import math
import re
import subprocess
from dataclasses import replace
from datetime import time, timedelta
from io import BytesIO

import pytest
from openpyxl import load_workbook

from mdvrp_xl import i18n
from mdvrp_xl.model.day import BadRow
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.plan import Score, StageResult, TeamProgress, Visit
from mdvrp_xl.model.problem import BreakRule, Team
from mdvrp_xl.model.units import HOUR
from mdvrp_xl.output import render_diagnostics, render_report
from mdvrp_xl.output.page import new_book
from mdvrp_xl.output.route_map import add_map
from mdvrp_xl.review.report import review
from mdvrp_xl.workbook.results import RESULT_TABS
from mdvrp_xl.xlsx.writer import as_file
from tests.ooxml import assert_valid, resaved
from tests.outside import program
from tests.reports import AWKWARD_IDS, AWKWARD_NAMES, TODAY, Bracketed, customer, day_of, rows, small_report, text_of


def tabs(report):
    return load_workbook(BytesIO(as_file(render_report(report))))


@pytest.fixture
def notes(monkeypatch):
    """The sentences under each title on Summary."""
    texts = {}
    monkeypatch.setattr("mdvrp_xl.output.summary.note_texts", lambda report: texts)
    return texts


def record(sheet, row):
    return dict(zip(rows(sheet)[0], rows(sheet)[row], strict=True))


def test_routes_is_one_flat_table_with_the_times_of_the_plan():
    book = tabs(small_report())
    assert book.sheetnames == list(RESULT_TABS)
    assert [row[:3] for row in rows(book["Routes"])] == [
        ("Team", "Stop", "Customer"),
        *(("T1", 1, "C1"), ("T1", 2, "C2"), ("T2", 1, "C3")),
    ]
    second = record(book["Routes"], 2)
    assert [second[key] for key in ("Start", "Leave", "Travel (min)", "km")] == [time(8, 50), time(9, 20), 10, 5]


def test_the_figures_stand_in_the_same_cells_whatever_else_is_said(notes):
    plain = small_report()
    for report in (plain, replace(plain, rests_on_estimates=True)):
        summary = tabs(report)["Summary"]
        notes["Help"] = ["a", "b"]
        assert summary["A1"].value == "1 point needs your decision.\n3 of 4 customers planned on 2 teams."
        assert [summary[cell].value for cell in ("B6", "C6", "I6", "I7", "I8", "I9")] == [3, 4, 50, 90, 140, 25]


def test_a_missed_priority_customer_is_the_first_thing_and_red():
    first = tabs(review(day_of([customer(1), customer(2, priority=True)]), ((0,), ())))["Summary"]["A1"]
    assert "\n1 priority customer NOT planned (Name 2)" in first.value
    assert first.fill.fgColor.rgb == "FFC00000"


def test_a_broken_rule_shows_wherever_the_route_does():
    book = tabs(review(day_of([customer(1), customer(2, latest=8 * HOUR)]), ((0, 1), ())))
    assert "\n1 rule broken" in book["Summary"]["A1"].value
    for name, job in (("Summary", "C2 (Name 2)"), ("Routes", "C2"), ("Route sheets", "C2"), ("Checks", "C2 (Name 2)")):
        assert f"T1 starts {job} at 08:50, after its latest time" in text_of(book[name])
    assert book["Checks"]["B4"].hyperlink.location == "'Routes'!A3"


def test_unserved_tells_proof_from_failure_and_gives_remedies(monkeypatch):
    monkeypatch.setattr("mdvrp_xl.output.unserved.remedy_text", lambda problem, job: f"Help {job.id}")
    skipped = BadRow("C9", True, (Diagnostic("Not a number.", "Customers", "E9"),), "Mill")
    day = day_of([customer(1, skills=frozenset({"fibre"})), customer(2)], bad_rows=(skipped,))
    book = tabs(review(day, ((), ())))
    shown = [record(book["Unserved"], row) for row in (1, 2, 3)]
    assert [(r["Name"], r["Reason"], r["Impossible today"]) for r in shown] == [
        ("Mill", "Row skipped", "No"),
        ("Name 1", "Skill lacking", "Yes"),
        ("Name 2", "No room", "No"),
    ]
    assert [r["What would help"] for r in shown] == ["Help C9", "Help C1", "Help C2"]
    assert rows(book["Checks"])[3] == ("Row skipped", "Customers!E9", "Not a number.")


def test_unserved_lists_those_to_phone_after_the_priority_customers():
    jobs = [customer(1), customer(2, important=True), customer(3, due=TODAY, due_today=True)]
    jobs += [customer(4, earliest=9 * 3600, latest=10 * 3600), customer(5, priority=True)]
    fault, booked = Diagnostic("Not a number.", "Customers", "E9"), customer(9, has_visit_date=True, phone="0555")
    book = tabs(review(day_of(jobs, bad_rows=(BadRow("C9", False, (fault,), job=booked),)), ((), ())))
    shown = [record(book["Unserved"], row) for row in range(1, 7)]
    assert [(r["Customer"], r.get("Appointment"), r.get("Important")) for r in shown] == [
        ("C5", None, None),
        ("C4", "Phone the customer\nStart 09:00 to 10:00", None),
        ("C9", "Phone the customer\nToday, any time", None),
        ("C3", None, None),
        ("C2", None, "Yes"),
        ("C1", None, None),
    ]
    assert shown[2]["Phone"] == "0555"


def test_summary_shows_due_jobs_idle_teams_notes_stages_and_estimates(notes):
    jobs = [customer(1, due=TODAY, due_today=True), customer(2, due=TODAY - timedelta(2), due_today=True, overdue=True)]
    day = day_of(jobs, [Team("T1", 0), Team("T2", 0), Team("T3", 0, available=False)], estimated=frozenset({1}))
    stages = [
        StageResult("depot_routing", Score(0, 0, 2, 0, 0, 2, 0, 0, 0), 1),
        StageResult("cross_depot", Score(0, 0, 1, 0, 0, 1, 0, 0, 3000), 1),
    ]
    notes["What would help"] = ["More time"]
    book = tabs(review(day, ((0,), (), ()), stages))
    summary = text_of(book["Summary"])
    for said in ("1 overdue job is not planned.", "Name 1\nC1\nT1", "More time", "Seed 1"):
        assert said in summary
    by_label = {row[0]: row for row in rows(book["Summary"])}
    assert (by_label["T2"][7], by_label["T3"][7], by_label["Moves across depots"][5:7]) == ("Idle", "Off", (1, 50))
    assert "are estimates" in summary and "are estimates" in text_of(book["Route sheets"])
    assert "T2" not in text_of(book["Route sheets"])


def test_the_break_is_a_line_on_the_sheet_but_no_row_of_routes():
    book = tabs(review(day_of(2, break_rule=BreakRule(1800, 8 * HOUR + 2400, 8 * HOUR + 2700)), ((0, 1), ())))
    jobs = [row[2] for row in rows(book["Route sheets"]) if row[2]]
    assert jobs == ["Job", "Leave D1", "C1", "Break, 30 min", "C2", "Back at D1"]
    assert len(rows(book["Routes"])) == 3 and record(book["Routes"], 1)["Remarks"] == "Break after this, at 08:45"


def test_sheet_and_map_follow_a_team_that_starts_and_ends_away_from_its_depot():
    book = render_report(review(day_of(1, [Team("T1", 0, start_at=1, end_at=2)], depots=3), ((0,),)))
    assert [row[2] for row in rows(book["Route sheets"]) if row[2]] == ["Job", "Leave D2", "C1", "Back at D3"]
    east = {
        series.tx.v: [point.v for point in series.xVal.numRef.numCache.pt] for series in book["Map"]._charts[0].series
    }
    assert east["T1"][::2] == east["D2"] + east["D3"]
    assert record(book["Routes"], 1)["Depot"] == "D1"


def test_every_word_on_the_tabs_is_looked_up_in_the_catalogue(monkeypatch):
    monkeypatch.setattr(i18n, "_catalogue", lambda code: Bracketed())
    report = review(day_of([customer(n, name="", due_today=True) for n in (1, 2)]), ((0, 1), ()))
    texts = {line for sheet in tabs(report) for line in text_of(sheet).split("\n")}
    unmarked = {text for text in texts if re.search("[a-z]{2}", text) and not re.search(r"[][]", text)}
    assert not unmarked


def test_a_replan_marks_what_is_behind_the_team():
    visits = tuple(Visit(n, 30000 + 2400 * n, 30000 + 2400 * n, 31800 + 2400 * n) for n in range(3))
    jobs = [customer(1, status="done"), customer(2), customer(3, status="started"), customer(4)]
    book = tabs(review(day_of(jobs, [Team("T1", 0, progress=TeamProgress(visits, visits[-1].leave))]), ((0, 1, 2, 3),)))
    assert [record(book["Routes"], row)["Status"] for row in (1, 2, 3, 4)] == ["Done", "Assumed done", "Started", None]


def test_customers_text_stays_text(tmp_path):
    texts = (*AWKWARD_NAMES, *AWKWARD_IDS)
    jobs = [customer(n, id=text, name=text, address=text, phone=text, notes=text) for n, text in enumerate(texts)]
    jobs.append(customer(99, name="bell\x07", address="x" * 40_000, position=None))
    for plan, names in ((((),), ("Unserved",)), ((tuple(range(len(jobs))),), ("Routes", "Route sheets"))):
        (tmp_path / "day.xlsx").write_bytes(as_file(render_report(review(day_of(jobs, [Team("=T", 0)]), plan))))
        book = load_workbook(tmp_path / "day.xlsx")
        assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type in "fe"]
        for name in names:
            assert set(texts) <= {value for row in rows(book[name]) for value in row}
    assert_valid(tmp_path / "day.xlsx")


def test_each_stop_has_a_map_link_by_position_or_else_by_address():
    jobs = [customer(1, position=(36.5, -7.25)), customer(2, position=None, address="1 Rue d'Alger & #2")]
    sheet = tabs(review(day_of([*jobs, customer(3, position=None)]), ((0, 1, 2), ())))["Route sheets"]
    links = [cell.hyperlink.target.partition("destination=")[2] for row in sheet for cell in row if cell.hyperlink]
    assert links == ["36.500000,-7.250000", "1%20Rue%20d%27Alger%20%26%20%232"]


@pytest.mark.parametrize(
    ("day", "plan", "verdict"),
    [
        (day_of(0), ((), ()), "There are no customers to plan."),
        (day_of(1, [Team("T1", 0, available=False)]), ((),), "0 of 1 customer planned: no team is available."),
        (day_of([customer(1, position=None)], km=False), ((0,), ()), "1 of 1 customer planned on 1 team."),
    ],
)
def test_bare_days_have_all_their_tabs(day, plan, verdict):
    book = tabs(review(day, plan))
    assert (book.sheetnames, book["Summary"]["A1"].value.split("\n")[1]) == (list(RESULT_TABS), verdict)
    assert (book["Summary"]["I9"].value is None) == (day.problem.km is None)


def test_a_kilometre_is_as_long_eastwards_as_northwards():
    corners = [(60, 179.9), (60, -179.9), (60.1, 179.9)]  # at 60° north, a degree east is half a degree north
    day = day_of([customer(n, position=at) for n, at in enumerate(corners)], 1)
    depots = (replace(day.problem.depots[0], position=None),)
    chart = render_report(review(replace(day, problem=replace(day.problem, depots=depots)), ((0, 1, 2),)))[
        "Map"
    ]._charts[0]
    box = chart.layout.manualLayout
    across, up = chart.width * box.w / chart.x_axis.scaling.max, chart.height * box.h / chart.y_axis.scaling.max
    x, y = ([float(p.v) for p in side.numRef.numCache.pt] for side in (chart.series[0].xVal, chart.series[0].yVal))
    assert math.isclose((x[1] - x[0]) * across, (y[2] - y[0]) * up, rel_tol=0.01)
    assert math.isclose(y[2] - y[0], 11.1, rel_tol=0.01)


def test_500_teams_fit_on_the_map():
    add_map(book := new_book(), review(day_of(500, 500, 100), tuple((n,) for n in range(500))))
    series = book["Map"]._charts[0].series
    assert len(series) <= 255
    assert sum(len(line.xVal.numRef.numCache.pt) for line in series) == 500 * 3 + 100


@pytest.mark.slow
def test_each_team_prints_on_its_own_page_and_a_very_long_day_goes_on(tmp_path):
    jobs = [customer(n, service=60, address="Some street", notes="Ring twice") for n in range(43)]
    report = review(day_of(jobs, 3), (tuple(range(3)), tuple(range(3, 18)), tuple(range(18, 43))))
    (tmp_path / "day.xlsx").write_bytes(as_file(render_report(report)))
    pdf = resaved(tmp_path / "day.xlsx", tmp_path, "pdf")
    pages = subprocess.check_output([program("pdftotext"), "-layout", pdf, "-"], encoding="utf-8").split("\f")
    assert [page.split("\n")[0].strip() for page in pages if "Route sheets" in page] == [
        "T1",
        "T2",
        "T3",
        "T3, continued",
    ]


def test_rows_grow_with_their_text_and_a_chart_is_not_cut_by_the_end_of_a_page(notes):
    report = review(day_of([customer(1), customer(2, name="A long name " * 9)]), ((0, 1), ()))
    notes["Changes"] = ["A line"] * 30
    book = tabs(report)
    assert book["Routes"].row_dimensions[3].height > 3 * book["Routes"].row_dimensions[2].height
    (page_break,) = book["Summary"].row_breaks.brk
    assert book["Summary"].cell(page_break.id + 1, 1).value == "Load by team and depot"


def test_findings_link_to_their_cells():
    errors = [Diagnostic("Type a number.", "Jean's jobs", "E2"), Diagnostic("Add this tab.", "Teams")]
    sheet = load_workbook(BytesIO(as_file(render_diagnostics(errors, [Diagnostic("Hidden rows.")]))))["Checks"]
    assert sheet["A1"].value.startswith("2 problems")
    assert (sheet["B4"].hyperlink.location, sheet["B5"].hyperlink) == ("'Jean''s jobs'!E2", None)
    assert rows(sheet)[-1] == ("Warning", None, "Hidden rows.")
