"""Widths and drop-downs for the columns of a tab that is edited."""

from collections.abc import Collection, Mapping, Sequence

from lxml import etree
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.cell_range import MultiCellRange

from mdvrp_xl.i18n import is_right_to_left
from mdvrp_xl.xlsx.writer.markup import MAIN, Element, child, tag

# fmt: off
_ORDER = (
    "sheetData", "sheetCalcPr", "sheetProtection", "protectedRanges", "scenarios", "autoFilter", "sortState",
    "dataConsolidate", "customSheetViews", "mergeCells", "phoneticPr", "conditionalFormatting", "dataValidations",
)
# fmt: on


def new_sheet(widths: Mapping[int, int]) -> Element:
    sheet = etree.Element(tag("worksheet"), nsmap={None: MAIN})
    if is_right_to_left():
        views = etree.SubElement(sheet, tag("sheetViews"))
        etree.SubElement(views, tag("sheetView"), rightToLeft="1", workbookViewId="0")
    for column, width in sorted(widths.items()):
        entry = {"min": str(column), "max": str(column), "width": str(width), "customWidth": "1"}
        etree.SubElement(child(sheet, "cols", ["sheetViews", "cols"]), tag("col"), entry)
    etree.SubElement(sheet, tag("sheetData"))
    return sheet


def add_drop_downs(sheet: Element, choices: Mapping[int, Sequence[str]], rows: Collection[int]) -> None:
    """For the rows below the first. A cell may have only one rule, so one that is there stays."""
    if not choices:
        return
    ruled = MultiCellRange(" ".join(rule.get("sqref", "") for rule in sheet.iter(tag("dataValidation"))))
    for column, words in choices.items():
        cells = [cell for row in sorted(rows) if row > 1 and (cell := f"{get_column_letter(column)}{row}") not in ruled]
        if cells:
            rules = child(sheet, "dataValidations", _ORDER)
            rule = etree.SubElement(rules, tag("dataValidation"), type="list", allowBlank="1", sqref=" ".join(cells))
            etree.SubElement(rule, tag("formula1")).text = f'"{",".join(words)}"'
            rules.set("count", str(len(rules)))
