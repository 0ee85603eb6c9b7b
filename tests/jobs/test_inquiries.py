from datetime import timedelta

import pytest

from mdvrp_xl.jobs.inquiries import hear_reply, inquiries_about
from mdvrp_xl.jobs.register import Conflict, Ticket
from mdvrp_xl.jobs.statements import Appointment
from mdvrp_xl.model.calendar import Absence, OfficeCalendar
from mdvrp_xl.model.inquiry import REPLIES
from tests.jobs.said import FRIDAY, MONDAY, TUESDAY, exported, job_of, reported, sent, standing

CALENDAR = OfficeCalendar()
SAID = {
    "unconfirmed": [sent()],
    "rebook": [sent(appointment=Appointment(MONDAY)), reported("failed")],
    "gone": [exported("gone")],
    "lagging": [exported("open"), sent(), reported("done")],
}


def kinds(job):
    return [inquiry.kind for inquiry in inquiries_about(job, CALENDAR)]


@pytest.mark.parametrize(("kind", "reply"), [(kind, reply) for kind in SAID for reply in REPLIES[kind]])
def test_every_answer_on_offer_ends_its_question(kind, reply):
    job = job_of(*SAID[kind], today=FRIDAY, ticket=Ticket(None, "n", {}, seen=FRIDAY))
    (inquiry,) = inquiries_about(job, CALENDAR)
    hear_reply(job, inquiry, reply, FRIDAY)
    assert (inquiry.kind, kinds(job)) == (kind, [])
    assert standing(job) == ("open" if reply in ("open", "failed", "not_visited") else "closed")


def test_a_question_has_the_team_the_day_and_what_was_said():
    (inquiry,) = inquiries_about(job_of(sent(), reported("unclear", remark="will go tomorrow")), CALENDAR)
    assert (inquiry.group, inquiry.remark) == (("unconfirmed", "T1", MONDAY), "will go tomorrow")


@pytest.mark.parametrize(
    ("closed", "days", "expected"),
    [(MONDAY, 1, []), (MONDAY, 2, ["lagging"]), (FRIDAY, 3, []), (FRIDAY, 4, ["lagging"])],
)
def test_the_export_may_lag_for_two_working_days(closed, days, expected):
    ticket = Ticket(None, "n", {}, seen=closed + timedelta(days))
    assert kinds(job_of(exported("open"), sent(closed), reported("done", closed), ticket=ticket)) == expected


def test_a_holiday_is_no_day_of_that_lag():
    ticket = Ticket(None, "n", {}, seen=MONDAY + timedelta(2))
    job = job_of(exported("open"), sent(), reported("done"), ticket=ticket)
    assert kinds(job) == ["lagging"]
    assert not list(inquiries_about(job, OfficeCalendar(holidays=(Absence("", TUESDAY, TUESDAY),))))


def test_each_conflict_is_a_question_of_its_own_while_the_job_is_open():
    ticket = Ticket(None, "n", {}, conflicts={"phone": Conflict("a", {}), "notes": Conflict("b", {}, is_older=True)})
    assert kinds(job_of(sent(), ticket=ticket)) == ["unconfirmed", "conflict", "older"]
    assert kinds(job_of(sent(), reported("done"), ticket=ticket)) == []


def test_nothing_is_asked_about_todays_plan_or_a_deleted_row():
    assert kinds(job_of(sent(TUESDAY, over=False))) == kinds(job_of(sent(), left=TUESDAY)) == []
