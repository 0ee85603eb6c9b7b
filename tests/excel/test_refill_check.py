import pytest
from openpyxl.worksheet.pagebreak import Break

from mdvrp_xl.excel.refill_check import differences
from mdvrp_xl.excel.saved_copy import MOST_PAGES
from mdvrp_xl.xlsx.writer import as_file
from tests.pictures import pictured


@pytest.mark.parametrize(
    ("spoil", "found"),
    [
        (lambda sheet: sheet.cell(1, 1, " Title\n"), []),
        (lambda sheet: sheet.cell(30, 1, 0.333333333333333), []),
        (lambda sheet: setattr(sheet.cell(30, 1), "number_format", "h:mm"), []),
        (lambda sheet: setattr(sheet.page_setup, "fitToHeight", MOST_PAGES), []),
        (lambda sheet: sheet.row_breaks.append(Break(20, man=False)), []),
        (lambda sheet: sheet.row_breaks.append(Break(20)), ["Map: page set-up (page_tops)"]),
        (lambda sheet: sheet.cell(30, 1, 0.33), ["Map: values (1, from A30)"]),
        (lambda sheet: sheet.cell(40, 2, "left over"), ["Map: values (1, from B40)"]),
        (lambda sheet: setattr(sheet, "print_area", "A1:A2"), ["Map: printed cells"]),
        (lambda sheet: sheet._images.pop(), ["Map: pictures"]),
        (lambda sheet: setattr(sheet.sheet_properties.pageSetUpPr, "fitToPage", False), ["Map: page set-up (fit)"]),
        (lambda sheet: setattr(sheet, "title", "Other"), ["Map: missing"]),
    ],
)
def test_only_differences_that_matter_are_found(tmp_path, spoil, found):
    tabs = pictured("red", "blue")
    tabs["Map"]["A30"] = 1 / 3
    (rendered := tmp_path / "rendered.xlsx").write_bytes(as_file(tabs))
    spoil(tabs["Map"])
    (saved := tmp_path / "saved.xlsx").write_bytes(as_file(tabs))
    assert differences(rendered, saved, {"Map": "Map"}) == found
