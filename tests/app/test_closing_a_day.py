"""When a day is closed, and the copy that is kept of it."""

from datetime import date, timedelta

import pytest

from mdvrp_xl.model.errors import PlannerError
from mdvrp_xl.presentation.verdict import long_date
from tests.office import MONDAY
from tests.standing import TUESDAY, Standing, held, job, planned

pytestmark = pytest.mark.slow

JOBS, PAST = [job(1), job(2)], date(2024, 3, 4)


def copies(office):
    return sorted(path for path in office.path.parent.rglob("*.xlsx") if path != office.path)


def move_on(office, way, day=TUESDAY):
    """Returns the workbook as it was before the command."""
    if way != "next-day":
        office.go_to(day)
    before = office.path.read_bytes()
    office.bring(*JOBS) if way == "import" else office.command(way)
    return before


@pytest.mark.parametrize("unreported", ["ask", "done"])
@pytest.mark.parametrize("way", ["next-day", "run", "import"])
def test_a_plan_that_was_never_sent_and_has_not_begun_closes_nothing(tmp_path, way, unreported):
    office = Standing(tmp_path, JOBS, **{"Unreported jobs": unreported})
    office.plan()
    move_on(office, way)
    assert (planned(office.plan()), office.visits(), office.asked()) == (["J1", "J2"], [], [])


@pytest.mark.parametrize("way", ["next-day", "run", "import"])
def test_a_plan_whose_day_is_past_may_have_been_printed(tmp_path, way):
    office = Standing(tmp_path, JOBS, **{"Plan date": PAST})
    office.plan()
    move_on(office, way, PAST + timedelta(1))
    assert held(office.plan()) == {"J1": "unconfirmed", "J2": "unconfirmed"}


@pytest.mark.parametrize("way", ["run", "import"])
def test_with_a_blank_plan_date_an_earlier_day_closes_by_itself(tmp_path, way):
    office = Standing(tmp_path, JOBS, **{"Plan date": PAST})
    office.plan()
    office.type_in("Routes", "J1", "Status", "Done")
    move_on(office, way, None)
    assert (office.visits(), list(office.jobs())) == ([("J1", PAST, "T1", "Done")], ["J2"])
    assert held(office.plan()) == {"J2": "unconfirmed"} and long_date(date.today()) in office.text("Summary")
    assert [row["Value"] for row in office.rows("Settings").values() if row["Setting"] == "Plan date"] == [None]


@pytest.mark.parametrize("day", [MONDAY, None])
def test_planning_or_importing_again_on_the_same_day_closes_nothing(tmp_path, day):
    office = Standing(tmp_path, JOBS, **{"Plan date": day})
    office.work()
    office.bring(*JOBS)
    assert (planned(office.plan()), office.asked(), copies(office)) == (["J1", "J2"], [], [])


@pytest.mark.parametrize("way", ["next-day", "run", "import"])
def test_one_dated_copy_has_the_workbook_as_it_was(tmp_path, way):
    office = Standing(tmp_path, JOBS)
    office.work()
    office.type_in("Routes", "J1", "Status", "Done")
    before = move_on(office, way)
    office.bring(*JOBS)
    office.plan()
    (copy,) = copies(office)
    assert str(MONDAY) in copy.name and copy.read_bytes() == before
    assert list(office.jobs()) == ["J2"]


def test_closing_a_day_again_replaces_no_copy(tmp_path):
    office = Standing(tmp_path, JOBS)
    office.work()
    first = move_on(office, "next-day")
    office.path.write_bytes(first)
    office.type_in("Routes", "J1", "Status", "Done")
    second = move_on(office, "next-day")
    assert {copy.read_bytes() for copy in copies(office)} == {first, second}


def test_with_an_output_the_workbook_is_its_own_copy(tmp_path):
    office = Standing(tmp_path, JOBS)
    office.work()
    before = office.path.read_bytes()
    office.close("--output", tmp_path / "next.xlsx")
    assert (office.path.read_bytes(), copies(office)) == (before, [tmp_path / "next.xlsx"])


@pytest.mark.parametrize("way", ["next-day", "run", "import"])
def test_no_day_is_closed_unless_its_copy_could_be_kept(tmp_path, way):
    office = Standing(tmp_path, JOBS)
    office.work()
    office.go_to(MONDAY if way == "next-day" else TUESDAY)
    (tmp_path / "day (earlier days)").write_text("a file in the folder's place")
    before = office.path.read_bytes()
    with pytest.raises(PlannerError, match="earlier days"):
        office.bring(*JOBS) if way == "import" else office.command(way)
    assert office.path.read_bytes() == before


@pytest.mark.parametrize("years", [1, 10])
def test_a_mistyped_year_trims_no_history(tmp_path, years):
    yesterday = date.today() - timedelta(1)
    office = Standing(tmp_path, JOBS, **{"Plan date": yesterday})
    office.work()
    office.report(yesterday, "T1", J1="Done", J2="Failed")
    office.go_to(date.today() + timedelta(365 * years))
    office.work()
    office.close()
    assert office.visits() == [("J1", yesterday, "T1", "Done"), ("J2", yesterday, "T1", "Failed")]


def test_what_a_trim_removes_is_in_a_dated_copy(tmp_path):
    office = Standing(tmp_path, JOBS, **{"Plan date": PAST, "History (days)": 1})
    for outcome in ("Failed", "Done"):
        office.plan()
        office.type_in("Routes", "J1", "Status", outcome)
        office.close()
    assert office.visits() == [("J1", PAST + timedelta(1), "T1", "Done")]
    office.path = copies(office)[-1]
    assert office.visits() == [("J1", PAST, "T1", "Failed")]
