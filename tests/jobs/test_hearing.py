import pytest

from mdvrp_xl.jobs.hearing import adopt_history, hear_history, hear_plan, hear_the_day, hear_word
from mdvrp_xl.model.history import PastVisit
from tests.jobs.said import MONDAY, TUESDAY, exported, history, job_of, reported, ruled, sent, standing


def visits(job):
    return [(visit.day, visit.team, visit.word) for visit in job.life.attempts]


@pytest.mark.parametrize(
    ("team", "expected"), [("T1", [(MONDAY, "T1", None)]), ("T2", [(MONDAY, "T2", None)]), (None, [])]
)
def test_a_visit_that_nobody_spoke_of_follows_the_plan(team, expected):
    job = job_of(sent(over=False))
    hear_plan(job, MONDAY, team, is_ahead=True, is_new=True)
    assert visits(job) == expected


def test_a_visit_that_was_reported_stays_when_another_team_is_sent():
    job = job_of(sent(over=False), reported("failed"))
    hear_plan(job, MONDAY, "T2", is_ahead=True, is_new=True)
    assert visits(job) == [(MONDAY, "T1", "failed"), (MONDAY, "T2", None)]


def test_no_team_is_sent_to_a_closed_job():
    job = job_of(ruled("cancelled"))
    hear_plan(job, TUESDAY, "T1", is_ahead=True)
    assert visits(job) == []


@pytest.mark.parametrize(
    ("typed", "expected", "rows"),
    [
        (None, "unconfirmed", []),
        ("done", "closed", [(MONDAY, "T1", "done")]),
        ("cancelled", "closed", [(MONDAY, "T1", "cancelled")]),
        ("failed", "open", [(MONDAY, "T1", "failed")]),
        ("open", "open", []),
        ("on hold", "on_hold", []),
    ],
)
def test_a_status_typed_the_next_day_is_about_the_visit_in_question_and_is_heard_once(typed, expected, rows):
    job = job_of(sent())
    job.in_customers = typed
    hear_the_day(job, TUESDAY)
    said = job.known.said
    hear_the_day(job, TUESDAY)
    assert (standing(job), history(job), job.known.said) == (expected, rows, said)


def test_a_status_that_was_there_before_says_nothing():
    job = job_of(sent(), status="open")
    hear_the_day(job, TUESDAY)
    assert standing(job) == "unconfirmed"


def test_clearing_done_takes_it_back():
    job = job_of(ruled("done"), status="done")
    job.in_customers = None
    hear_the_day(job, TUESDAY)
    assert (standing(job), history(job)) == ("open", [])


def test_done_with_no_visit_is_to_no_teams_credit():
    hear_word(job := job_of(exported("gone")), "done", None, TUESDAY)
    assert history(job) == [(TUESDAY, "", "done")]


def test_a_job_from_before_the_register_has_the_life_that_its_history_tells():
    past = [PastVisit(MONDAY, "1", "failed", team="T1"), PastVisit(TUESDAY, "1", "done", team="T2", assumed=True)]
    adopt_history(job := job_of(), past)
    assert history(job) == [(MONDAY, "T1", "failed"), (TUESDAY, "T2", "done")]
    assert job.life.closing and not job.life.is_closed_for_sure


@pytest.mark.parametrize(("name", "expected"), [("Bakery", "open"), ("School", "closed")])
def test_a_corrected_outcome_is_heard_only_from_the_jobs_own_row(name, expected):
    job = job_of(sent(), reported("done"))
    job.note(facts=job.facts, logged=tuple(job.life.entries.values()))
    job.facts = job.facts._replace(address="Bakery Lane")
    hear_history(job, [PastVisit(MONDAY, "1", "failed", team="T1", name=name, address=f"{name} Lane")])
    assert standing(job) == expected
