from dataclasses import replace
from datetime import timedelta

import pytest

from mdvrp_xl.i18n import in_language, languages
from mdvrp_xl.model.day import BadRow, HeldJob
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.job_state import Hold
from mdvrp_xl.model.notes import NoEditsNote
from mdvrp_xl.model.plan import TeamProgress, Visit
from mdvrp_xl.model.problem import Team
from mdvrp_xl.model.units import HOUR
from mdvrp_xl.output import render_report
from mdvrp_xl.presentation.plan_result import as_result
from mdvrp_xl.presentation.style import PALE_AMBER, PALE_GREEN, RED
from mdvrp_xl.review.report import review
from tests.reports import TODAY, customer, day_of, rows

OVERDUE = {"due": TODAY - timedelta(2), "due_today": True, "overdue": True}


def colour(book):
    return book["Summary"]["A1"].fill.fgColor.rgb[2:]


def decided(book):
    """Each line of the decisions, with the row that its link leads to."""
    found = {}
    for row in book["Summary"]:
        if link := row[7].hyperlink:
            tab, cell = link.location.split("!")
            found[row[0].value] = rows(book[tab.strip("'")])[int(cell[1:]) - 1]
    return found


def bad_day():
    jobs = [customer(1, priority=True), customer(2, earliest=9 * HOUR), customer(3, **OVERDUE)]
    jobs += [customer(4, due=TODAY, due_today=True), customer(5, latest=8 * HOUR), customer(6, service=8 * HOUR)]
    jobs += [customer(7, service=7 * HOUR + 2400, priority=True), customer(8)]
    skipped = BadRow("C9", False, (Diagnostic("Not a number.", "Customers", "E9"),), "Mill")
    teams = [Team("T1", 0), Team("T2", 0, overtime=HOUR), Team("T3", 0)]
    day = day_of(jobs, teams, bad_rows=(skipped,), warnings=(Diagnostic("Hidden rows."),))
    return review(day, ((4,), (5,), (6,)))


def test_a_day_with_overdue_jobs_and_idle_teams_is_not_green():
    jobs = [customer(n, service=300, **OVERDUE) for n in range(31)]
    teams = [*(Team(f"T{n}", 0, name=f"Van {n}") for n in range(5)), Team("Off", 0, available=False)]
    book = render_report(review(day_of(jobs, teams), (tuple(range(16)), tuple(range(16, 31)), (), (), (), ())))
    assert book["Summary"]["A1"].value == "2 points need your decision.\n31 of 31 customers planned on 2 teams."
    assert colour(book) == PALE_AMBER
    assert {line: row[0] for line, row in decided(book).items()} == {
        "31 planned jobs are already overdue.": "Name 0",
        "3 teams have no work.": "T2 (Van 2)",
    }
    assert {job.name for job in jobs} <= {row[0] for row in rows(book["Summary"])}


def test_green_is_for_a_day_with_nothing_to_decide():
    day = day_of([customer(1, due=TODAY, due_today=True)], 1, held=(HeldJob("C8", Hold("on_hold"), True, "Mill"),))
    book = render_report(review(day, ((0,),)))
    assert (colour(book), decided(book)) == (PALE_GREEN, {})
    assert ["Mill", "C8", "Yes", "On hold"] in [[cell for cell in row if cell] for row in rows(book["Summary"])]
    warned = render_report(review(replace(day, warnings=(Diagnostic("Hidden rows."),)), ((0,),)))
    assert colour(warned) == PALE_AMBER


def test_an_overdue_job_that_is_done_needs_no_decision():
    team = Team("T1", 0, progress=TeamProgress((Visit(0, 30000, 30000, 31800),), 32000))
    assert colour(render_report(review(day_of([customer(1, status="done", **OVERDUE)], [team]), ((0,),)))) == PALE_GREEN


def test_each_decision_links_to_the_first_name_behind_it():
    book = render_report(bad_day())
    expected = {
        "1 priority customer is not planned.": "Name 1",
        "The routes break 1 rule. Correct Routes.": "Rule broken",
        "1 appointment is not planned. Phone the customer.": "Name 2",
        "1 overdue job is not planned.": "Name 3",
        "1 job due today is not planned.": "Name 4",
        "1 row of Customers has a fault and was skipped.": "Mill",
        "1 other customer is not planned.": "Name 8",
        "1 appointment may not be kept.": "Name 5",
        "1 team works overtime.": "T2: 20 min overtime after 16:00, of 60 allowed.",
        "There is 1 warning to read.": "Hidden rows.",
    }
    found = decided(book)
    assert list(found) == list(expected) and colour(book) == RED
    assert all(name in found[line] for line, name in expected.items())


@pytest.mark.parametrize("code", languages()[1:])
def test_figures_links_and_json_keys_are_the_same_in_every_language(code):
    report = replace(bad_day(), notes=(NoEditsNote(False),))
    english = render_report(report)
    with in_language(code):
        book, notes = render_report(report), as_result(report)["notes"]
    for cell in (f"{column}{row}" for column in "BCDI" for row in range(6, 10)):
        assert book["Summary"][cell].value == english["Summary"][cell].value
    assert len(decided(book)) == len(decided(english)) and not decided(book).keys() & decided(english).keys()
    assert list(notes) == ["No new edits in Routes"] and notes != as_result(report)["notes"]


def test_a_broken_rule_names_the_team_and_the_customer():
    day = day_of([customer(1, skills=frozenset({"fibre"}))], [Team("T1", 0, name="Blue van")])
    book = render_report(review(day, ((0,),)))
    for tab in ("Summary", "Checks"):
        assert any("T1 (Blue van) lacks the skill fibre for C1 (Name 1)." in row for row in rows(book[tab]))


@pytest.mark.parametrize(("code", "number", "has_dots"), [("fr", "Page &P", True), ("ar", "&P", False)])
def test_arabic_pages_have_a_bare_page_number_and_no_dots_between_facts(code, number, has_dots):
    with in_language(code):
        book = render_report(bad_day())
    assert {sheet.oddFooter.right.text for sheet in book} == {number}
    assert any(" · " in str(row) for sheet in book for row in rows(sheet)) == has_dots
