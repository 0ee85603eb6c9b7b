"""Workbooks that hold a plan which a test has chosen, with no solver behind it."""

from dataclasses import replace

from openpyxl.utils.cell import coordinate_to_tuple

from mdvrp_xl.output import render_report
from mdvrp_xl.review.report import review
from mdvrp_xl.workbook.reader import read_day
from mdvrp_xl.workbook.reader.input_book import open_book
from mdvrp_xl.workbook.record import record_in
from mdvrp_xl.xlsx.writer import TabEdit, snapshot, write_tabs


def save_plan(path, routes, **overrides):
    """`routes` is {team ID: customer IDs}."""
    day = replace(read_day(path, overrides), flags=frozenset(overrides))
    index = {customer.id: number for number, customer in enumerate(day.problem.customers)}
    report = review(day, tuple(tuple(index[c] for c in routes.get(team.id, ())) for team in day.problem.teams))
    write_tabs(snapshot(path), render_report(report))
    return report


def read_record(path):
    with open_book(path) as book:
        return record_in(book)


def type_in(path, tab, **cells):
    """type_in(path, "Teams", C2="x")"""
    values = {coordinate_to_tuple(cell): value for cell, value in cells.items()}
    write_tabs(snapshot(path), None, edits=[TabEdit.of_cells(tab, values)])
