"""The tab To ask: what it offers, and what each answer does."""

from datetime import datetime

import pytest
from openpyxl import load_workbook

from mdvrp_xl.presentation.style import RED
from tests.office import MONDAY
from tests.planned import type_in
from tests.standing import FRIDAY, THURSDAY, TUESDAY, WEDNESDAY, Standing, held, job, planned
from tests.to_ask import answer, answer_group, asked

J1, J2, J3, J4 = job(1), job(2), job(3), job(4, "T2")


def unconfirmed(folder, first=J1, **settings):
    """It is Tuesday. T1 was sent to J1, J2 and J3, and T2 to J4."""
    office = Standing(folder, [first, J2, J3, J4], **settings)
    office.work()
    office.close()
    return office


def to_rebook(folder, first=J1):
    office = Standing(folder, [first | {"Visit date": MONDAY, "Earliest": "13:00", "Latest": "15:00"}, J2])
    office.work()
    office.report(MONDAY, "T1", J1="Failed, customer absent", J2="Not visited")
    office.close()
    return office


def gone(folder, first=J1):
    office = Standing(folder)
    office.bring(first, J2, J3)
    office.bring(J2, J3)
    return office


def conflict(folder, first=J1):
    office = Standing(folder)
    office.bring(first | {"Visit date": TUESDAY}, J2)
    office.type_in("Customers", "J1", "Visit date", THURSDAY)
    office.bring(first | {"Visit date": FRIDAY}, J2)
    return office


def older(folder, first=J1):
    office = Standing(folder)
    office.bring(first | {"Visit date": THURSDAY}, J2)
    office.bring(first | {"Visit date": FRIDAY}, J2, saved=-1)
    return office


def lagging(folder, first=J1):
    office = Standing(folder)
    office.bring(first)
    office.work()
    office.report(MONDAY, "T1", J1="Done")
    office.go_to(WEDNESDAY)
    office.bring(first, J2)
    return office


@pytest.mark.parametrize(
    ("word", "is_planned", "visits"),
    [
        ("Done", False, [("J1", MONDAY, "T1", "Done")]),
        ("Failed", True, [("J1", MONDAY, "T1", "Failed")]),
        ("Not visited", True, []),
        ("Already done", False, [("J1", MONDAY, "", "Done")]),
        ("Cancelled", False, [("J1", MONDAY, "T1", "Cancelled")]),
    ],
)
def test_an_answer_settles_its_own_job_and_no_other(tmp_path, word, is_planned, visits):
    office = unconfirmed(tmp_path)
    assert word in asked(office.path)[0].choices
    answer(office.path, "J1", word)
    for _ in range(2):
        plan = office.plan()
        assert (planned(plan), office.visits()) == (["J1"] * is_planned, visits)
        assert sorted(held(plan)) == office.asked() == ["J2", "J3", "J4"]


def test_one_answer_settles_a_teams_day_but_for_the_jobs_that_have_their_own(tmp_path):
    office = unconfirmed(tmp_path)
    answer_group(office.path, "J1", "Done")
    answer(office.path, "J2", "Not visited")
    assert (planned(office.plan()), office.asked()) == (["J2"], ["J4"])
    assert office.visits() == [("J1", MONDAY, "T1", "Done"), ("J3", MONDAY, "T1", "Done")]


@pytest.mark.parametrize("command", ["import", "next-day", "replan"])
def test_every_command_that_moves_on_takes_the_answers(tmp_path, command):
    office = unconfirmed(tmp_path)
    office.plan()
    answer_group(office.path, "J1", "Done")
    office.bring(job(5)) if command == "import" else office.command(command, *["--at", "09:00"] * (command == "replan"))
    assert (office.asked(), [visit[0] for visit in office.visits()]) == (["J4"], ["J1", "J2", "J3"])


def test_an_answer_does_not_count_again_for_the_next_visit(tmp_path):
    office = unconfirmed(tmp_path)
    answer_group(office.path, "J1", "Not visited")
    office.work()
    office.close()
    assert held(office.plan()) == dict.fromkeys(("J1", "J2", "J3", "J4"), "unconfirmed")
    assert [str(TUESDAY) in row.heading for row in asked(office.path)] == [True, True, True, False]


@pytest.mark.parametrize("language", ["fr", "ar"])
def test_the_tab_is_in_the_workbooks_language_and_its_answers_are_read(tmp_path, language):
    office = unconfirmed(tmp_path, Language=language)
    first = asked(office.path)[0]
    done, _failed, not_visited, *_rest = first.choices
    assert not {"Done", "Failed", "Not visited", "Already done", "Cancelled"} & set(first.choices)
    assert len(set(first.choices)) == 5 and "what became" not in first.heading
    answer_group(office.path, "J1", done)
    answer(office.path, "J2", not_visited)
    plan = office.plan()
    assert (planned(plan), held(plan)) == (["J2"], {"J4": "unconfirmed"})


@pytest.mark.parametrize("word", ["perhaps", "Done?", "Done nothing", "Keep mine", 1])
@pytest.mark.parametrize("is_for_the_group", [False, True])
def test_an_answer_that_is_not_on_offer_is_refused_by_its_cell(tmp_path, word, is_for_the_group):
    office = unconfirmed(tmp_path)
    cell = asked(office.path)[0].group_cell if is_for_the_group else asked(office.path)[0].cell
    type_in(office.path, "To ask", **{cell: word})
    for command in ("run", "next-day", "check"):
        refusal = office.refusal(command)
        assert refusal.count(f"!{cell}:") == 1 and "To ask" in refusal and "Not visited" in refusal


@pytest.mark.parametrize("case", [to_rebook, gone])
@pytest.mark.parametrize("word", ["Open", "Cancelled"])
def test_a_job_that_waits_is_opened_or_cancelled(tmp_path, case, word):
    office = case(tmp_path)
    answer(office.path, "J1", word)
    plan = office.plan()
    assert ("J1" in planned(plan), held(plan), office.asked()) == (word == "Open", {}, [])
    office.close()
    assert ("J1" in office.jobs()) == (word == "Open")


def test_a_gone_job_that_was_opened_is_not_asked_about_again(tmp_path):
    office = gone(tmp_path)
    answer(office.path, "J1", "Open")
    office.bring(J2, J3, J4)
    assert (office.asked(), planned(office.plan())) == ([], ["J1", "J2", "J3", "J4"])


@pytest.mark.parametrize("case", [conflict, older])
@pytest.mark.parametrize(("word", "day"), [("Keep mine", THURSDAY), ("Take the export's", FRIDAY)])
def test_a_conflict_shows_both_values_and_is_settled_for_good(tmp_path, case, word, day):
    office = case(tmp_path)
    (row,) = asked(office.path)
    assert str(THURSDAY) in row.known and str(FRIDAY) in row.known
    answer(office.path, "J1", word)
    assert office.plan()["held"] == [{"customer": "J1", "reason": "visit_date", "date": str(day)}]
    office.bring(J1 | {"Visit date": FRIDAY if case is conflict else THURSDAY}, J2)
    assert (office.jobs()["J1"]["Visit date"], office.asked()) == (datetime(*day.timetuple()[:3]), [])


@pytest.mark.parametrize(("word", "jobs"), [("Stays closed", ["J2"]), ("Open", ["J1", "J2"])])
def test_a_job_that_lags_in_the_export_stays_closed_or_gets_another_visit(tmp_path, word, jobs):
    office = lagging(tmp_path)
    answer(office.path, "J1", word)
    office.plan()
    office.bring(J1, J2)
    assert (planned(office.plan()), office.asked()) == (jobs, [])
    assert office.visits() == [("J1", MONDAY, "T1", "Done")]


@pytest.mark.parametrize("case", [unconfirmed, to_rebook, gone, conflict, older, lagging])
@pytest.mark.parametrize("priority", ["Yes", "No"])
def test_a_priority_job_on_the_tab_makes_summary_red(tmp_path, case, priority):
    office = case(tmp_path, J1 | {"Priority": priority})
    office.plan()
    assert "J1" in office.asked()
    top = [cell for row in load_workbook(office.path)["Summary"]["A1:A5"] for cell in row if cell.value]
    assert any(str(cell.fill.fgColor.rgb).endswith(RED) for cell in top) == (priority == "Yes")
