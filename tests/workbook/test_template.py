import runpy
import subprocess
import sys

import pytest
from openpyxl import load_workbook

from mdvrp_xl.excel import actions
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.sample.guelma import sample_day
from mdvrp_xl.workbook.reader import read_day
from mdvrp_xl.workbook.schema import CUSTOMERS, DEPOTS, FORMAT_SETTING, FORMAT_VERSION, INPUT_TABS, TEAMS
from mdvrp_xl.workbook.template.build import build_template, shipped
from mdvrp_xl.workbook.template.buttons import BUTTONS
from mdvrp_xl.workbook.template.inputs import Contents
from tests.ooxml import assert_valid, parts
from tests.outside import ROOT


@pytest.fixture(scope="module")
def empty(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "day.xlsm"
    path.write_bytes(build_template(Contents(), buttons=True))
    return path


def test_the_template_is_valid(empty):
    assert_valid(empty)


def test_the_empty_template_is_told_what_to_add(empty):
    with pytest.raises(InputError) as raised:
        read_day(empty)
    assert 1 <= len(raised.value.findings) <= 3
    assert all("Add " in diagnostic.message for diagnostic in raised.value.findings)


@pytest.mark.parametrize("tab", [CUSTOMERS, DEPOTS, TEAMS], ids=lambda tab: tab.name)
def test_columns_follow_the_schema(empty, tab):
    sheet = load_workbook(empty)[tab.name]
    columns = [column for column in tab.columns if column.in_template]
    assert [cell.value for cell in sheet[1]] == [column.header for column in columns]
    assert sheet.freeze_panes == "B2"
    for cell, column in zip(sheet[1], columns, strict=True):
        rules = [rule for rule in sheet.data_validations.dataValidation if f"{cell.column_letter}5000" in rule.sqref]
        assert [rule.type for rule in rules].count("list") == bool(
            column.choices or column.refers_to or column.kind == "language"
        )
        formats = [c.number_format for c in sheet.column_dimensions.values() if c.min <= cell.column <= c.max]
        assert (formats == ["@"]) == (column.kind in ("id", "text", "skills"))


def test_start_links_to_each_input_tab_and_settings_has_the_version(empty):
    book = load_workbook(empty)
    links = [cell.value for row in book["Start"] for cell in row if cell.hyperlink]
    assert (links, book["Absences"].sheet_state) == ([t.name for t in INPUT_TABS if t.name != "Absences"], "hidden")
    assert {row[0]: row[1] for row in book["Settings"].values}[FORMAT_SETTING.label] == FORMAT_VERSION


def test_the_settings_shown_are_the_defaults(tmp_path):
    contents = sample_day(5)
    contents.settings.clear()
    (tmp_path / "day.xlsx").write_bytes(build_template(contents, buttons=False))
    assert read_day(tmp_path / "day.xlsx").settings == Settings()


def test_the_shipped_macro_is_built_from_its_source():
    is_current = (
        runpy.run_path(str(ROOT / "templates" / "build.py"))["vba_project"]() == shipped("vbaProject.bin").read_bytes()
    )
    assert is_current, "run: python templates/build.py"


def test_each_button_leads_through_the_macro_to_an_action(empty):
    code = subprocess.check_output([sys.executable, "-m", "oletools.olevba", "--code", empty], text=True)
    drawing = parts(empty)["xl/drawings/vmlDrawing1.vml"].decode()
    assert "mdvrp_xl.excel.press(" in code
    for button in BUTTONS:
        assert f"[0]!{button.macro}<" in drawing
        assert f'Sub {button.macro}()\n    Press "{button.name}"' in code
        assert callable(getattr(actions, button.name))
