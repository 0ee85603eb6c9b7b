import shutil
from datetime import time

import pytest
from openpyxl import load_workbook

from mdvrp_xl.app.check import check_workbook
from mdvrp_xl.app.run import run_workbook
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.reader import read_day
from tests.books import small_day, write_book
from tests.office import Office, ticket
from tests.ooxml import assert_valid

HEAD = ["Column", "Value", "Priority", "Service (min)", "Skills", "Earliest", "Latest", "Status"]
HOUR = 3600


@pytest.fixture
def book(tmp_path):
    def make(columns, values=None, version=2, settings=(), **more):
        tabs = small_day() | more
        tabs["Customers"] = [["ID", *columns], *zip(("C1", "C2", "C3", "C4"), *columns.values(), strict=True)]
        tabs["Settings"] += [["Format version", version], *settings]
        return write_book(tmp_path / "day.xlsx", tabs | ({} if values is None else {"Values": [HEAD, *values]}))

    return make


def refusal(action, *arguments):
    with pytest.raises(InputError) as error:
        action(*arguments)
    return {f"{finding.tab}!{finding.cell}": finding.message for finding in error.value.findings}


def contents(path):
    return {sheet.title: list(sheet.values) for sheet in load_workbook(path)}


MINUTES = {"Duration": [30] * 4}


def test_words_give_their_meaning_and_a_rows_own_cell_wins(book):
    columns = {
        "Priorité": ["p1", "P3", "Yes", None],
        "Type": ["Raccordement", "RACCORDEMENT", "Dépannage", "depannage"],
        "Duration": [None, 15, None, None],
        "Tranche": ["AM", None, None, None],
        "Statut": [None, None, None, "En attente client"],
    }
    values = [
        ["Priority", "P1", "Yes"],
        ["Priorité", "P3", "No"],
        ["Type", "Raccordement", None, 50, "fibre"],
        ["Type", "Dépannage", None, 25],
        ["Tranche", "am", None, None, None, time(8), time(12)],
        ["Statut", "En attente client", *[None] * 5, "On hold"],
    ]
    day = read_day(book(columns, values))
    found = [(c.priority, c.service // 60, set(c.skills)) for c in day.problem.customers]
    assert found == [(True, 50, {"fibre"}), (False, 15, {"fibre"}), (True, 25, set())]
    assert (day.problem.customers[0].earliest, day.problem.customers[0].latest) == (8 * HOUR, 12 * HOUR)
    assert [job.id for job in day.held] == ["C4"]


def test_a_1_among_ranks_is_asked_about_and_the_answer_beats_its_usual_meaning(book):
    columns = MINUTES | {"Priority": [1, 2, "3", "1.0"]}
    assert list(refusal(read_day, book(columns))) == ["Customers!C2", "Customers!C3", "Customers!C4"]
    day = read_day(book(columns, [["Priority", "1", "No"], ["Priority", 2, "No"], ["Priority", 3.0, "Yes"]]))
    assert [customer.priority for customer in day.problem.customers] == [False, False, True, False]


@pytest.mark.parametrize("version", [1, 2])
def test_run_lists_each_word_once_and_changes_nothing_else(book, version):
    path = book(MINUTES | {"Priority": ["High", "high", "Low", "Low"], "Invoice": [1, 2, 3, 4]}, version=version)
    before, original = contents(path), shutil.copy(path, path.with_stem("original"))
    assert list(refusal(run_workbook, path)) == ["Headers!A1", "Values!C2", "Values!C3"]
    after, saved = contents(path), path.read_bytes()
    assert {name: after[name] for name in before} == before
    assert [[cell for cell in row if cell] for row in after["Values"][1:]] == [
        ["Priority", "High", "Yes", 2, "C1"],
        ["Priority", "Low", "No", 2, "C3"],
    ]
    assert after["Values"][1][2] is None  # a proposal is no answer
    assert after["Headers"][1][:2] == ("Invoice", None)
    rules = load_workbook(path)["Values"].data_validations.dataValidation
    assert any("C3" in rule.sqref and rule.formula1 == '"Yes,No"' for rule in rules)
    assert list(refusal(run_workbook, path)) == ["Values!C2", "Values!C3"]
    assert path.read_bytes() == saved
    assert_valid(path, original)


def test_check_and_output_leave_the_workbook_alone(book, tmp_path):
    path = book(MINUTES | {"Priority": ["P1"] * 4})
    before = path.read_bytes()
    assert "4 rows" in refusal(check_workbook, PlannerBook(path))["Customers!C2"]
    assert list(refusal(run_workbook, path, tmp_path / "out.xlsx")) == ["Customers!C2"]
    assert path.read_bytes() == before
    assert not (tmp_path / "out.xlsx").exists()


def test_an_open_priority_stops_the_plan_even_if_bad_rows_are_skipped(book):
    columns = MINUTES | {"Priority": ["P1", "No", "No", "No"]}
    path = book(columns, [["Priority", "P1"]], settings=[["Skip bad rows", "Yes"]])
    assert list(refusal(read_day, path)) == ["Values!C2"]


def test_job_types_slots_and_codes_under_an_unknown_header_are_questions(book):
    columns = {"Type": ["Fit", "Fit", "Mend", "Mend"], "When": ["AM", "PM", "AM", None], "Sev": ["P1", "P2"] * 2}
    found = refusal(read_day, book(columns))
    assert sorted(message.split(" (")[0] for message in found.values()) == [
        *('Sev "P1"', 'Sev "P2"', 'Type "Fit"', 'Type "Mend"', 'When "AM"', 'When "PM"')
    ]
    ignored = [["Your header", "Means"], ["When", "Ignore"], ["Sev", "Ignore"]]
    assert (
        len(read_day(book(columns, settings=[["Default service (min)", 20]], Headers=ignored)).problem.customers) == 4
    )


@pytest.mark.parametrize(
    ("values", "cell"),
    [
        ([["Type", "Fit", None, "long"]], "Values!D2"),
        ([["Type", "Fit", None, 30], ["type", "fit", None, 40]], "Values!D3"),
        ([["Type", "Fit", None, 30], ["Zone", "Hill", None, 40]], "Values!D3"),
    ],
)
def test_a_fault_on_values_is_named_once(book, values, cell):
    assert list(refusal(read_day, book({"Type": ["Fit"] * 4, "Zone": ["Hill"] * 4}, values))) == [cell]


def test_an_older_workbooks_own_values_tab_is_left_alone(book):
    own = [["Year", "Value"], [2025, 10]]
    day = read_day(book(MINUTES, version=1, Values=own))
    assert [warning.tab for warning in day.warnings] == ["Values"]
    path = book(MINUTES | {"Priority": ["P1"] * 4}, version=1, Values=own)
    assert list(refusal(run_workbook, path)) == list(refusal(read_day, path)) == ["Values (planner)!C2"]
    assert contents(path)["Values"] == list(map(tuple, own))


def test_a_status_word_counts_on_routes(tmp_path):
    office = Office(tmp_path, [ticket(1), ticket(2)], **{"Unreported jobs": "done"})
    words = [["Column", "Value", "Status"], ["Statut", "Porte close", "Failed"]]
    office._write("Values", {(r, c): v for r, row in enumerate(words, 1) for c, v in enumerate(row, 1)})
    office.plan()
    office.command("send")
    office.type_in("Routes", "J1", "Status", "porte close")
    office.next_day()
    assert [row["ID"] for row in office.rows("Customers").values()] == ["J1"]
