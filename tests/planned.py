"""Workbooks that hold a plan which a test has chosen, with no solver behind it."""

from dataclasses import replace

from openpyxl.utils.cell import coordinate_to_tuple

from mdvrp_xl.app.draft import drafted
from mdvrp_xl.app.planned_tabs import read_planned_tabs
from mdvrp_xl.output import render_report
from mdvrp_xl.review.report import review
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.reader import read_day
from mdvrp_xl.xlsx.writer import TabEdit, snapshot, write_tabs


def save_plan(path, routes, **overrides):
    """`routes` is {team ID: customer IDs}."""
    day = replace(read_day(path, overrides), flags=frozenset(overrides))
    index = {customer.id: number for number, customer in enumerate(day.problem.customers)}
    report = review(day, tuple(tuple(index[c] for c in routes.get(team.id, ())) for team in day.problem.teams))
    save_report(path, report)
    return report


def save_report(path, report, edits=(), output=None):
    book = PlannerBook(path)
    draft = drafted(read_planned_tabs(book), report, edits)
    return write_tabs(book.original, render_report(report), output, draft.edits).path


def read_record(path):
    return PlannerBook(path).record.plan


def type_in(path, tab, **cells):
    """type_in(path, "Teams", C2="x")"""
    values = {coordinate_to_tuple(cell): value for cell, value in cells.items()}
    write_tabs(snapshot(path), None, edits=[TabEdit.of_cells(tab, values)])
