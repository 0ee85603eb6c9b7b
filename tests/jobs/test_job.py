from datetime import date, timedelta

import pytest

from mdvrp_xl.jobs.day_end import fate_of, outcome_of
from mdvrp_xl.jobs.identity import JobFacts
from mdvrp_xl.jobs.job import Job, RecordedVisit, RouteRow, give_visits
from mdvrp_xl.model.day import Fate
from mdvrp_xl.model.history import PastVisit

TODAY, BAKERY = date(2026, 3, 2), JobFacts("1", "Bakery")
VISIT = RecordedVisit(key=1, customer="1", state="planned", signature=BAKERY.signature, arrive=0, start=0, leave=60)


def planned(on_routes=None, in_customers=None, facts=BAKERY, **more):
    job = Job(facts, TODAY, in_customers, key=1, known_id="1", **more)
    give_visits([job], {"T1": [VISIT]}, [RouteRow("T1", 1, "1", status=on_routes)])
    return job


@pytest.mark.parametrize(
    ("on_routes", "in_customers", "state", "fate"),
    [
        (None, None, "planned", Fate.ASSUMED_DONE),
        ("done", None, "done", Fate.FINISHED),
        (None, "cancelled", "cancelled", Fate.FINISHED),
        ("done", "failed", "failed", Fate.FAILED),
        ("failed", "cancelled", "cancelled", Fate.FINISHED),
        ("failed", "on hold", "held", Fate.FAILED),
        ("started", None, "started", Fate.UNFINISHED),
        ("started", "done", "done", Fate.FINISHED),
        ("open", "done", "open", Fate.UNFINISHED),
        (None, "on hold", "held", Fate.HELD),
    ],
)
def test_what_follows_from_the_two_statuses(on_routes, in_customers, state, fate):
    job = planned(on_routes, in_customers)
    assert (job.state, fate_of(job, has_plan=True, team_works=True)) == (state, fate)


@pytest.mark.parametrize(
    ("job", "facts", "fate"),
    [
        (planned(), {"has_plan": False}, Fate.UNPLANNED),
        (planned().off_the_plan(), {}, Fate.UNPLANNED),
        (planned(), {"team_works": False}, Fate.TEAM_OFF),
        (planned(), {"team_works": None}, Fate.TEAM_UNKNOWN),
        (planned(), {"only_done": True}, Fate.UNREPORTED),
        (planned(facts=BAKERY._replace(name="School")), {}, Fate.CHANGED),
        (planned(facts=BAKERY._replace(id="9")), {}, Fate.CHANGED),
        (planned(facts=BAKERY._replace(visit_date=TODAY + timedelta(1))), {}, Fate.HELD),
        (planned(past=PastVisit(TODAY - timedelta(1), "1", "done")), {}, Fate.CLOSED_BEFORE),
    ],
)
def test_when_a_planned_job_is_not_assumed_done(job, facts, fate):
    assert fate_of(job, **{"has_plan": True, "team_works": True} | facts) == fate


def test_a_status_from_before_the_plan_is_no_report():
    assert planned(None, "failed", known_status="failed").state == "planned"


def test_a_job_that_is_held_after_failing_has_failed():
    assert outcome_of(planned("failed", "on hold")) == "failed"


def test_a_stop_stays_with_its_job_when_another_takes_the_id():
    renamed = Job(BAKERY._replace(id="2"), TODAY, key=1, known_id="1")
    newcomer = Job(JobFacts("1", "School"), TODAY, key=2, known_id="2")
    give_visits([newcomer, renamed], {"T1": [VISIT]}, [RouteRow("T1", 1, "1", status="done")])
    assert (renamed.state, newcomer.state) == ("done", "open")


@pytest.mark.parametrize("in_customers", [None, "on hold", "cancelled"])
def test_the_stop_of_a_deleted_row_passes_to_no_other_job_of_its_id(in_customers):
    other = Job(BAKERY, TODAY, in_customers, key=2, known_id="1")
    give_visits([other], {"T1": [VISIT]}, [RouteRow("T1", 1, "1", status="done")])
    assert not other.stops and other.status == in_customers


def test_a_second_visit_keeps_its_own_stop_when_the_row_of_the_first_is_deleted():
    second, stops = Job(BAKERY, TODAY, key=2, known_id="1"), [RouteRow("T1", 1, "1"), RouteRow("T1", 2, "1")]
    give_visits([second], {"T1": [VISIT, VISIT.model_copy(update={"key": 2})]}, stops)
    assert second.stops == stops[1:]
