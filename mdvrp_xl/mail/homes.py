"""Keeps the teams' homes out of the managers' mail, which is read and forwarded beyond the dispatch desk."""

from dataclasses import replace

from mdvrp_xl.model.report import Report
from mdvrp_xl.output import render_report
from mdvrp_xl.workbook.results import MAP, ROUTE_SHEETS
from mdvrp_xl.xlsx.writer import as_file


def without_homes(report: Report, places_tab: str) -> Report:
    """Of each row of Places, only the ID is left. Warnings and the addresses that were found can quote the rest."""
    day = report.day
    depots = tuple(replace(d, name="", position=None) if d.kind == "place" else d for d in day.problem.depots)
    day = replace(day, problem=replace(day.problem, depots=depots), addresses=())
    return replace(report, day=day, warnings=tuple(w for w in report.warnings if w.tab != places_tab))


def results_without_maps(report: Report) -> bytes:
    """A drawn route leads to the door that it starts from."""
    book = render_report(report)
    for tab in (MAP, ROUTE_SHEETS):
        book.remove(book[tab])
    return as_file(book)
