"""Deadlines by the hour, from the export to the week's report."""

from contextlib import nullcontext
from datetime import datetime, time, timedelta

import pytest
from openpyxl import load_workbook
from openpyxl.workbook.protection import WorkbookProtection

from mdvrp_xl.app.report import write_report
from mdvrp_xl.app.send import prepare
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.workbook.door import PlannerBook
from tests.office import MONDAY, Office, said, starts, ticket

TYPED = {"Format version": 3}


def at(days, hour=0, minute=0):
    """A moment so many days after the Monday."""
    return datetime.combine(MONDAY + timedelta(days), time(hour, minute))


def text_of(office, tab):
    return "\n".join(str(cell) for row in load_workbook(office.path)[tab].values for cell in row if cell is not None)


def mail(office):
    return {message.who: message.body.text for message in prepare(PlannerBook(office.path)).messages}


def bring(office, text, name="export.csv"):
    (source := office.path.with_name(name)).write_text(text, encoding="utf-8")
    return " ".join(office.command("import", sources=[source]).split())


def week(office):
    return write_report(office.path)[0]


def test_the_day_is_ordered_to_meet_a_commitment(tmp_path):
    jobs = [ticket(n, 120, Priority="Yes", Reported=at(-2, 18)) for n in (0, 2)]
    office = Office(tmp_path, [*jobs, ticket(1, 120, Priority="Yes", Reported=at(-2, 10, 30))], teams=1)
    plan = office.plan()
    assert (next(iter(starts(plan))), plan["kpis"]["deadlines_missed"]) == ("J1", 0)
    assert "Due by 10:30" in mail(office)["T1"] and "Due by 10:30" in text_of(office, "Route sheets")
    assert office.rows("Routes")[2]["Due"] == "2099-01-05 10:30"


def test_a_job_that_cannot_meet_its_deadline_is_served_named_and_mailed(tmp_path):
    jobs = [ticket(1, 120, Due=at(0, 9)), ticket(2, Due=at(0, 12), Skills="crane")]
    office = Office(tmp_path, jobs, teams=1, Managers="boss@example.com")
    printed, plan = office.command("run"), office.plan("check", "--routes")
    end = datetime.strptime(plan["routes"][0]["stops"][0]["leave"], "%H:%M")
    assert plan["kpis"]["deadlines_missed"] == 2
    for text in (printed, said(plan), text_of(office, "Summary"), text_of(office, "Routes"), mail(office)["Managers"]):
        assert f"Due by 09:00, ends at {end:%H:%M}: {end.minute + 61} minutes late" in " ".join(text.split())
    assert "1 planned job will miss its deadline." in text_of(office, "Summary")
    assert office.rows("Unserved")[2]["Due"] == "Today\n2099-01-05 12:00"


def test_overdue_since_gives_the_real_deadline(tmp_path):
    office = Office(tmp_path, [ticket(1, Reported=at(-3, 19, 46))])
    office.plan()
    assert "Overdue since 2099-01-04 19:46" in text_of(office, "Summary")


def test_an_edit_that_makes_a_job_late_is_told_as_its_cost(tmp_path):
    office = Office(tmp_path, [ticket(1, Due=at(0, 10)), ticket(2, 120)], teams=1)
    office.plan()
    office.type_in("Routes", "J1", "Stop", 3)
    plan = office.plan("check", "--routes")
    assert "1 more missed deadline" in said(plan) and "J1 now ends after its deadline." in said(plan)
    assert plan["kpis"]["deadlines_missed"] == 1 and "T1" in mail(office)


def test_a_changed_time_is_changed_input_and_news_for_the_team(tmp_path):
    office = Office(tmp_path, [ticket(1, Due=at(0))], teams=1)
    office.plan()
    office.command("send")
    for hour in (12, 13):
        office.type_in("Customers", "J1", "Due", at(0, hour))
        assert "inputs have changed" in office.refusal("send")
        office.plan("check", "--routes")
        assert f"Due by {hour}:00" in mail(office)["T1"]
        office.command("send")


def test_a_team_that_drops_out_leaves_the_deadlines_of_its_shift(tmp_path):
    office = Office(tmp_path, [ticket(1, Due=at(0, 7, 30))])
    office._write("Teams", {(1, 5): "Start", (2, 5): "06:00"})
    assert office.plan()["kpis"]["deadlines_missed"] == 0
    office.type_in("Teams", "T1", "Available", "No")
    assert office.replan("05:50")["kpis"]["deadlines_missed"] == 1
    assert office.plan("check", "--routes")["kpis"]["deadlines_missed"] == 1
    assert "Due by 07:30" in mail(office)["T2"]


def test_a_kept_appointment_is_never_overdue_and_one_that_is_not_kept_is(tmp_path):
    booked = {"Earliest": "13:00", "Latest": "15:00"}
    jobs = [ticket(1, Reported=at(-9, 9), **booked), ticket(2, Reported=at(-2, 9), **booked)]
    jobs += [ticket(3, Due=at(0, 7), **{"Visit date": MONDAY}), ticket(4, Reported=at(-9, 9), Skills="crane", **booked)]
    office = Office(tmp_path, jobs, **{"Unreported jobs": "done"})
    assert [office.plan()["kpis"][name] for name in ("due", "due_served", "deadlines_missed")] == [1, 0, 0]
    summary = text_of(office, "Summary")
    assert "1 appointment is not planned" in summary and "1 overdue job is not planned" in summary
    assert "Overdue" not in " ".join([summary, text_of(office, "Route sheets"), *mail(office).values()])
    assert week(office).overdue == 0
    office.command("send")
    office.command("next-day")
    assert week(office).assumed == (3, 0, 0)


def test_a_commitment_that_the_appointment_allows_counts_from_the_plan_to_the_report(tmp_path):
    wide = {"Earliest": "08:00", "Latest": "15:00"}
    jobs = [ticket(0, 120, Reported=at(-1, 12), **wide), ticket(2, 120, **wide)]
    office = Office(tmp_path, [*jobs, ticket(1, 120, Reported=at(-2, 10, 30), **wide)], teams=1)
    assert next(iter(starts(office.plan()))) == "J1"
    assert "Due by 10:30" in mail(office)["T1"]
    office.command("send")
    office.type_in("Customers", "J0", "Status", "Done")
    bring(office, f"[{MONDAY} T1]\n[1. J1] Done 09:00-11:00\n[---]\n", "reply.txt")
    office.command("next-day")
    logged = {row["ID"]: row["Due"] for row in office.rows("Visit history").values()}
    assert (logged, week(office).reported) == ({"J0": at(1, 12), "J1": at(0, 10, 30)}, (1, 1, 0))


def test_the_report_judges_by_the_actual_end_or_else_the_planned_one(tmp_path):
    hours = {1: 14, 2: 14, 3: 8, 4: 8}
    office = Office(tmp_path, [ticket(n, Due=at(0, hour, 30)) for n, hour in hours.items()], teams=1)
    order = list(starts(office.plan()))
    office.command("send")

    def report(**words):
        lines = "".join(f"[{order.index(job) + 1}. {job}] {word}\n" for job, word in words.items())
        bring(office, f"[{MONDAY} T1]\n{lines}[---]\n", "reply.txt")

    report(J1="Done 14:00-15:00", J2="Done", J3="Done")
    office.command("next-day")
    assert (week(office).reported, week(office).by_planned_end) == ((1, 2, 0), 2)
    assert "2 jobs have no Actual end, so their planned ends count." in " ".join(text_of(office, "Report").split())
    report(J4="Done 08:05-08:25", J3="Done 08:25-08:30")
    assert (week(office).reported, week(office).by_planned_end) == ((3, 1, 0), 1)
    kept = {row["ID"]: (row["Due"], row["Actual end"]) for row in office.rows("Visit history").values()}
    assert kept["J1"] == (at(0, 14, 30), at(0, 15)) and kept["J2"] == (at(0, 14, 30), None)


def test_an_actual_end_that_is_typed_counts_also_after_midnight(tmp_path):
    jobs = [ticket(n, Due=at(1, 1), **{"Actual end": None}) for n in (1, 2)]
    office = Office(tmp_path, jobs, teams=1, **{"Day start": "22:00", "Day end": "06:00"})
    assert office.plan()["kpis"]["deadlines_missed"] == 0
    for job, end in (("J1", "23:30"), ("J2", "01:10")):
        office.type_in("Customers", job, "Status", "Done")
        office.type_in("Customers", job, "Actual end", end)
    office.command("next-day")
    assert [row["Actual end"] for row in office.rows("Visit history").values()] == [at(0, 23, 30), at(1, 1, 10)]
    assert week(office).reported == (1, 1, 0)


def test_an_import_keeps_the_time_of_a_due_and_shows_it(tmp_path):
    office = Office(tmp_path, [ticket(1, Due=MONDAY)])
    assert "Changed in Due" in bring(office, "ID,Due\nJ1,2099-01-05 10:30\n")
    assert office.rows("Customers")[2]["Due"] == at(0, 10, 30)
    assert "h" in load_workbook(office.path)["Customers"]["J2"].number_format


def export(*types):
    rows = (f"K{n},36.47,7.44,2099-01-01 09:00,{kind}\n" for n, kind in enumerate(types))
    return "ID,Latitude,Longitude,Reported,Type\n" + "".join(rows)


def answer(office, word, header, value):
    number, row = next((n, row) for n, row in office.rows("Values").items() if row["Value"] == word)
    office._write("Values", {(number, list(row).index(header) + 1): value})


def test_the_first_import_asks_each_types_commitment_with_its_minutes(tmp_path):
    office = Office(tmp_path, [], **TYPED)
    assert '"Fault", "Install": how soon after Reported' in bring(office, export("Fault", "Install", "Install"))
    for word, hours in (("Fault", 24), ("Install", "none")):
        answer(office, word, "Service (min)", 30)
        answer(office, word, "Commitment (hours)", hours)
    assert "how soon" not in bring(office, export("Fault", "Install", "Install"))
    assert office.plan()["kpis"]["due"] == 1


@pytest.mark.parametrize("stated", [TYPED, {}])
def test_a_new_type_stops_nothing_and_is_asked_about_until_it_is_answered(tmp_path, stated):
    office = Office(tmp_path, [], **stated, **{"Default service (min)": 30})
    assert '"Survey": how soon after Reported' in bring(office, export("Survey"))
    plan = office.plan()
    assert plan["kpis"]["due_served"] == 1 and '"Survey": how soon' in plan["warnings"][0]
    assert "1 job is overdue or due today by the 48 hours in Settings." in text_of(office, "Summary")
    bring(office, export("Survey"))
    assert [row["Value"] for row in office.rows("Values").values()] == ["Survey"]
    answer(office, "Survey", "Commitment (hours)", 48)
    assert "how soon" not in said(office.plan()) and "48 hours" not in text_of(office, "Summary")


@pytest.mark.parametrize("minutes", [30, None])
def test_pasted_rows_are_asked_about_by_the_first_plan(tmp_path, minutes):
    office = Office(tmp_path, [ticket(1, minutes, Type="Install", Reported=at(-9, 9))], **TYPED)
    with nullcontext() if minutes else pytest.raises(InputError, match="how soon"):
        assert "how soon" in said(office.plan())
    answer(office, "Install", "Service (min)", 30)
    answer(office, "Install", "Commitment (hours)", "none")
    assert office.plan()["kpis"]["due"] == 0


@pytest.mark.parametrize(
    "own", [",Due\nK,36.47,7.44,2099-01-01,Survey,2099-01-09", ",SLA\nK,36.47,7.44,2099-01-01,Survey,none"]
)
def test_no_commitment_is_asked_where_the_job_has_its_own(tmp_path, own):
    office = Office(tmp_path, [], **TYPED, **{"Default service (min)": 30})
    assert "how soon" not in bring(office, f"ID,Latitude,Longitude,Reported,Type{own}\n")
    assert office.plan()["kpis"]["due"] == 0


def test_the_question_does_not_stop_a_protected_workbook(tmp_path):
    office = Office(tmp_path, [], **TYPED, **{"Default service (min)": 30})
    bring(office, "ID,Latitude,Longitude\nA,36.47,7.44\n", "first.csv")
    book = load_workbook(office.path)
    book.security = WorkbookProtection(lockStructure=True)
    book.save(office.path)
    assert "1 added" in bring(office, export("Survey"))


def test_the_strictest_commitment_of_a_jobs_words_counts(tmp_path):
    office = Office(tmp_path, [ticket(1, Reported=at(0, 7), Type="Fault", Contract="Gold")], **TYPED)
    rows = [("Column", "Value", "Commitment (hours)"), ("Type", "Fault", 48), ("Contract", "Gold", 4)]
    office._write("Values", {(r, c): it for r, row in enumerate(rows, 1) for c, it in enumerate(row, 1)})
    office.plan()
    assert office.rows("Routes")[2]["Due"] == "2099-01-05 11:00"
