"""What reaches the managers, as the attachment's raw XML shows it."""

import shutil
from dataclasses import replace
from io import BytesIO
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook
from openpyxl.packaging.custom import StringProperty
from openpyxl.workbook.defined_name import DefinedName

from mdvrp_xl.app.send import prepare
from mdvrp_xl.mail import managers
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.record.tab import RECORD_TAB
from mdvrp_xl.workbook.results import RESULT_TABS
from tests.mail.test_messages import drafts, due
from tests.ooxml import assert_valid
from tests.outside import ROOT
from tests.planned import save_plan, save_report, type_in

SERVER = "https://office:Pa&ss-PASSWORD@roads.example.com/osrm?key=THE-KEY"
SECRETS = ("PASSWORD", "THE-KEY", "Old Home Lane", "36.123456", RECORD_TAB, "plan v3")
OWN = ("Salaries", "Door code 4711", "OwnName", "Own title", "Own property")


@pytest.fixture
def office(path):
    """Has things of the office's own, a server with a password, and a home that was deleted after a plan."""
    book = load_workbook(path)  # Like Excel, it puts every text into the shared strings.
    book["Settings"].append(["Road source", SERVER])
    book["Settings"]["B4"].hyperlink = SERVER
    book.create_sheet("Salaries").sheet_state = "veryHidden"
    book["Salaries"].append(["Door code 4711", "=Customers!A2"])
    book["Salaries"].print_area = "A1:B2"
    book.create_sheet("Places").append(["ID", "Address", "Latitude", "Longitude"])
    book["Places"].append(["H1", "Old Home Lane", 36.123456, 7.4])
    book.defined_names["OwnName"] = DefinedName("OwnName", attr_text="Salaries!$A$1")
    book.properties.title = "Own title"
    book.custom_doc_props.append(StringProperty("Own property", "x"))
    book.save(path)
    type_in(path, "Places", A2=None, B2=None, C2=None, D2=None)
    return path


def managers_mail(path):
    """The attachment, and all of it and of the body as text."""
    message = prepare(PlannerBook(path), again=True).messages[-1]
    with ZipFile(BytesIO(content := message.attachment())) as file:
        parts = [name + file.read(name).decode("latin-1") for name in file.namelist()]
    path.with_name("attached.xlsx").write_bytes(content)
    assert_valid(path.with_name("attached.xlsx"), path)
    return load_workbook(BytesIO(content)), "".join((*parts, message.body.text, message.body.html))


def plan_with_warnings(path, *warnings):
    report = save_plan(path, {"T1": ["C1", "C2"], "T2": ["C3"], "T3": ["C4"]})
    save_report(path, replace(report, warnings=(*report.warnings, *warnings)))


def test_by_default_they_get_the_results_and_nothing_else(office):
    quoted = Diagnostic(f"{SERVER} is slow.", "Settings", "B4"), Diagnostic("Old Home Lane is far off.")
    plan_with_warnings(office, *quoted, Diagnostic("C1 has an odd phone.", "Customers", "A2"))
    book, everything = managers_mail(office)
    assert [(sheet.title, sheet.sheet_state) for sheet in book] == [(tab, "visible") for tab in RESULT_TABS]
    assert [word for word in (*SECRETS, *OWN) if word in everything] == []
    assert not book.defined_names and "C1 has an odd phone." in everything


def test_the_workbook_goes_without_the_record_the_password_and_what_was_deleted(office, monkeypatch):
    type_in(office, "Settings", A5="Managers get", B5="workbook")
    plan_with_warnings(office, Diagnostic(f"{SERVER} is slow.", "Settings", "B4"))
    book, everything = managers_mail(office)
    own = load_workbook(office)
    assert book.sheetnames == [name for name in own.sheetnames if name != RECORD_TAB] != own.sheetnames
    assert [word for word in (*SECRETS, *OWN) if word in everything] == list(OWN)
    for tab in ("Customers", "Teams", "Routes", "Salaries"):
        assert (list(book[tab].values), book[tab].print_area) == (list(own[tab].values), own[tab].print_area)
    monkeypatch.setattr(managers, "_LARGEST_ATTACHMENT", 1000)
    assert managers_mail(office)[0].sheetnames == list(RESULT_TABS)


def test_homes_keep_the_workbook_and_the_maps_back(office):
    type_in(office, "Settings", A5="Managers get", B5="workbook")
    type_in(office, "Places", A2="H1", B2="Old Home Lane", C2=36.123456, D2=7.4)
    book, everything = managers_mail(office)
    assert book.sheetnames == [tab for tab in RESULT_TABS if tab not in ("Map", "Route sheets")]
    assert [word for word in (*SECRETS, *OWN) if word in everything] == []


def test_a_released_workbook_goes_without_its_record_too(tmp_path):
    path = shutil.copyfile(ROOT / "tests/released/format-2/estimated.xlsx", tmp_path / "day.xlsx")
    row = load_workbook(path)["Settings"].max_row + 1
    type_in(path, "Settings", **{f"A{row}": "Managers get", f"B{row}": "workbook"})
    book, everything = managers_mail(path)
    assert "Customers" in book.sheetnames and all(sheet.sheet_state == "visible" for sheet in book)
    assert "mdvrp-xl plan" not in everything and not PlannerBook(tmp_path / "attached.xlsx").record.plan


def test_changing_the_setting_mails_nobody_again(path):
    drafts(path)
    type_in(path, "Settings", A4="Managers get", B4="workbook")
    assert due(path) == {}


def test_an_older_workbooks_own_row_of_that_name_stops_nothing(path):
    type_in(path, "Settings", A4="Managers get", B4="the weekly figures", A5="Format version", B5=2)
    assert "B4" in [warning.cell for warning in save_plan(path, {"T1": ["C1"]}).warnings]
    assert managers_mail(path)[0].sheetnames == list(RESULT_TABS)
    type_in(path, "Settings", B5=3)
    with pytest.raises(InputError, match="Settings!B4"):
        save_plan(path, {"T1": ["C1"]})
