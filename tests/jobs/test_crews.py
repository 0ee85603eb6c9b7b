"""What follows from the words of several teams on one visit."""

from itertools import permutations

import pytest

from mdvrp_xl.jobs.statements import DispatcherSaid
from tests.jobs.said import MONDAY, exported, history, job_of, reported, sent, standing

CREW = "T1; T2"


@pytest.mark.parametrize(
    ("words", "expected", "outcomes"),
    [
        (("done",), "closed", ["done"]),
        (("done", "done"), "closed", ["done"]),
        (("done", "already_done"), "closed", ["done"]),
        (("done", "unclear"), "closed", ["done"]),
        (("failed", "open"), "open", ["failed"]),
        (("open", "unclear"), "unconfirmed", []),
        (("done", "failed"), "unconfirmed", []),
        (("done", "open"), "unconfirmed", []),
        (("already_done", "failed"), "unconfirmed", []),
    ],
)
def test_the_order_of_a_crews_reports_does_not_matter(words, expected, outcomes):
    for reports in permutations(reported(word, team=team) for word, team in zip(words, ("T2", "T1"), strict=False)):
        job = job_of(sent(team=CREW), *reports)
        assert (standing(job), history(job)) == (expected, [(MONDAY, CREW, outcome) for outcome in outcomes])


@pytest.mark.parametrize("assumed", ["done", "again"])
def test_nothing_is_assumed_of_a_disputed_visit(assumed):
    job = job_of(sent(team=CREW, assumed=assumed), reported("done"), reported("failed", team="T2"))
    assert standing(job) == "unconfirmed"


@pytest.mark.parametrize("word", [reported("done", team="T2"), DispatcherSaid(visit=1, word="done"), exported("done")])
def test_a_correction_the_dispatcher_or_the_export_settles_a_dispute(word):
    job = job_of(sent(team=CREW), reported("done"), reported("failed", team="T2"), word)
    assert history(job) == [(MONDAY, CREW, "done")]


def test_one_team_cannot_overrule_the_dispatcher_but_the_whole_crew_can():
    job = job_of(sent(team=CREW), DispatcherSaid(visit=1, word="done"), reported("failed"))
    assert standing(job) == "unconfirmed"
    job.hear(reported("failed", team="T2"))
    assert history(job) == [(MONDAY, CREW, "failed")]
