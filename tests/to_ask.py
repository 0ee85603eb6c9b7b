"""The tab To ask, as a dispatcher reads it and fills it in."""

from typing import NamedTuple

from openpyxl import load_workbook

from tests.planned import type_in


class Asked(NamedTuple):
    job: str
    heading: str
    known: str
    cell: str  # for its answer
    group_cell: str
    choices: tuple[str, ...]  # in its drop-down


def asked(path):
    book = load_workbook(path)
    if "To ask" not in book:
        return []
    sheet, found = book["To ask"], []
    for rule in sheet.data_validations.dataValidation:
        heading, *rows = sheet[str(rule.sqref).replace(":A", ":G")]
        choices = tuple(rule.formula1.strip('"').split(","))
        for answer_cell, job, *_about, known in rows:
            cells = answer_cell.coordinate, heading[0].coordinate
            found.append(Asked(job.value, heading[1].value, known.value, *cells, choices))
    return found


def answer(path, job, word):
    type_in(path, "To ask", **{next(row.cell for row in asked(path) if row.job == job): word})


def answer_group(path, job, word):
    """Beside the heading under which the job stands."""
    type_in(path, "To ask", **{next(row.group_cell for row in asked(path) if row.job == job): word})
