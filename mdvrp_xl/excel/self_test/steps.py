"""The steps, in the order of docs/excel-checklist.md. They click every button at least twice.

The details of a failure are for programmers, in English.
"""

from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from string import digits
from typing import Any, NamedTuple

from openpyxl import Workbook, load_workbook
from openpyxl.utils import range_to_tuple
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet.worksheet import Worksheet

from mdvrp_xl.app.run import run_workbook
from mdvrp_xl.excel.self_test.trial import CUSTOMERS, PLAN_DATE, TrialDay
from mdvrp_xl.excel.setup import blocked_by_defender
from mdvrp_xl.i18n import N_, _
from mdvrp_xl.model.errors import PlannerError
from mdvrp_xl.workbook import schema
from mdvrp_xl.workbook.history import HISTORY
from mdvrp_xl.workbook.results import CHECKS, RESULT_TABS, ROUTES, SUMMARY, TO_ASK, TO_PHONE

_JOBS, _TIMES = schema.CUSTOMERS.name, schema.TRAVEL_TIMES.name
_SETTINGS, _HISTORY = schema.SETTINGS.name, HISTORY.name
_OWN_TAB, _SERVED = "Mine", "C6"
_LOOKS_LIKE_A_FORMULA = "=1+1"
_TEAM, _CUSTOMER, _ROUTES_STATUS = 1, 3, 15  # among the columns of Routes that never move
_REPLAN_TIMES = ("08:05", "08:10")


class TrialStep(NamedTuple):
    title: str
    do: Callable[[TrialDay], None]
    is_needed_later: bool = False


def _expect(what: str, found: object, expected: object) -> None:
    if found != expected:
        raise PlannerError(f"{what}: {found!r:.300} instead of {expected!r:.300}")  # English


def _column(book: Workbook, field: str) -> int:
    """Finds a column of Customers by its header, because a new workbook has only some of the schema's columns."""
    header = next(column.header for column in schema.CUSTOMERS.columns if column.field == field)
    return 1 + next(book[_JOBS].values).index(_(header))


def _text(sheet: Worksheet) -> str:
    return "\n".join(str(value) for row in sheet.values for value in row if value is not None)


def _stops(book: Workbook) -> dict[int, tuple[Any, Any]]:
    """Gives the team and the customer of each row of Routes."""
    rows = enumerate(book[ROUTES].iter_rows(min_row=2, values_only=True), 2)
    return {number: (row[_TEAM - 1], row[_CUSTOMER - 1]) for number, row in rows if row[_CUSTOMER - 1]}


def _status(book: Workbook, customer: str) -> object:
    return next(row[_column(book, "status") - 1] for row in book[_JOBS].values if row[0] == customer)


def _links(sheet: Any) -> dict[str, str]:
    cells = (cell for row in sheet.iter_rows() for cell in row if cell.hyperlink)
    return {cell.coordinate: (cell.hyperlink.target or cell.hyperlink.location).replace("'", "") for cell in cells}


def _features(sheet: Any) -> dict[str, object]:
    """Describes a tab by what does not depend on which program saved the file."""
    series = (it.val or it.yVal for chart in sheet._charts for it in chart.series)
    fitted = sheet.sheet_properties.pageSetUpPr
    return {
        "charts": len(sheet._charts),
        "charted cells": sorted(range_to_tuple(it.numRef.f) for it in series if it and it.numRef),
        "pictures": len(sheet._images),
        "links": sorted(_links(sheet)),
        "page breaks": [gap.id for gap in sheet.row_breaks.brk],
        "fit to page": bool(fitted and fitted.fitToPage),
        "print area": sheet.print_area,
        "filter": (sheet.auto_filter.ref or "").rstrip(digits),  # Excel may take in a line below the table.
        "right to left": bool(sheet.sheet_view.rightToLeft),
    }


def _unforeseen(boxes: list[str]) -> list[str]:
    """Once the drafts are written, any change to the routes may bring a box that says whom to phone."""
    return [box for box in boxes if TO_PHONE not in box]


def _click_for_a_tab(trial: TrialDay, button: str, front: str, text: str | None = None) -> Workbook:
    _expect("boxes", _unforeseen(trial.click(button, text=text)), [])
    _expect("active tab", trial.book.sheets.active.name, front)
    return trial.on_screen()


def _plan_as_the_command_does(trial: TrialDay) -> Workbook:
    twin = trial.save_copy()
    shown = _click_for_a_tab(trial, "plan_day", SUMMARY)
    run_workbook(twin)
    expected = load_workbook(twin, data_only=True)
    _expect("tabs", sorted(shown.sheetnames), sorted(expected.sheetnames))
    _expect("stops", _stops(shown), _stops(expected))
    _expect(f"{SUMMARY}!A1", shown[SUMMARY]["A1"].value, expected[SUMMARY]["A1"].value)
    for tab in RESULT_TABS:
        found = _features(shown[tab])
        for name, feature in _features(expected[tab]).items():
            _expect(f"{tab}, {name}", found[name], feature)
    return shown


def _start_python(trial: TrialDay) -> None:
    if trial.book.macro("PlannerIsBlocked")():
        raise PlannerError(blocked_by_defender())


def _check_data(trial: TrialDay) -> None:
    for _click in range(2):
        boxes = trial.click("check_data")
        _expect("boxes that count the customers", [str(CUSTOMERS) in box for box in boxes], [True])  # English
        _expect("active tab", trial.book.sheets.active.name, CHECKS)


def _get_travel_times(trial: TrialDay) -> None:
    for column in (3, 4):
        trial.type_in(_TIMES, 2, column, None)
        trial.click("get_travel_times")
        _expect(f"{_TIMES}, filled", bool(trial.on_screen()[_TIMES].cell(2, column).value), True)


def _plan(trial: TrialDay) -> None:
    trial.type_in(_JOBS, 2, _column(trial.on_screen(), "name"), f"'{_LOOKS_LIKE_A_FORMULA}")
    shown = _plan_as_the_command_does(trial)
    _expect(f"{_LOOKS_LIKE_A_FORMULA} in {ROUTES}", _LOOKS_LIKE_A_FORMULA in _text(shown[ROUTES]), True)


def _cancel_and_plan(trial: TrialDay, left: int) -> Workbook:
    status = _column(trial.on_screen(), "status")
    for row in range(left, CUSTOMERS):
        trial.type_in(_JOBS, row + 2, status, "Cancelled")
    return _plan_as_the_command_does(trial)


def _replace_tabs(trial: TrialDay) -> None:
    _cancel_and_plan(trial, left=CUSTOMERS - 2)


def _overwrite_tabs(trial: TrialDay) -> None:
    own = trial.book.sheets.add(_OWN_TAB, after=trial.book.sheets[-1])
    for row, tab in enumerate(RESULT_TABS, 1):
        own.range((row, 1)).formula = f"='{tab}'!{_SERVED}"
    try:
        shown = _cancel_and_plan(trial, left := CUSTOMERS - 4)
    except PlannerError:
        own.delete()
        # The later steps need a plan in this workbook.
        trial.click("plan_day", yes_to=_("Plan here all the same, and stop using that file?"))
        raise
    own.delete()
    _expect(f"={SUMMARY}!{_SERVED}", shown[_OWN_TAB]["A1"].value, left)
    _expect("#REF!", "#REF!" in _text(shown[_OWN_TAB]), False)


def _bad_cell(trial: TrialDay) -> None:
    good = trial.on_screen()
    service = _column(good, "service")
    cell = good[_JOBS].cell(2, service)
    trial.type_in(_JOBS, 2, service, -5)
    try:
        shown = _click_for_a_tab(trial, "plan_day", CHECKS)
    finally:
        trial.type_in(_JOBS, 2, service, cell.value)
    _expect(f"{CHECKS}, links", list(_links(shown[CHECKS]).values()), [f"{_JOBS}!{cell.coordinate}"])
    outdated = _("OUT OF DATE. Put right what Checks lists, then click {button}.", button=_("Plan day"))
    _expect(f"{SUMMARY}!A1", shown[SUMMARY]["A1"].value, outdated)  # The next step sees it go.


def _draft_mail(trial: TrialDay) -> None:
    teams = {team for team, _customer in _stops(trial.on_screen()).values()}
    for last_question in (_("Write them?"), _("Mail them all once more?")):
        boxes = trial.click("email_teams", yes_to=_("Write them?"))
        _expect(f"questions in {boxes}", sum(box.endswith(last_question) for box in boxes), 1)
        _expect(f"drafts after {boxes}", len(list(trial.folder.glob("*/*.eml"))), len(teams))


def _edit_routes(trial: TrialDay) -> None:
    stops = _stops(trial.on_screen())
    first_team, (last_team, moved) = stops[min(stops)][0], stops[max(stops)]
    for team in (first_team, last_team):
        row = next(row for row, (_team, job) in _stops(trial.on_screen()).items() if job == moved)
        trial.type_in(ROUTES, row, _TEAM, team)
        boxes, shown = trial.click("check_my_edits"), trial.on_screen()
        _expect("boxes", _unforeseen(boxes), [])
        if boxes:
            _expect(f"{TO_PHONE}, state", shown[TO_PHONE].sheet_state, "visible")
        _expect("the moved job's team", [team for team, job in _stops(shown).values() if job == moved], [team])
        _expect(f"{CHECKS} or {SUMMARY} in front", trial.book.sheets.active.name in (CHECKS, SUMMARY), True)
        _expect(f"{ROUTES}, drop-down", bool(shown[ROUTES].data_validations.dataValidation), True)


def _replan(trial: TrialDay) -> None:
    for time in _REPLAN_TIMES:
        row, (_team, customer) = max(_stops(trial.on_screen()).items())
        trial.type_in(ROUTES, row, _ROUTES_STATUS, "Cancelled")
        shown = _click_for_a_tab(trial, "replan", SUMMARY, text=time)
        _expect(f"{time} in {SUMMARY}", time in _text(shown[SUMMARY]), True)
        _expect(f"{_JOBS}, new status", bool(_status(shown, customer)), True)


def _team_reports(trial: TrialDay) -> None:
    for row, (team, customer) in sorted(_stops(trial.on_screen()).items())[:2]:
        reply = trial.folder / f"reply é {row}.eml"
        reply.write_text(f"Subject: Report\n\n[{PLAN_DATE} {team}]\n[1. {customer}] Done\n", "utf-8")
        boxes = trial.click("team_reports", files=[reply])
        _expect(f"{_JOBS}, new status after {boxes}", bool(_status(trial.on_screen(), customer)), True)


def _ids(sheet: Worksheet, column: int) -> set[Any]:
    return {row[column - 1] for row in sheet.iter_rows(min_row=2, values_only=True)} - {None}


def _dated_copies(trial: TrialDay) -> list[Path]:
    return sorted(trial.folder.glob(f"*/{trial.path.stem} *"))


def _close_day(trial: TrialDay) -> None:
    """Moves Plan date on, since the clock cannot be."""
    before = trial.on_screen()
    jobs = _ids(before[_JOBS], 1)
    label = next(cell for row in before[_SETTINGS] for cell in row if cell.value == _("Plan date"))
    trial.type_in(_SETTINGS, label.row, label.column + 1, to_excel(PLAN_DATE + timedelta(days=1)))
    boxes = trial.click("plan_day")
    shown = trial.on_screen()
    closed = jobs - _ids(shown[_JOBS], 1)
    _expect(f"rows gone from {_JOBS} after {boxes}", bool(closed), True)
    _expect(f"missing from {_HISTORY}", closed - _ids(shown[_HISTORY], 2), set())
    _expect("dated copies", [_ids(load_workbook(copy)[_JOBS], 1) for copy in _dated_copies(trial)], [jobs])
    trial.app.books.open(_dated_copies(trial)[0], read_only=True, add_to_mru=False).close()


def _answer(trial: TrialDay) -> None:
    shown = trial.on_screen()
    _expect("second tab", shown.sheetnames[1], TO_ASK)
    rules = shown[TO_ASK].data_validations.dataValidation
    _expect(f"{TO_ASK}, separate choices", {"," in (rule.formula1 or "") for rule in rules}, {True})
    heading = min(cells.min_row for rule in rules for cells in rule.sqref.ranges)
    job = shown[TO_ASK].cell(heading + 1, 2).value
    trial.type_in(TO_ASK, heading, 1, "xyz")
    boxes = trial.click("plan_day")
    _expect(f"active tab after {boxes}", trial.book.sheets.active.name, TO_ASK)
    trial.type_in(TO_ASK, heading, 1, _("Not visited"))
    shown = _click_for_a_tab(trial, "plan_day", SUMMARY)
    _expect(
        f"{job} in {ROUTES}, in {TO_ASK}",
        [job in _ids(shown[ROUTES], _CUSTOMER), job in _ids(shown[TO_ASK], 2)],
        [True, False],
    )


def _next_day(trial: TrialDay) -> None:
    copies = len(_dated_copies(trial))
    for yes_to in ("", _("This is only for planning ahead. Close the day now?")):
        boxes = trial.click("next_day", yes_to=yes_to)
        _expect(f"dated copies after {boxes}", len(_dated_copies(trial)), copies + bool(yes_to))
        _expect(
            f"{ROUTES} is cleared",
            trial.on_screen()[ROUTES]["A1"].value == _("This day is not planned yet."),
            bool(yes_to),
        )


def _weeks_report(trial: TrialDay) -> None:
    seen = []
    for _click in range(2):
        trial.click("report")
        shown = trial.on_screen()
        seen.append((shown.sheetnames, _features(shown["Report"])))
    _expect("Report, refilled", seen[1], seen[0])


def _import_tickets(trial: TrialDay) -> None:
    trial.book.sheets["Values"].delete()  # so that the button has to make the drop-down
    export = trial.folder / "tickets.csv"
    export.write_text("ID,Priority,Service\nNEW1,P1,20\n", "utf-8")
    trial.click("import_tickets", files=[export])
    shown = trial.on_screen()
    _expect("question in Values", "P1" in _text(shown["Values"]), True)
    lists = [rule.formula1 or "" for rule in shown["Values"].data_validations.dataValidation]
    _expect("Values, separate choices", sorted({"," in words for words in lists}), [True])
    trial.type_in("Values", 2, 1 + next(shown["Values"].values).index(_("Priority")), _("Yes"))
    boxes = trial.click("import_tickets", files=[export])
    _expect(f"NEW1 in {_JOBS} after {boxes}", "NEW1" in _text(trial.on_screen()[_JOBS]), True)


def _find_slot(trial: TrialDay) -> None:
    job = trial.on_screen()[_JOBS]["A3"].value
    for choice in (None, 0):
        trial.point_at(_JOBS, "B3")
        boxes, shown = trial.click("find_slot", choice=choice), trial.on_screen()
        _expect(f"{job} in {boxes}", [str(job) in box for box in boxes], [True] * (1 + (choice is not None)))
        row = dict(zip(*(list(shown[_JOBS].values)[at] for at in (0, 2)), strict=True))
        _expect(f"{_JOBS}, booked after {boxes}", bool(row.get(_("Visit date"))), choice is not None)


def _reopen(trial: TrialDay) -> None:
    """Opens a saved copy. Excel gives a program an error where it would offer a person a repair."""
    saved = trial.save_copy()
    _expect("links to other files", len(load_workbook(saved)._external_links), 0)  # type: ignore[attr-defined]  # English
    again = trial.app.books.open(saved, read_only=True, add_to_mru=False)
    try:
        _expect("tabs", again.sheet_names, trial.book.sheet_names)
    finally:
        again.close()


STEPS = (
    TrialStep(N_("The sample opens."), TrialDay.open, is_needed_later=True),
    TrialStep(N_("Excel may start the planner."), _start_python, is_needed_later=True),
    TrialStep(N_("Check data counts the customers."), _check_data),
    TrialStep(N_("Get travel times fills an empty cell."), _get_travel_times),
    TrialStep(N_("Plan day plans what is on screen."), _plan, is_needed_later=True),
    TrialStep(N_("A bad cell is listed on Checks, and the plan is marked until it is put right."), _bad_cell),
    TrialStep(N_("A second plan refills the tabs, with their charts, links and pages."), _replace_tabs),
    TrialStep(N_("Formulas that point at the result tabs follow a new plan."), _overwrite_tabs),
    TrialStep(N_("Email teams writes drafts. Nothing is sent."), _draft_mail),
    TrialStep(N_("Check my edits keeps a job that was moved."), _edit_routes),
    TrialStep(N_("Replan takes a status from Routes."), _replan),
    TrialStep(N_("Team reports reads a reply."), _team_reports),
    TrialStep(N_("Week's report can be made twice."), _weeks_report),
    TrialStep(N_("Plan day closes an earlier day, and keeps a dated copy."), _close_day),
    TrialStep(N_("To ask points to a mistyped answer, and takes one for a whole group."), _answer),
    TrialStep(N_("Next day closes the day, but only after a Yes."), _next_day),
    TrialStep(N_("Find a slot books the job under the cursor, but only after a choice."), _find_slot),
    TrialStep(N_("Import tickets asks about an unknown word."), _import_tickets),
    TrialStep(N_("The saved workbook opens again."), _reopen),
)
BY_EYE = (
    N_("Open the sample yourself and enable macros. Click Plan day twice: are the charts on Summary and Map whole?"),
    N_("In the print preview of Route sheets, does each team start a new page?"),
    N_("Click Team reports: does the file dialog come in front of Excel, and take several files?"),
    N_(
        "Click in a row of Customers and press Ctrl+Shift+B: do the slots come in front of Excel, and can you book one?"
    ),
    N_("Set a time limit of 60 seconds and click Plan day: can you stop the search, and do you get a plan?"),
    N_("If you use OneDrive, move the workbook there: does Plan day still work?"),
)
