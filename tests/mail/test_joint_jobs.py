"""A job for two teams has one customer, who has one window and needs one call."""

import pytest

from mdvrp_xl.app.current_plan import load_current_plan
from mdvrp_xl.workbook.door import PlannerBook
from tests.mail.test_messages import drafts, due
from tests.planned import save_plan, type_in

ROUTES = {"T1": ["C1", "C2"], "T2": ["C3", "C2"], "T3": ["C4"]}


def customers(path):
    return {job.id: job for job in load_current_plan(PlannerBook(path)).day.problem.customers}


@pytest.mark.parametrize("unaddressed", [{}, {"C2": None}, {"C3": None}], ids=["both", "T2 alone", "T1 alone"])
def test_the_window_is_sent_with_either_teams_mail_and_a_change_is_one_call(path, unaddressed):
    type_in(path, "Customers", G1="Teams needed", G3=2)
    type_in(path, "Teams", A1="ID", **unaddressed)
    window = save_plan(path, ROUTES).risk.arrivals[1][:2]
    drafts(path, skip_unaddressed=True)
    assert customers(path)["C2"].sent_window == window
    save_plan(path, {"T1": ["C1", "C4", "C2"], "T2": ["C3", "C2"]})
    calls = load_current_plan(PlannerBook(path)).recorded_report().calls
    assert [(call.kind, call.old) for call in calls if call.id == "C2"] == [("news", (window,))]


def test_a_new_partner_is_a_revision_for_the_team_that_stays(path):
    type_in(path, "Customers", G1="Teams needed", G3=2)
    type_in(path, "Teams", C5="t4@example.com")
    save_plan(path, ROUTES)
    drafts(path)
    assert due(path) == {}
    save_plan(path, {"T1": ["C1", "C2"], "T2": ["C3"], "T3": ["C4"], "T4": ["C2"]})
    assert set(due(path)) == {"T1", "T2", "T4", "Managers"}
