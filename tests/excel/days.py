"""Made-up days with buttons, and what a reader sees of their result tabs."""

import re
from datetime import date
from functools import cache

from openpyxl import load_workbook
from openpyxl.utils import range_to_tuple

from mdvrp_xl.app.init import create_workbook
from mdvrp_xl.excel.saved_copy import MOST_PAGES
from mdvrp_xl.i18n import in_language
from mdvrp_xl.sample.guelma import sample_day
from mdvrp_xl.workbook.results import RESULT_TABS
from mdvrp_xl.workbook.template.build import build_template
from tests.books import write_book
from tests.office import Office
from tests.planned import save_plan

NAME, SERVICE, STATUS = "B", "H", "S"  # in the sample's Customers


def sample(path, **choices):
    """Writes the first customers of the sample day, by default with only one team at each depot."""
    path.write_bytes(_sample(path.suffix, **choices))
    return path


@cache
def _sample(suffix, customers=12, all_teams=False, language="en", **settings):
    contents = sample_day(customers)
    contents.settings.update({"method": "paper", "paper.ant_iterations": "3"} | settings)
    if not all_teams:
        teams = {team["depot"]: team for team in contents.rows["Teams"]}
        contents.rows["Teams"] = list(teams.values())
        for customer in contents.rows["Customers"]:
            customer["team"] = teams[customer["depot"]]["id"]
    with in_language(language):
        return build_template(contents, buttons=suffix == ".xlsm")


def day_with_buttons(folder, tabs, plan=None):
    tabs["Customers"][0].append("Status")
    tabs["Settings"] += [["Plan date", date(2099, 1, 2)], ["Effort", "quick"], ["Sender", "office@example.com"]]
    plain = write_book(folder / "plain.xlsx", tabs)
    if plan:
        save_plan(plain, plan)
    create_workbook(path := folder / "day 2099-01-02.xlsm", source=plain)
    return path


def standing_workbook(folder, tickets, teams=2, **settings):
    """The one workbook of an office, with buttons. Its Plan date is blank, so it goes by the clock."""
    settings = {"Plan date": None, "Sender": "office@example.com", "Seed": 7} | settings
    plain = Office(folder, tickets, teams, **settings).path
    create_workbook(path := folder / "office.xlsm", source=plain)
    plain.unlink()
    return path


def values(sheet):
    cells = (cell for row in sheet.iter_rows() for cell in row if cell.value not in (None, ""))
    return {cell.coordinate: round(cell.value, 9) if isinstance(cell.value, float) else cell.value for cell in cells}


def looks(sheet):
    cells = [cell for row in sheet.iter_rows() for cell in row if cell.value is not None]
    columns, rows = sheet.column_dimensions.values(), sheet.row_dimensions.items()
    return {
        "merged": sorted(map(str, sheet.merged_cells.ranges)),
        "breaks": [gap.id for gap in sheet.row_breaks.brk],
        "printed": (sheet.print_area, sheet.print_title_rows),
        "page": (sheet.page_setup.orientation, sheet.page_setup.fitToHeight % MOST_PAGES),
        "right to left": bool(sheet.sheet_view.rightToLeft),
        "filter": re.sub(r"(?<=\D)2$", "1", sheet.auto_filter.ref or ""),  # Excel adds the line under a bare header.
        "frozen": sheet.freeze_panes,
        "margins": (sheet.oddHeader.center.text, sheet.oddFooter.center.text, sheet.oddFooter.right.text),
        "colour": sheet.sheet_properties.tabColor.rgb,
        "links": {c.coordinate: c.hyperlink.target or c.hyperlink.location for c in cells if c.hyperlink},
        "charts": [[range_to_tuple((s.val or s.yVal).numRef.f) for s in chart.series] for chart in sheet._charts],
        "pictures": [(image.anchor._from.row, image._data()) for image in sheet._images],
        "drop-downs": [(str(rule.sqref), rule.formula1) for rule in sheet.data_validations.dataValidation],
        "widths": {n: (round(it.width), it.hidden) for it in columns for n in range(it.min, it.max + 1)},
        "heights": {number: round(row.height) for number, row in rows if row.height},
        "formats": {cell.coordinate: (cell.fill.fgColor.rgb, cell.font.b, _format(cell)) for cell in cells},
    }


def _format(cell):
    return cell.number_format.replace("\\", "")  # Excel escapes each sign.


def assert_same_results(one, other):
    ours, theirs = load_workbook(one), load_workbook(other)
    for tab in RESULT_TABS:
        assert values(ours[tab]) == values(theirs[tab]), tab
        expected = looks(theirs[tab])
        for feature, found in looks(ours[tab]).items():
            assert found == expected[feature], f"{tab}: {feature}"


def point_at(desk, *tabs):
    """Adds the tab Mine, with a formula for each."""
    desk.add_tab("Mine")
    for row, tab in enumerate(tabs, 1):
        desk["Mine", f"A{row}"] = f"='{tab}'!C6"
