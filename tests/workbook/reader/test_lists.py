from datetime import date, datetime, time

import pytest

from mdvrp_xl.model.problem import Customer, Depot, Team
from mdvrp_xl.model.units import HOUR
from mdvrp_xl.workbook.reader import read_day
from tests.books import square
from tests.workbook.reader.days import add_column, by_place, errors, put


def test_a_clean_day_is_read_as_typed(tabs, save):
    day = read_day(save(tabs))
    problem = day.problem
    assert problem.depots[1] == Depot("D2", "South", (36.44, 7.44))
    assert problem.teams == (
        Team("T1", 0, 7 * HOUR, 17 * HOUR, skills=frozenset({"fibre", "copper"})),
        Team("T2", 1, 8 * HOUR, 17 * HOUR),
    )
    assert problem.customers[0] == Customer(
        "C1", 1800, True, True, 9 * HOUR, skills=frozenset({"fibre"}), depot=0, team=0,
        due=date(2026, 3, 30), overdue=True, is_waived=True, position=(36.47, 7.44), name="Bakery",
    )  # fmt: skip
    assert [customer.due_today for customer in problem.customers] == [True, False, False, False]
    assert (problem.travel[2, 3], problem.travel[3, 2], problem.km[2, 3]) == (13.5 * 60, 16 * 60, 6.75)
    assert (day.plan_date, day.warnings, day.bad_rows, problem.teams[0].break_rule) == (date(2026, 3, 31), (), (), None)


def test_every_problem_is_listed_at_once(tabs, save):
    put(tabs, "Customers", "E2", "soon")
    put(tabs, "Customers", "F2", "High")
    put(tabs, "Customers", "C3", 136.4)
    put(tabs, "Customers", "E4", None)
    put(tabs, "Customers", "A5", "C9")
    put(tabs, "Teams", "B3", "D7")
    put(tabs, "Settings", "B3", "teatime")
    put(tabs, "Travel times", "E4", None)
    assert set(errors(save(tabs))) == {
        *(f"Customers!{cell}" for cell in ("E2", "F2", "C3", "E4", "A5")),
        *("Teams!B3", "Settings!B3", "Travel times!E4"),
    }


@pytest.mark.parametrize(
    ("tab", "cell", "value", "words"),
    [
        ("Customers", "A3", "c1", "also in row 2"),
        ("Customers", "A3", None, "ID is blank"),
        ("Customers", "A3", date(2026, 1, 2), "Format the cell as Text"),
        ("Customers", "D3", None, "no longitude"),
        ("Customers", "E3", -5, "negative"),
        ("Customers", "E3", 1800, "more than a day"),
        ("Customers", "E3", 30 / 1440, "seconds"),
        ("Customers", "E3", "#REF!", "#REF!"),
        ("Customers", "F3", 2, "Type Yes or No"),
        ("Customers", "G3", "31/02/2026", "not a date"),
        ("Customers", "G3", "01/02/2026", "Date order"),
        ("Teams", "C2", datetime(2026, 4, 1, 9), "Type the time alone"),
        ("Teams", "C2", time(18), "starts at 18:00, and Day end is 17:00"),
        ("Teams", "B2", None, "Depot is blank"),
    ],
)
def test_a_bad_cell_is_named_once(tabs, save, tab, cell, value, words):
    put(tabs, tab, cell, value)
    found = errors(save(tabs))
    assert list(found) == [f"{tab}!{cell}"]
    assert words in found[f"{tab}!{cell}"]


def test_finished_rows_are_left_out_with_their_faults(tabs, save):
    add_column(tabs, "Customers", "Status", "Terminé", "Cancelled", "in progress", "Failed")
    put(tabs, "Customers", "E3", "?")
    path = save(tabs)
    assert [(c.id, c.known_status) for c in read_day(path).problem.customers] == [("C3", "started"), ("C4", "failed")]
    assert [c.id for c in read_day(path, keep_done=True).problem.customers] == ["C1", "C3", "C4"]


def test_a_held_or_skipped_asap_row_counts_as_priority(tabs, save):
    add_column(tabs, "Customers", "ASAP", None, "Yes", "Yes")
    add_column(tabs, "Customers", "Status", None, "On hold")
    add_column(tabs, "Customers", "Load", None, None, "heavy", "heavy")
    day = read_day(save(tabs), {"skip_bad_rows": True})
    assert [(row.id, row.priority) for row in (*day.held, *day.bad_rows)] == [("C2", True), ("C3", True), ("C4", False)]


def test_reported_gives_the_due_date_where_none_is_typed(tabs, save):
    add_column(tabs, "Customers", "Reported", None, date(2026, 3, 1), datetime(2026, 3, 30, 9), "2026-03-30 15:00")
    tabs["Settings"].append(["Commitment (hours)", 36])
    customers = read_day(save(tabs)).problem.customers[1:]
    assert [(c.due, c.due_today) for c in customers] == [
        (date(2026, 4, 2), False),
        (date(2026, 3, 31), True),
        (date(2026, 4, 1), True),  # at 03:00, before that day's work
    ]


@pytest.mark.parametrize(("week", "due_today"), [("Mon-Fri", [True, True, False]), ("Sun-Thu", [True, False, False])])
def test_a_commitment_that_runs_out_on_a_day_off_is_due_on_the_working_day_before(tabs, save, week, due_today):
    put(tabs, "Customers", "G3", None)
    add_column(tabs, "Customers", "Reported", None, *(datetime(2026, 4, day, 12) for day in (2, 3, 4)))
    tabs["Settings"].append(["Working days", week])
    customers = read_day(save(tabs), {"plan_date": date(2026, 4, 3)}).problem.customers[1:]
    assert [(c.due.day, c.due_today) for c in customers] == list(zip((4, 5, 6), due_today, strict=True))


def test_other_dates_or_the_setting_settle_the_order_of_day_and_month(tabs, save):
    put(tabs, "Customers", "G3", "01/02/2026")
    tabs["Settings"].append(["Date order", "month first"])
    assert read_day(save(tabs)).problem.customers[1].due == date(2026, 1, 2)
    tabs["Settings"].pop()
    put(tabs, "Customers", "G4", "30/03/2026")
    assert read_day(save(tabs)).problem.customers[1].due == date(2026, 2, 1)


def test_an_unknown_team_is_an_error_only_where_it_binds(tabs, save):
    put(tabs, "Customers", "H2", "T9")
    path = save(tabs)
    assert list(by_place(read_day(path).warnings)) == ["Customers!H2"]
    assert list(errors(path, overrides={"assignment": "team"})) == ["Customers!H2"]
    add_column(tabs, "Customers", "Locked", "Yes")
    assert "Use one of T1, T2" in errors(save(tabs))["Customers!H2"]


def test_a_lock_must_make_sense(tabs, save):
    add_column(tabs, "Customers", "Locked", "Yes", "Yes", None, "Yes")
    add_column(tabs, "Customers", "Depot", "D2", "D1", "D1")
    found = errors(save(tabs))
    assert list(found) == ["Customers!L2", "Customers!K5"]
    assert "works from D1" in found["Customers!L2"]


def test_a_team_that_is_off_stays_in_the_day_with_its_locked_job(tabs, save):
    add_column(tabs, "Teams", "Available", "non")
    add_column(tabs, "Customers", "Locked", "oui")
    problem = read_day(save(tabs)).problem
    assert [team.available for team in problem.teams] == [False, True]
    assert (problem.customers[0].locked, problem.customers[0].team) == (True, 0)


def test_a_window_that_no_team_could_meet_is_refused(tabs, save):
    add_column(tabs, "Customers", "Latest", "2:00", 0, datetime(2026, 3, 31, 15))
    found = errors(save(tabs))
    assert list(found) == ["Customers!K2", "Customers!K3"]
    assert "24-hour clock" in found["Customers!K2"]


def test_a_skill_that_looks_misspelt_is_pointed_out(tabs, save):
    put(tabs, "Customers", "J2", "Fiber")
    assert '"fibre"' in by_place(read_day(save(tabs)).warnings)["Customers!J2"]


def test_bad_rows_can_be_skipped_and_a_possible_priority_is_loud(tabs, save):
    put(tabs, "Customers", "F3", "urgent?")
    put(tabs, "Customers", "A5", "C9")
    tabs["Customers"] += [["C1", "Twin", None, None, 10], [None, "Nameless", None, None, 10]]
    tabs["Settings"].append(["Skip bad rows", "yes"])
    day = read_day(save(tabs))
    assert [customer.id for customer in day.problem.customers] == ["C1", "C3"]
    assert day.problem.travel[2, 3] == 14 * 60
    assert {row.id: (row.priority, row.diagnostics[0].cell) for row in day.bad_rows} == {
        "C2": (True, "F3"),
        "C9": (False, "A5"),
        "C1 (row 6)": (False, "A6"),
        "row 7": (False, "A7"),
    }
    assert "PRIORITY customers may be among them: C2" in day.warnings[0].message


def test_skipping_does_not_pass_over_a_bad_team(tabs, save):
    put(tabs, "Teams", "B3", "D7")
    assert list(errors(save(tabs), overrides={"skip_bad_rows": True})) == ["Teams!B3"]


def test_text_stays_text(tabs, save):
    names = ["=1+1", "+213 555 01", "@home", "<b>&", "two\nlines", "مخبزة النور", "Total"]
    ids = ["00123", "1-2", "123", "a", "b", "c", "d"]
    tabs["Customers"] = [["ID", "Name", "Service"], *([*pair, 5] for pair in zip(ids, names, strict=True))]
    tabs["Travel times"] = square(["D1", "D2", *ids], lambda a, b: 7 if a == "00123" else 9)
    del tabs["Distances"]
    problem = read_day(save(tabs)).problem
    assert [(c.id, c.name) for c in problem.customers] == list(zip(ids, names, strict=True))
    assert (problem.travel[2, 4], problem.travel[4, 2]) == (7 * 60, 9 * 60)


def test_a_day_with_no_customers_needs_no_matrix(tabs, save):
    problem = read_day(save({"Customers": [["ID"]], "Depots": tabs["Depots"], "Teams": tabs["Teams"]})).problem
    assert (problem.customers, problem.travel.shape, problem.km) == ((), (2, 2), None)


def test_missing_tabs_columns_and_rows_are_named(tabs, save):
    del tabs["Depots"], tabs["Travel times"]
    tabs["Teams"] = tabs["Teams"][:1]
    put(tabs, "Customers", "A1", "Thing")
    assert set(errors(save(tabs))) == {"Depots", "Teams!A2", "Customers!A1"}
