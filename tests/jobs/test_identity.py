import random
from datetime import date, datetime

import pytest

from mdvrp_xl.jobs.identity import details_of, identify, is_later_job, is_same_job, own_visits, signature_of
from mdvrp_xl.jobs.register import JobFacts, KnownJob, KnownJobs
from mdvrp_xl.model.history import PastVisit

MONDAY, TUESDAY = datetime(2026, 3, 2, 9), datetime(2026, 3, 3, 9)
BAKERY, SCHOOL = JobFacts("1", "Bakery", row=2), JobFacts("2", "School", row=3)


def with_standing(rows):
    return [(row, "open") if isinstance(row, JobFacts) else row for row in rows]


def keys(before, after):
    """The keys of the rows `after`, where those `before` had 1, 2 and so on. A row is open unless it says otherwise."""
    known = [
        KnownJob(key, facts.id, standing, signature_of(facts), details_of(facts), facts.row)
        for key, (facts, standing) in enumerate(with_standing(before), 1)
    ]
    return [job.key for job in identify(with_standing(after), KnownJobs(tuple(known), len(known)))]


@pytest.mark.parametrize(
    ("after", "expected"),
    [
        ([SCHOOL._replace(row=2), BAKERY._replace(row=3)], [2, 1]),
        ([SCHOOL._replace(row=2)], [2]),
        ([BAKERY._replace(name="Bakery Rose"), SCHOOL._replace(id="002")], [1, 2]),
        ([BAKERY._replace(id="T-1"), SCHOOL], [1, 2]),
        ([BAKERY._replace(id="2"), SCHOOL._replace(id="1")], [1, 2]),
        ([SCHOOL._replace(row=2), JobFacts("3", "Clinic", row=3)], [2, 3]),
        ([SCHOOL._replace(row=2), BAKERY._replace(id="3", row=3)], [2, 3]),
        ([BAKERY._replace(id="3", work="Leak"), SCHOOL], [3, 2]),
    ],
    ids=["sorted", "deleted", "corrected", "new ID", "swapped IDs", "new job", "the customer's next job", "other work"],
)
def test_a_job_keeps_its_key_and_no_other_job_gets_it(after, expected):
    assert keys([BAKERY, SCHOOL], after) == expected


def test_reported_lets_a_job_lose_its_id_and_its_row_at_once():
    ticket = BAKERY._replace(reported=MONDAY)
    assert keys([ticket], [ticket._replace(id="9", row=40)]) == [1]
    assert keys([ticket], [ticket._replace(id="9", reported=TUESDAY)]) == [2]


def test_a_row_is_no_other_job_renamed_unless_that_is_certain():
    assert keys([JobFacts("1", row=2)], [JobFacts("9", row=2)]) == [2]
    assert keys([(BAKERY, "closed")], [BAKERY._replace(id="9")]) == [2]
    assert keys([BAKERY], [BAKERY._replace(id="")]) == [2]
    assert keys([BAKERY], [BAKERY._replace(id="8"), BAKERY._replace(id="9", row=3)]) == [2, 3]


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        (["open"], ["closed", "open"], [1, 2]),
        (["closed", "open"], ["open", "closed"], [2, 1]),
        (["closed", "open"], ["closed"], [1]),
        (["held", "open"], ["open", "held"], [2, 1]),
        (["closed"], ["open"], [1]),
    ],
)
def test_rows_that_differ_only_in_standing(before, after, expected):
    assert keys([(BAKERY, standing) for standing in before], [(BAKERY, standing) for standing in after]) == expected


@pytest.mark.parametrize("standing", ["open", "closed"])
def test_a_remark_does_not_hand_the_job_to_a_copy_of_its_row(standing):
    assert keys([BAKERY], [(BAKERY._replace(work="Needs a second visit"), standing), BAKERY._replace(row=3)]) == [1, 2]


def test_two_held_jobs_of_one_id_are_told_apart_by_their_work():
    leak, meter = ((BAKERY._replace(work=work), "held") for work in ("Leak", "Meter"))
    assert keys([leak, meter], [meter, leak]) == [2, 1]


@pytest.mark.parametrize("seed", range(20))
def test_keys_survive_any_mix_of_sorting_deleting_adding_and_renumbering(seed):
    dice = random.Random(seed)
    before = [JobFacts(str(n), f"Customer {n}", reported=MONDAY, row=n) for n in range(1, 13)]
    kept = dice.sample(range(12), 9)
    ids = dice.sample(range(1, 20), 9)
    after = [before[at]._replace(id=str(id_), row=row) for row, (at, id_) in enumerate(zip(kept, ids, strict=True))]
    assert keys(before, [*after, JobFacts("99", "New", reported=MONDAY)]) == [*(at + 1 for at in kept), 13]


def test_what_only_one_of_two_has_decides_nothing():
    assert is_same_job(BAKERY._replace(address="1 High St", reported=MONDAY), BAKERY._replace(name="BAKERY"))
    assert not is_same_job(BAKERY, SCHOOL)
    assert not is_same_job(BAKERY._replace(reported=MONDAY), BAKERY._replace(reported=TUESDAY))
    assert not is_same_job(JobFacts("1", position=(36, 7)), JobFacts("1", position=(36.01, 7)))


def test_a_job_with_a_later_date_is_not_the_one_that_was_closed():
    done, booked = PastVisit(MONDAY.date(), "1", "done", name="Bakery"), BAKERY._replace(visit_date=date(2026, 3, 9))
    assert own_visits(BAKERY, [done]) == [done] and own_visits(booked, [done]) == []
    assert not is_later_job(booked, done._replace(visit_date=booked.visit_date), done.day)
