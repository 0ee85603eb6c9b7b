import re
from datetime import date

import pytest
from openpyxl import load_workbook
from typer.testing import CliRunner

from mdvrp_xl.app.check_routes import check_edits
from mdvrp_xl.app.current_plan import load_current_plan
from mdvrp_xl.app.draft import save_draft
from mdvrp_xl.app.replan import replan
from mdvrp_xl.app.run import run_workbook, work_at_risk
from mdvrp_xl.app.send import prepare
from mdvrp_xl.cli import app
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.presentation.notes import note_texts
from mdvrp_xl.presentation.plan_result import as_result
from mdvrp_xl.workbook.door import PlannerBook
from tests.books import small_day, square, write_book
from tests.planned import save_plan, type_in
from tests.problems import at


@pytest.fixture
def path(tmp_path):
    """Routes has C1, C2 and C3 on T1 in rows 2 to 4, and C4 on T2 in row 5."""
    path = write_book(tmp_path / "day.xlsx", small_day())
    save_plan(path, {"T1": ["C1", "C2", "C3"], "T2": ["C4"]})
    return path


def check_edits_and_save(path):
    return save_draft(path, None, check_edits)


def replan_and_save(path, now):
    return save_draft(path, None, lambda file: replan(file, now))


def refusal(call, *arguments):
    with pytest.raises(InputError) as raised:
        call(*arguments)
    return str(raised.value)


def test_a_finished_plan_fed_back_is_valid_with_the_same_figures(tmp_path):
    tabs = small_day()
    tabs["Customers"][2][4], tabs["Customers"][3][4], tabs["Customers"][4][4] = 200.4, 600, 170
    tabs["Travel times"] = square(["D1", "D2", "C1", "C2", "C3", "C4"], lambda a, b: 7.33 + (a < b))
    tabs["Settings"] += [["Break (min)", 30]]
    path = write_book(tmp_path / "day.xlsx", tabs)
    made = as_result(run_workbook(path, overrides={"seed": 4}).report)
    routes = list(load_workbook(path)["Routes"].values)
    for _ in range(2):
        report = check_edits_and_save(path).report
        assert as_result(report) | {"notes": made["notes"]} == made
        assert (report.violations, report.day.settings.seed) == ((), 4)
    assert list(load_workbook(path)["Routes"].values) == routes
    assert work_at_risk(PlannerBook(path)) is None


def test_a_job_that_was_taken_off_says_so_until_its_remedy_is_typed(path):
    type_in(path, "Routes", C3=None)
    for _ in range(2):  # The second time, the saved plan lacks it too.
        (missed,) = as_result(check_edits_and_save(path).report)["unserved"]
        assert (missed["message"], missed["proven"]) == ("It was taken off Routes by hand.", False)
    assert as_result(load_current_plan(PlannerBook(path)).recorded_report())["unserved"] == [missed]
    team, stop = re.search(r"add a row with Team (\w+), Stop (\d+) and Customer C2", missed["remedy"]).groups()
    type_in(path, "Routes", A5=team, B5=int(stop), C5="C2")
    report = check_edits_and_save(path).report
    assert (report.unserved, report.violations, report.plan[int(team[1]) - 1][int(stop) - 1]) == ((), (), 1)


@pytest.mark.parametrize(("replaced", "start"), [(0, "08:00"), (0, "11:00"), (0, "14:00"), (2, "08:00"), (1, "14:00")])
def test_a_swap_that_is_typed_as_its_remedy_says_keeps_the_appointment(tmp_path, replaced, start):
    tabs = small_day()
    tabs["Teams"] = tabs["Teams"][:2]
    tabs["Travel times"] = square(["D1", "D2", "C1", "C2", "C3", "C4"], lambda a, b: 0)
    tabs["Customers"] = [["ID", "Service (min)", "Priority", "Windows"]]
    tabs["Customers"] += [[f"C{n + 1}", 160, "No" if n == replaced else "Yes"] for n in range(3)]
    tabs["Customers"] += [["C4", 100, "No", start]]
    path = write_book(tmp_path / "day.xlsx", tabs)
    save_plan(path, {"T1": ["C1", "C2", "C3"]})
    (missed,) = as_result(load_current_plan(PlannerBook(path)).recorded_report())["unserved"]
    stop = re.search(rf"delete C{replaced + 1}'s row and add one with Team T1, Stop ([\d.]+) ", missed["remedy"])[1]
    type_in(path, "Routes", **{f"C{replaced + 2}": None}, A5="T1", B5=float(stop), C5="C4")
    report = check_edits(PlannerBook(path)).report
    assert (report.violations, [one.customer for one in report.unserved]) == ((), [replaced])


def test_an_edit_is_kept_timed_and_priced_and_may_be_mailed(path):
    type_in(path, "Routes", A5="T1", B5=2, C4=None)
    report = check_edits_and_save(path).report
    assert report.plan == ((0, 3, 1), ())
    assert tuple(note_texts(report)["Your edits"]) == (
        "Against the plan before: 1 fewer customer served, 20 fewer minutes of travel.",
        "C3 “Clinic” is taken off T1, and is now unserved.",
        "C4 “Garage” moves from T2 to T1, at 08:50.",
        "Teams with a changed route: T1, T2.",
    )
    assert load_workbook(path)["Unserved"]["A2"].value == "C3"
    assert [message.team for message in prepare(PlannerBook(path)).messages] == ["T1"]


def test_a_row_that_is_cut_and_pasted_changes_the_order(path):
    type_in(path, "Routes", B2=3, C2="C3", B3=1, C3="C1", B4=2, C4="C2")
    assert "edited" in refusal(prepare, PlannerBook(path))
    assert check_edits(PlannerBook(path)).report.plan == ((2, 0, 1), (3,))


def test_each_broken_rule_is_named_and_stops_the_mail(path):
    type_in(path, "Customers", G1="Skills", G5="fibre", H1="Latest", H5="09:00")
    type_in(path, "Teams", D1="Skills", D3="fibre", E1="End", E2="11:00")
    type_in(path, "Routes", A5="T1", B5=4)
    result = CliRunner().invoke(app, ["check", str(path), "--routes", "--json", "-"])
    broken = [
        "T1 starts C4 at 10:15, after its latest time 09:00.",
        "T1 is back at 11:25, after its shift ends at 11:00. Take a job off, or set its Overtime (min) to 25.",
        "T1 lacks the skill fibre for C4.",
    ]
    assert result.exit_code == 4
    assert all(f'"Rule broken: {sentence}"' in result.stdout for sentence in broken)
    named = [sentence.replace("C4", "C4 (Garage)") for sentence in broken]
    assert [row[2] for row in load_workbook(path)["Checks"].values if row[0] == "Rule broken"] == named
    assert "fails the audit" in refusal(prepare, PlannerBook(path))


def test_a_job_on_two_rows_is_refused_and_nothing_is_written(path):
    type_in(path, "Routes", A6="T2", C6="C1")
    before = path.read_bytes()
    assert refusal(check_edits_and_save, path).startswith("Routes!C6: C1 is also in C2.")
    assert path.read_bytes() == before


def test_done_jobs_stay_and_cancelled_ones_come_off(path):
    type_in(path, "Customers", G1="Status", G2="Done", G3="Cancelled")
    check_edits_and_save(path)
    saved = load_current_plan(PlannerBook(path))
    assert saved.recorded_report().kpis.served == 3 and saved.record.routes["T1"].customers == ("C1", "C3")
    assert not saved.record.is_replan


def test_after_a_replan_only_the_work_ahead_may_be_edited(path):
    type_in(path, "Customers", G1="Status", G2="Done", G3="Started")
    replan_and_save(path, at(9))
    type_in(path, "Routes", A4="T2", B4=2)
    assert check_edits_and_save(path).report.plan == ((0, 1), (3, 2))
    assert not load_current_plan(PlannerBook(path)).inputs_changed
    type_in(path, "Routes", A2="T2")
    assert refusal(check_edits, PlannerBook(path)).startswith("Routes!C2: C1 was behind T1")


def test_a_replan_shares_the_work_of_a_team_that_drops_out_and_says_what_it_assumed(path):
    type_in(path, "Teams", D1="Available", D2="No")
    report = replan(PlannerBook(path), at(8, 45)).report
    assert report.plan[0] == (0,) and set(report.plan[1]) == {1, 2, 3}
    assert (report.kpis.teams_used, report.kpis.teams) == (2, 2)
    news, grounds = note_texts(report).values()
    assert news[0].startswith("C2 “School” moves from T1 to T2")
    assert grounds[0] == "Nothing was reported, so the plan's times say that these are done: C1."


def test_a_replan_names_who_is_taken_off(path):
    type_in(path, "Teams", D1="End", D2="10:20", D3="09:20")
    type_in(path, "Customers", A6="NEW", C6=36.46, D6=7.42, E6=45, F6="Yes")
    type_in(path, "Settings", A2="Road source", B2="estimate")
    added, dropped, changed = note_texts(replan(PlannerBook(path), at(8, 20)).report)["Replanned at 08:20"]
    assert added.startswith("NEW (priority) goes to T1 at ")
    assert dropped == "C2 “School” is taken off T1, and is now unserved."
    assert changed == "Teams with a changed route: T1."


def test_a_replan_goes_by_the_settings_as_they_are_now(path):
    type_in(path, "Customers", E5="soon")
    type_in(path, "Settings", A2="Skip bad rows", B2="Yes")
    assert [row.id for row in replan(PlannerBook(path), at(7)).report.day.bad_rows] == ["C4"]


def test_a_replan_refuses_another_days_plan_and_a_started_job_on_no_route(path):
    type_in(path, "Customers", G1="Status", G5="Started")
    type_in(path, "Routes", C5=None)
    assert refusal(replan, PlannerBook(path), at(9)).startswith("Customers!G5: C4 is Started")
    type_in(path, "Settings", A2="Plan date", B2=date(2099, 1, 1))
    assert refusal(replan, PlannerBook(path), at(9)).startswith("Settings!B2: The plan in the workbook is for")


@pytest.mark.parametrize("work", [lambda path: None, check_edits_and_save, lambda path: replan_and_save(path, at(9))])
def test_plan_day_keeps_a_copy_of_hand_work_once(path, work):
    type_in(path, "Routes", A4="T2", B4=2)
    work(path)
    before, copy = path.read_bytes(), path.with_name("day (earlier plan).xlsx")
    assert copy.name in str(run_workbook(path).report.warnings[-1])
    run_workbook(path)
    assert copy.read_bytes() == before
    assert sorted(path.parent.iterdir()) == sorted([path, copy])
