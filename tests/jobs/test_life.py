import random
from datetime import datetime, timedelta
from itertools import permutations

import pytest

from mdvrp_xl.jobs.day_end import end_day
from mdvrp_xl.jobs.life import follow
from mdvrp_xl.jobs.listing import hear_absence, hear_listing
from mdvrp_xl.jobs.statements import Appointment, DispatcherSaid
from tests.jobs.said import (
    BAKERY,
    MONDAY,
    TUESDAY,
    WEDNESDAY,
    exported,
    history,
    job_of,
    reported,
    ruled,
    sent,
    standing,
)

DONE, FAILED = (MONDAY, "T1", "done"), (MONDAY, "T1", "failed")
NOON, EVENING = datetime(2026, 3, 2, 12), datetime(2026, 3, 2, 18)
AFTERNOON = Appointment(None, "13-15")
LIVES = {
    "nothing said": ([], "open", []),
    "planned for today": ([sent(over=False)], "open", []),
    "no word since": ([sent()], "unconfirmed", []),
    "an unclear word": ([sent(), reported("unclear")], "unconfirmed", []),
    "done": ([sent(), reported("done")], "closed", [DONE]),
    "done, said twice": ([sent(), reported("done"), reported("done")], "closed", [DONE]),
    "failed": ([sent(), reported("failed")], "open", [FAILED]),
    "not visited": ([sent(), reported("open")], "open", []),
    "done by a team that was not sent": ([reported("done")], "unconfirmed", []),
    "closed in the export": ([sent(), exported("done")], "closed", [DONE]),
    "no longer in the export": ([sent(), exported("gone")], "closed", [DONE]),
    "still open in the export": ([sent(), exported("open")], "unconfirmed", []),
    "gone before any visit": ([exported("gone")], "gone", []),
    "gone after a failure": ([sent(), reported("failed"), exported("gone")], "gone", [FAILED]),
    "gone, and back": ([exported("gone"), exported("open")], "open", []),
    "gone, and kept open": ([exported("gone"), ruled("open")], "open", []),
    "the export lags": ([sent(), reported("done"), exported("open")], "closed", [DONE]),
    "closed there, then open": ([sent(), reported("done"), exported("done"), exported("open")], "open", [DONE]),
    "gone there, then open": ([sent(), reported("done"), exported("gone"), exported("open")], "open", [DONE]),
    "back after a new visit": (
        [exported("gone"), ruled("open"), sent(), reported("done"), exported("open")],
        "closed",
        [DONE],
    ),
    "reopened": ([sent(), reported("done"), exported("reopened")], "open", [DONE]),
    "a slip taken back": ([sent(), ruled("done"), ruled("not_closed")], "unconfirmed", []),
    "assumed done": ([sent(assumed="done")], "closed", [DONE]),
    "assumed done, but failed": ([sent(assumed="done"), reported("failed")], "open", [FAILED]),
    "assumed done, but open there": ([sent(assumed="done"), exported("open")], "unconfirmed", [DONE]),
    "assumed open": ([sent(assumed="again")], "open", []),
    "a failed appointment": ([sent(appointment=AFTERNOON), reported("failed")], "rebook", [FAILED]),
    "the same, opened": ([sent(appointment=AFTERNOON), reported("failed"), ruled("open")], "open", [FAILED]),
    "the newer report": ([sent(), reported("done", written=EVENING), reported("open", written=NOON)], "closed", [DONE]),
    "corrected": ([sent(), reported("done"), DispatcherSaid(visit=1, word="failed")], "open", [FAILED]),
    "already done": (
        [sent(assumed="again"), sent(TUESDAY, "T2"), reported("already_done", TUESDAY, "T2")],
        "closed",
        [DONE],
    ),
    "done at the second visit": (
        [sent(), reported("failed"), sent(TUESDAY, "T2"), exported("gone", WEDNESDAY)],
        "closed",
        [FAILED, (TUESDAY, "T2", "done")],
    ),
}


@pytest.mark.parametrize(("said", "expected", "rows"), LIVES.values(), ids=LIVES)
def test_what_follows_from_what_was_said(said, expected, rows):
    job = job_of(*said)
    assert (standing(job), history(job)) == (expected, rows)
    assert follow(reversed(job.known.said)) == job.life


@pytest.mark.parametrize(
    ("booked", "expected"),
    [({"hours": "13-15"}, "rebook"), ({"hours": "08-10"}, "open"), ({"visit_date": TUESDAY}, "open")],
)
def test_only_another_appointment_ends_the_wait(booked, expected):
    assert (
        standing(job_of(sent(appointment=AFTERNOON), reported("failed"), facts=BAKERY._replace(**booked))) == expected
    )


@pytest.mark.parametrize("seed", range(200))
def test_reports_an_export_and_the_days_end_give_one_life_in_any_order(seed):
    dice = random.Random(seed)
    booked, unreported = dice.choice([None, AFTERNOON]), dice.choice(["ask", "ask", "done", "open"])
    before = [exported("open", MONDAY - timedelta(3))]
    before += dice.choice([[], [sent(MONDAY - timedelta(3), "T2"), reported("failed", MONDAY - timedelta(3), "T2")]])
    words = dice.choices(["done", "failed", "open", "already_done", "unclear"], k=dice.randint(1, 2))
    listing = dice.choice(["open", "done", "cancelled", "gone"])

    def export(job):
        if listing == "gone":
            hear_absence(job, "ask", is_whole=True)
        else:
            hear_listing(job, listing, has_changed=listing != "open", has_base=True)

    def report(word, written):
        return lambda job: job.hear(reported(word, written=written))

    events = [export, lambda job: end_day(job, MONDAY, unreported), *map(report, words, (NOON, EVENING))]
    lives = set()
    for order in permutations(events):
        job = job_of(*before, sent(over=False, appointment=booked))
        for event in order:
            event(job)
        lives.add((standing(job), *history(job)))
    assert len(lives) == 1, (booked, unreported, words, listing, lives)
