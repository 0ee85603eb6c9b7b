import pytest

from mdvrp_xl.jobs.listing import hear_absence, hear_listing
from tests.jobs.said import exported, job_of, reported, sent, standing


@pytest.mark.parametrize(
    ("before", "ours", "now", "news"),
    [
        ("open", None, "done", "take"),
        ("open", None, "on hold", "take"),
        ("on hold", "on hold", None, "take"),
        ("open", "on hold", "started", "conflict"),
        ("open", "on hold", "done", "conflict"),
        ("open", "on hold", "on hold", "keep"),
        ("open", "failed", "started", "keep"),
        ("open", "done", "started", "keep"),
        ("open", "done", "cancelled", "keep"),
    ],
)
def test_what_a_changed_status_does_to_ours(before, ours, now, news):
    assert hear_listing(job_of(exported(before), status=ours), now, has_changed=True, has_base=True) == news


@pytest.mark.parametrize(("theirs", "ours"), [("open", "on hold"), ("on hold", None), ("open", "done")])
def test_a_status_that_has_not_changed_says_nothing(theirs, ours):
    job = job_of(exported(theirs), status=ours)
    assert (hear_listing(job, theirs, has_changed=False, has_base=True), len(job.known.said)) == ("keep", 1)


@pytest.mark.parametrize(("may_reopen", "expected"), [(True, "open"), (False, "closed")])
def test_only_its_own_export_reopens_a_ticket_by_listing_it(may_reopen, expected):
    job = job_of(sent(), reported("done"), exported("gone"))
    hear_listing(job, None, has_changed=False, has_base=False, may_reopen=may_reopen)
    assert standing(job) == expected


@pytest.mark.parametrize(
    ("said", "leaving", "is_whole", "expected"),
    [
        ([], "ask", True, "gone"),
        ([], "closed", True, "closed"),
        ([], "closed", False, "gone"),
        ([sent()], "ask", True, "closed"),
        ([sent()], "ask", False, "unconfirmed"),
        ([sent()], "closed", False, "unconfirmed"),
    ],
)
def test_what_an_exports_silence_means(said, leaving, is_whole, expected):
    hear_absence(job := job_of(exported("open"), *said), leaving, is_whole=is_whole)
    assert standing(job) == expected
