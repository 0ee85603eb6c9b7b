"""The names and places that scripts, formulas and saved macros rely on. More may be added; none may go or move."""

import inspect
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import get_type_hints
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook
from pyopenvba import ExcelFile
from typer.main import get_command

import mdvrp_xl
from mdvrp_xl.cli import app
from mdvrp_xl.excel import press
from tests.excel.computers import imitate
from tests.excel.desk import Desk
from tests.released.plans import assert_same, order, read_json
from tests.released.sheets import change, choose_old_defaults

SEARCH = "--output out.xlsx, --seed 2, --time-limit 1.5, --threads 1"
PLAN = f"{SEARCH}, --json -, --json plan.json, --skip-bad-rows"
FLAGS = {  # The least that a command needs, and what may follow.
    "init new.xlsm": "--sample, --from planned.xlsx, --language fr, --language ar",
    "import planned.xlsx empty.xlsx": "--output out.xlsx, --sheet Jobs, --encoding cp1256, --skip-bad-rows",
    "import planned.xlsx checked.xlsx empty.xlsx": "--output out.xlsx",
    "locate planned.xlsx": "--map region.osm.pbf, --output out.xlsx",
    "matrix planned.xlsx": "--map region.osm.pbf, --osrm http://roads.example.com, --estimate, --output out.xlsx",
    "check planned.xlsx": "--skip-bad-rows, --routes, --output out.xlsx, --json -",
    "run planned.xlsx": f"{PLAN}, --method best, --method paper, --effort quick, --effort normal, --effort thorough, "
    "--assignment free, --assignment depot, --assignment team, --prove",
    "send planned.xlsx": "--drafts out, --smtp mail.example.com:587, --again, --skip-unaddressed, --unencrypted, "
    "--microsoft365",
    "replan planned.xlsx --at 11:00": f"{PLAN}, --force",
    "next-day planned.xlsx --output out.xlsx": "--only-done",
    "report planned.xlsx": "--days 1, --days 366, --until 2024-03-05, --output out.xlsx",
    "compare planned.xlsx": SEARCH,
    "study planned.xlsx": "--output out.xlsx, --experiment 1 --experiment 3a, --seeds 2, --threads 1",
    "setup-excel": "--ribbon planned.xlsx, --smtp mail.example.com:587, --unencrypted, --drafts, --microsoft365, "
    "--self-test, --remove",
    "setup-excel --microsoft365": "--tenant ID, --app ID",
}
BUTTONS = {
    "ImportTickets": "import_tickets",
    "CheckData": "check_data",
    "GetTravelTimes": "get_travel_times",
    "PlanDay": "plan_day",
    "CheckMyEdits": "check_my_edits",
    "EmailTeams": "email_teams",
    "TeamReports": "team_reports",
    "Replan": "replan",
    "NextDay": "next_day",
    "Report": "report",
}
ROUTES = [
    *("Team", "Stop", "Customer", "Name", "Address", "Priority", "Due", "Arrive", "Start", "Leave"),
    *("Travel (min)", "Service (min)", "km", "Depot", "Status", "Remarks"),
]
MINUTES = [[0, 10, 20], [12, 0, 15], [18, 16, 0]]
# A workbook with a Values tab is asked there about an unknown word: see test_office.py.
without_values_tab = pytest.mark.parametrize("saved", ["format-1"], indirect=True)


@pytest.mark.parametrize("line", FLAGS)
def test_flags_and_arguments(saved, line):
    """Parses each command line, and runs none."""
    name, *arguments = line.split()
    command = get_command(app).commands[name]
    plain = command.make_context(name, list(arguments)).params
    for flag in FLAGS[line].split(", "):
        assert command.make_context(name, [*flag.split(), *arguments]).params != plain, flag


def test_the_package_runs_as_a_module(saved):
    home = Path(mdvrp_xl.__file__).parents[1]
    command = [sys.executable, "-m", "mdvrp_xl", "check", Path("empty.xlsx").resolve()]
    done = subprocess.run(command, cwd=home, capture_output=True, check=False)
    assert done.returncode == 2
    assert b"Depots" in done.stderr


def test_exit_1_for_a_failure_outside_the_input(cli, saved):
    Path("taken").write_text("A file, where the folder of drafts should be.", encoding="utf-8")
    cli("send planned.xlsx --again --drafts taken", code=1)


@without_values_tab
def test_exit_2_for_bad_usage_and_for_bad_input_by_tab_and_cell(cli, saved):
    cli("run planned.xlsx --no-such-flag", code=2)
    change("planned.xlsx", "Customers", "C02", {"Priority": "Perhaps"})
    before = Path("planned.xlsx").read_bytes()
    for command in ("check", "run"):
        assert re.search(r"^Customers!I3: .*Perhaps", cli(f"{command} planned.xlsx", code=2).err, re.MULTILINE)
    assert Path("planned.xlsx").read_bytes() == before


def test_exit_2_for_a_cell_that_is_no_number(cli, saved):
    change("planned.xlsx", "Customers", "C02", {"Service (min)": "a while"})
    assert re.search(r"^Customers!H3: .*a while", cli("check planned.xlsx", code=2).err, re.MULTILINE)


def test_exit_3_for_a_missed_priority_with_the_plan_written(cli, saved):
    change("planned.xlsx", "Customers", "C10", {"Priority": "Yes"})
    plan = json.loads(cli("run planned.xlsx --output out.xlsx --json -", code=3).out)
    assert [(left["customer"], left["reason"]) for left in plan["unserved"] if left["priority"]] == [
        ("C10", "no_skill")
    ]
    assert Path(plan["workbook"]).samefile("out.xlsx")
    summary = load_workbook("out.xlsx")["Summary"]
    assert (summary["B7"].value, summary["C7"].value) == (1, 2)


def test_exit_4_for_a_broken_rule_with_the_plan_written(cli, saved):
    change("planned.xlsx", "Routes", "C11", {"Team": "T1", "Stop": 9})
    plan = json.loads(cli("check planned.xlsx --routes --json -", code=4).out)
    assert order(plan)["T1"][-1] == "C11"
    assert plan["routes"][0]["back"] == "14:32"
    assert load_workbook("planned.xlsx")["Summary"]["I6"].value == plan["kpis"]["travel_minutes"] == 90


def test_skipped_rows_are_unserved(cli, saved):
    change("planned.xlsx", "Customers", "C08", {"Service (min)": "a while"})
    plan = json.loads(cli("run planned.xlsx --skip-bad-rows --json -").out)
    assert {left["customer"]: left["reason"] for left in plan["unserved"]}["C08"] == "bad_row"


def test_the_fixed_cells_of_summary_and_the_columns_of_routes(cli, saved):
    choose_old_defaults("planned.xlsx")
    cli("run planned.xlsx")
    now, then = load_workbook("planned.xlsx"), load_workbook(saved / "planned.xlsx")
    for cell in (f"{column}{row}" for column in "BCDI" for row in range(6, 10)):
        assert now["Summary"][cell].value == pytest.approx(then["Summary"][cell].value), cell
    headers, *rows = now["Routes"].values
    assert list(headers[: len(ROUTES)]) == ROUTES
    remarks = ROUTES.index("Remarks")
    assert [row[:remarks] for row in rows] == [row[:remarks] for row in list(then["Routes"].values)[1:]]


def test_the_public_names():
    assert set(mdvrp_xl.__all__) >= {"InputError", "PlanResult", "PlannerError", "plan_arrays", "plan_workbook"}
    keys = {"routes", "unserved", "kpis", "warnings", "notes", "estimated", "workbook", "held", "risk"}
    assert set(get_type_hints(mdvrp_xl.PlanResult)) >= keys
    assert issubclass(mdvrp_xl.InputError, mdvrp_xl.PlannerError)
    assert issubclass(mdvrp_xl.PlannerError, Exception)


@pytest.mark.parametrize(
    ("function", "positional", "defaults"),
    [
        (
            mdvrp_xl.plan_workbook,
            ["path", "output"],
            dict.fromkeys(
                ["output", "method", "assignment", "effort", "seed", "time_limit", "threads", "skip_bad_rows"]
            ),
        ),
        (
            mdvrp_xl.plan_arrays,
            ["travel_minutes", "service_minutes", "team_depots"],
            {"shift_minutes": 480, "method": "best", "effort": "normal", "seed": 1}
            | dict.fromkeys(["priority", "time_limit", "threads"]),
        ),
        (press, ["action"], {}),
    ],
)
def test_signatures(function, positional, defaults):
    signature = inspect.signature(function)
    assert list(signature.bind(*positional).arguments) == positional
    signature.bind(**dict.fromkeys([*positional, *defaults]))
    assert {name: signature.parameters[name].default for name in defaults} == defaults


def test_plan_workbook_returns_the_json(saved):
    choose_old_defaults("planned.xlsx")
    before = Path("planned.xlsx").read_bytes()
    plan = mdvrp_xl.plan_workbook("planned.xlsx", Path("out.xlsx"), effort="quick", seed=1)
    assert_same(plan, read_json(saved / "planned.json"))
    assert Path(plan["workbook"]).samefile("out.xlsx")
    assert plan["notes"]
    assert all(isinstance(lines, list) and all(isinstance(x, str) for x in lines) for lines in plan["notes"].values())
    assert Path("planned.xlsx").read_bytes() == before


def test_plan_arrays_has_nulls_where_it_has_no_distances_break_or_workbook():
    stops = [
        {"customer": "0", "arrive": "08:10", "start": "08:10", "leave": "08:40"},
        {"customer": "1", "arrive": "08:55", "start": "08:55", "leave": "09:40"},
    ]
    route = {"team": "0", "depot": "0", "minutes": 118.0, "km": None, "depart": "08:00", "back": "09:58", "pause": None}
    kpis = {"served": 2, "priority_served": 1, "travel_minutes": 43.0, "km": None}
    assert_same(
        mdvrp_xl.plan_arrays(MINUTES, [30, 45], [0], priority=[True, False]),
        {"routes": [route | {"stops": stops}], "unserved": [], "kpis": kpis, "estimated": False, "workbook": None},
    )


@without_values_tab
def test_input_error_has_findings(saved):
    change("planned.xlsx", "Customers", "C02", {"Priority": "Perhaps"})
    with pytest.raises(mdvrp_xl.InputError) as raised:
        mdvrp_xl.plan_workbook("planned.xlsx")
    (finding,) = raised.value.findings
    assert (finding.tab, finding.cell) == ("Customers", "I3")
    assert isinstance(finding.message, str)
    assert "Perhaps" in finding.message
    assert f"Customers!I3: {finding.message}" in str(raised.value)


def test_a_new_workbook_has_the_buttons_and_their_macros(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("init new.xlsm")
    with ZipFile("new.xlsm") as package:
        drawings = "".join(package.read(part).decode() for part in package.namelist() if part.endswith(".vml"))
    with ExcelFile("new.xlsm") as book:
        source = "\n".join(map(book.get_module, book.module_names()))
    assert set(re.findall(r"<x:FmlaMacro>\[0\]!(\w+)<", drawings)) >= set(BUTTONS)
    assert dict(re.findall(r'Sub (\w+)\(\)\s+Press "(\w+)"', source)).items() >= BUTTONS.items()
    assert "mdvrp_xl.excel.press(" in source


@pytest.mark.parametrize("action", [*BUTTONS.values(), "no_such_button"])
def test_press_sets_to_work_for_each_released_name(tmp_path, monkeypatch, action):
    """On a workbook with the tab History. Each question gets a No, and tests/excel clicks in earnest."""
    computer = imitate("early bound", tmp_path / "computer", monkeypatch)
    desk = Desk(computer, Path(shutil.copy(Path(__file__).parent / "format-2/en/week.xlsx", tmp_path)))
    computer.answers = [False if action in ("import_tickets", "team_reports", "replan") else "no"] * 2
    desk.excel.run_python(f"import mdvrp_xl.excel; mdvrp_xl.excel.press('{action}')")
    assert ("Workbook.SaveCopyAs" in desk.excel.calls) == (action in BUTTONS.values())
    assert not any("excel.log" in box for box in computer.boxes) and "Visit history" not in desk.tabs
