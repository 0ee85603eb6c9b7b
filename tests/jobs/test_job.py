import pytest

from mdvrp_xl.jobs.day_end import end_day
from mdvrp_xl.jobs.hearing import hear_the_day
from mdvrp_xl.jobs.identity import signature_of
from mdvrp_xl.jobs.job import Job, RecordedVisit, RouteRow, give_visits
from mdvrp_xl.jobs.register import JobFacts, KnownJob
from tests.jobs.said import BAKERY, history, standing
from tests.jobs.said import MONDAY as TODAY

VISIT = RecordedVisit(key=1, customer="1", state="planned", signature=signature_of(BAKERY), arrive=0, start=0, leave=60)


def known(key, status=None):
    return KnownJob(key, "1", "open", status=status)


def planned(on_routes=None, in_customers=None, facts=BAKERY, known_status=None):
    job = Job(facts, TODAY, in_customers, known(1, known_status), known_id="1", known_status=known_status)
    give_visits([job], {"T1": [VISIT]}, [RouteRow("T1", 1, "1", status=on_routes)])
    return job


def after_its_day(job, unreported="ask"):
    hear_the_day(job, TODAY, has_routes=True)
    end_day(job, TODAY, unreported)
    return standing(job), [outcome for _day, _team, outcome in history(job)]


@pytest.mark.parametrize(
    ("on_routes", "in_customers", "state", "tomorrow", "outcomes"),
    [
        (None, None, "planned", "unconfirmed", []),
        ("done", None, "done", "closed", ["done"]),
        (None, "cancelled", "cancelled", "closed", ["cancelled"]),
        ("done", "failed", "failed", "open", ["failed"]),
        ("failed", "cancelled", "cancelled", "closed", ["failed", "cancelled"]),
        ("failed", "on hold", "held", "on_hold", ["failed"]),
        ("started", None, "started", "unconfirmed", []),
        ("started", "done", "done", "closed", ["done"]),
        ("open", "done", "open", "open", []),
        (None, "on hold", "held", "on_hold", []),
    ],
)
def test_what_follows_from_the_two_statuses(on_routes, in_customers, state, tomorrow, outcomes):
    job = planned(on_routes, in_customers)
    assert (job.state, *after_its_day(job)) == (state, tomorrow, outcomes)


@pytest.mark.parametrize(
    ("on_routes", "unreported", "tomorrow"),
    [(None, "done", ("closed", ["done"])), (None, "open", ("open", [])), ("started", "done", ("open", []))],
)
def test_what_the_offices_setting_assumes_of_a_planned_job(on_routes, unreported, tomorrow):
    assert after_its_day(planned(on_routes), unreported) == tomorrow


@pytest.mark.parametrize(("change", "has_changed"), [({}, False), ({"name": "School"}, True), ({"id": "9"}, True)])
def test_a_job_knows_whether_it_is_the_one_that_its_team_was_sent_to(change, has_changed):
    assert planned(facts=BAKERY._replace(**change)).has_changed == has_changed


def test_a_status_from_before_the_plan_is_no_report():
    assert planned(None, "failed", known_status="failed").state == "planned"


def test_a_stop_stays_with_its_job_when_another_takes_the_id():
    renamed = Job(BAKERY._replace(id="2"), TODAY, known=known(1), known_id="1")
    newcomer = Job(JobFacts("1", "School"), TODAY, known=known(2), known_id="2")
    give_visits([newcomer, renamed], {"T1": [VISIT]}, [RouteRow("T1", 1, "1", status="done")])
    assert (renamed.state, newcomer.state) == ("done", "open")


@pytest.mark.parametrize("in_customers", [None, "on hold", "cancelled"])
def test_the_stop_of_a_deleted_row_passes_to_no_other_job_of_its_id(in_customers):
    other = Job(BAKERY, TODAY, in_customers, known=known(2), known_id="1")
    give_visits([other], {"T1": [VISIT]}, [RouteRow("T1", 1, "1", status="done")])
    assert not other.stops and other.status == in_customers


def test_a_second_visit_keeps_its_own_stop_when_the_row_of_the_first_is_deleted():
    second, stops = Job(BAKERY, TODAY, known=known(2), known_id="1"), [RouteRow("T1", 1, "1"), RouteRow("T1", 2, "1")]
    give_visits([second], {"T1": [VISIT, VISIT.model_copy(update={"key": 2})]}, stops)
    assert second.stops == stops[1:]
