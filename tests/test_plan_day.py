import re
from datetime import date, time, timedelta
from types import SimpleNamespace

import numpy as np
import pytest

import mdvrp_xl
from mdvrp_xl.app.stated_day import LISTS, key_of
from mdvrp_xl.geocoding import addresses
from mdvrp_xl.geocoding.addresses import AddressMatch
from mdvrp_xl.travel_times.sources.source import Source
from mdvrp_xl.workbook.schema import SETTING_ROWS
from tests.books import square, write_book
from tests.outside import ROOT

LABELS = ["D", "A", "B"]
MINUTES = [[0, 10, 20], [10, 0, 5], [20, np.inf, 0]]
A, B = {"id": "A", "service_min": 30}, {"id": "B", "service_min": 15}
DAY = {
    "customers": [A, B],
    "depots": [{"id": "D"}],
    "teams": [{"id": "T1", "depot": "D"}],
    "travel_minutes": (LABELS, MINUTES),
    "settings": {"effort": "quick"},
}
NOT_FOR_A_PLAN = {
    *("email", "actual_start", "actual_end", "team_remark", "visit_number", "last_remark", "repeat_every"),
    *("history_days", "managers", "sender", "print_columns", "format_version"),
    *("unreported_jobs", "tickets_that_leave_the_export", "managers_get", "slots"),
}


def plan(**changes):
    return mdvrp_xl.plan_day(**DAY | changes)


def starts(result):
    return [(stop["customer"], stop["start"]) for route in result["routes"] for stop in route["stops"]]


def test_the_keys_are_the_columns_and_the_settings():
    for tab, typed in LISTS.values():
        keys = {key_of(column.header) for column in tab.columns} - {"language"}  # a team's is that of its sheet
        assert set(typed.__annotations__) == keys - NOT_FOR_A_PLAN
        assert typed.__required_keys__ == {key_of(column.header) for column in tab.columns if column.required}
    assert set(mdvrp_xl.SettingsInput.__annotations__) == {key_of(row.label) for row in SETTING_ROWS} - NOT_FOR_A_PLAN


def test_a_mapping_says_the_same_as_a_table():
    mapping = {"D": {"A": 10, "B": 20}, "A": {"D": 10, "B": 5}, "B": {"D": 20, "A": np.inf}}
    assert starts(plan(travel_minutes=mapping)) == starts(plan()) == [("A", "08:10"), ("B", "08:45")]


def test_a_day_with_every_rule_is_planned_as_its_workbook_is(tmp_path):
    along = {"D": 0, "H": 7, "A": 10, "B": 25, "C": 31, "E": 18, "F": 4, "N": 40}
    rows = square(list(along), lambda a, b: abs(along[a] - along[b]))
    tabs = {
        "Depots": [["ID"], ["D"]],
        "Places": [["ID"], ["H"]],
        "Teams": [
            [
                "ID",
                "Depot",
                "Start",
                "End",
                "Start at",
                "End at",
                "Break (min)",
                "Overtime (min)",
                "Max jobs",
                "Skills",
            ],
            ["T1", "D", "08:00", "14:00", "H", "last job", 20, 90, 3, "fibre, roof"],
            ["T2", "D", "22:00", "04:00", None, "H", 0, None, 1, "night"],
        ],
        "Customers": [
            ["ID", "Service (min)", "Priority", "Windows", "Skills", "Visit date"],
            ["A", 60, None, "06:00-07:00, 09:00-09:30", "fibre"],
            ["B", 240, "Yes", None, "fibre, roof"],
            ["C", 20, "Yes", "09:00-15:00", "roof"],
            ["E", 5, None, None, "roof"],
            ["F", 5, None, None, None, date(2030, 1, 9)],
            ["N", 30, None, "23:00-01:00", "night"],
        ],
        "Travel times": rows,
        "Distances": rows,
        "Settings": [
            ["Setting", "Value"],
            ["Plan date", date(2030, 1, 8)],
            ["Effort", "quick"],
            ["What-ifs", "No"],
            ["Break may interrupt jobs over (min)", 120],
            ["Appointments first", "No"],
            ["Delay protection", "none"],
        ],
    }
    matrix = list(along), np.array([row[1:] for row in rows[1:]])
    day_shift = {"start": time(8), "end": "14:00", "start_at": "H", "end_at": "last job", "break_min": 20}
    night_shift = {"start": time(22), "end": time(4), "start_at": None, "end_at": "H", "break_min": 0}
    result = mdvrp_xl.plan_day(
        depots=[{"id": "D"}],
        places=[{"id": "H"}],
        teams=[
            {"id": "T1", "depot": "D", **day_shift, "overtime_min": 90, "max_jobs": 3, "skills": {"fibre", "roof"}},
            {"id": "T2", "depot": "D", **night_shift, "max_jobs": 1, "skills": "night"},
        ],
        customers=[
            {"id": "A", "service_min": 60, "windows": [(time(6), time(7)), ("09:00", "09:30")], "skills": ["fibre"]},
            {"id": "B", "service_min": timedelta(hours=4), "priority": True, "skills": ["fibre", "roof"]},
            {"id": "C", "service_min": np.int64(20), "priority": np.True_, "windows": "09:00-15:00", "skills": "roof"},
            {"id": "E", "service_min": 5, "skills": ["roof"]},
            {"id": "F", "service_min": 5, "visit_date": date(2030, 1, 9)},
            {"id": "N", "service_min": 30, "windows": [(time(23), time(1))], "skills": ["night"]},
        ],
        travel_minutes=matrix,
        distances_km=matrix,
        settings={
            "plan_date": date(2030, 1, 8),
            "effort": "quick",
            "what_ifs": False,
            "break_may_interrupt_jobs_over_min": 120,
            "days_ahead": 5,
        },
    )
    from_file = mdvrp_xl.plan_workbook(write_book(tmp_path / "day.xlsx", tabs))
    for key in ("routes", "unserved", "held", "week", "at_risk", "kpis", "risk"):
        assert result[key] == from_file[key]
    assert {customer for customer, _start in starts(result)} == {"A", "B", "C", "N"}
    assert "set T1's Max jobs to 4" in result["unserved"][0]["remedy"]


@pytest.mark.parametrize("long_job", [{"service_min": 330, "priority": True}, {"service_min": 240, "windows": "10:00"}])
def test_a_long_job_is_planned_once_the_setting_that_its_remedy_names_is_typed(long_job):
    settings = {"break_min": 30, "effort": "quick"}
    (missed,) = plan(customers=[A | long_job], settings=settings)["unserved"]
    label, minutes = re.search(r"in Settings, set (.*?) to (\d+)", missed["remedy"]).groups()
    result = plan(customers=[A | long_job], settings=settings | {key_of(label): minutes})
    assert (result["unserved"], result["routes"][0]["pause"]) == ([], {"start": "12:00", "end": "12:30"})


def test_a_late_team_takes_its_break():
    teams = [{"id": "T1", "depot": "D", "start": "14:00", "end": "22:00"}]
    customers = [A | {"service_min": 240}, B | {"service_min": 120}]
    result = plan(teams=teams, customers=customers, settings={"break_min": 45, "effort": "quick"})
    assert result["routes"][0]["pause"] == {"start": "18:15", "end": "19:00"}


def test_the_example_in_the_manual_estimates_its_travel_times_and_writes_no_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    manual = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    names = {"mdvrp_xl": mdvrp_xl}
    exec(re.search(r"plan = mdvrp_xl\.plan_day\(.*?\n\)", manual, re.DOTALL)[0], names)
    assert dict(starts(names["plan"])).keys() == {"A", "B"}
    assert names["plan"]["routes"][0]["km"] > 5
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"customers": [A, B | {"servce_min": 1}]}, "customers[1]['servce_min']: There is no such key. Did you mean"),
        ({"customers": [A, B | {"latest": "soon"}]}, "customers[1]['latest']: "),
        ({"customers": [A, {"id": "B"}]}, "customers[1]['service_min']: "),
        ({"customers": [A, {}]}, "customers[1]['id']: It is required."),
        ({"customers": [A, A]}, "customers[0]"),
        ({"customers": [A, B | {"id": "Total"}]}, "customers[1]['id']: This ID reads as a total"),
        ({"customers": [A, B | {"id": "Z"}]}, "customers[1]['id']: \"Z\" is not in"),
        ({"customers": [A | {"name": float("nan")}]}, "customers[0]['name']: nan cannot be used"),
        ({"customers": [A | {"windows": ["08:00", "09:00"]}]}, "customers[0]['windows']: "),
        ({"customers": A}, "customers must be a list"),
        ({"depots": ["D"]}, "depots[0] must be a dict"),
        ({"teams": []}, "teams: There are no teams"),
        ({"teams": [{"id": "T1", "depot": "E"}]}, "teams[0]['depot']: "),
        ({"settings": {"effort": "huge"}}, "settings['effort']: "),
        ({"settings": {"colour": 1}}, "settings['colour']: There is no such key"),
        ({"travel_minutes": (LABELS, [[0, 1, 2], [1, 0, -5], [2, 1, 0]])}, "travel_minutes['A']['B']: "),
        ({"travel_minutes": (LABELS[:2], MINUTES)}, "each of its 2 labels"),
        ({"travel_minutes": MINUTES}, "travel_minutes must be (labels, table)"),
        ({"travel_minutes": None}, "Give travel_minutes"),
        ({"travel_minutes": None, "settings": {"road_source": "estimate"}}, "depots[0]['latitude']: "),
    ],
)
def test_an_error_names_the_argument_the_item_and_the_key(change, said):
    with pytest.raises(mdvrp_xl.InputError) as caught:
        plan(**change)
    print(caught.value)
    assert said in str(caught.value)
    assert not any(finding.tab or finding.cell for finding in caught.value.findings)


def test_with_a_map_addresses_are_looked_up(monkeypatch):
    """A table stands in for the map's index, and straight lines for its roads."""
    known = {
        "1 Depot Road": [AddressMatch((47.1, 9.5), "house", "")],
        "2 Hill Road": [AddressMatch((47.2, 9.5), "house", "")],
    }
    index = SimpleNamespace(find=lambda address, town, postcode: tuple(known.get(address, ())))
    monkeypatch.setattr(addresses, "open_index", lambda map_file, on_progress: index)
    monkeypatch.setattr(Source, "start", lambda self, on_progress: None)
    day = {
        "depots": [{"id": "D", "address": "1 Depot Road"}],
        "travel_minutes": None,
        "settings": {"road_source": "region.osm.pbf", "effort": "quick"},
    }
    assert plan(customers=[A | {"address": "2 Hill Road"}], **day)["routes"][0]["km"] > 22
    with pytest.raises(mdvrp_xl.InputError, match=re.escape("customers[0]['address']: ")):
        plan(customers=[A | {"address": "3 Lost Lane"}], **day)


def test_a_skipped_item_is_named_too():
    result = plan(customers=[A, B | {"load": "heavy"}], settings={"skip_bad_rows": True, "effort": "quick"})
    assert result["unserved"][0]["message"].startswith("customers[1]['load']: ")
