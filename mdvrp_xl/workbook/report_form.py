"""The tab that a team fills in and sends back.

Each row carries its day, team and job as plain text in a hidden cell, which every spreadsheet program keeps.
"""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime
from urllib.parse import quote, unquote

from mdvrp_xl.i18n import _, in_language, languages, pgettext
from mdvrp_xl.model.labels import key
from mdvrp_xl.model.team_report import ReportedStop, TeamReport
from mdvrp_xl.model.units import clock
from mdvrp_xl.workbook.reader import Log
from mdvrp_xl.workbook.reader.values import CellProblem, parse_text
from mdvrp_xl.workbook.report_answer import read_answer, says_something
from mdvrp_xl.workbook.report_words import one_line, reported_time
from mdvrp_xl.workbook.results import ROUTE_SHEETS
from mdvrp_xl.xlsx.book import Book
from mdvrp_xl.xlsx.grid import CellError, Grid, Value, address

MY_REPORT = "My report"
_MARK = "mdvrp-xl-stop"
_FIELDS = ("job", "outcome", "start", "end", "remark")


def form_headers() -> tuple[str, ...]:
    return _("Job"), _("Outcome"), pgettext("time of day", "Start"), pgettext("time of day", "End"), _("Remark")


def stop_key(day: date, team: str, number: int, job: str) -> str:
    team, job = (quote(text, safe="", errors="ignore").replace("_", "%5F") for text in (team, job))
    return f"{_MARK} {day} {team} {number} {job}"


def read_form(book: Book, source: str, written: datetime | None, log: Log) -> list[TeamReport] | None:
    """The report on a team's sheet, or None if the workbook is no such sheet."""
    # A renamed tab is looked for only in a workbook as small as ours, so that an export is not read twice over.
    names = [name for name in book.names if len(book.names) <= 3 or name == MY_REPORT]
    forms = [(grid, keys) for grid in map(book.grid, names) if (keys := _keys(grid))]
    if not forms and not (book.names and {*book.names} <= {ROUTE_SHEETS, MY_REPORT}):
        return None
    stops = defaultdict(list)
    for grid, keys in forms:
        if (columns := _columns(grid, min(keys))) is None:
            log.warn(_("{file}: The sheet's headers were changed. Type its outcomes on Routes.", file=source))
            continue
        for row, (day, team, number, job) in keys.items():
            cells = {field: grid.value(row, column) for field, column in columns.items()}
            places = {field: f"{source}, {grid.name}!{address(row, column)}" for field, column in columns.items()}
            if stop := _stop(cells, places, job, number, written, log):
                stops[day, team].append(stop)
        for row in grid.row_numbers:
            if row >= min(keys) - 1 and row not in keys and _columns(grid, row + 1, row) is None:
                text = one_line(" ".join(map(_text, grid.row(row).values())), 200)
                message = _(
                    '{place}: "{text}" is in no row of a stop, so it is not imported.',
                    text=text,
                    place=f"{source}, {grid.name}!{address(row, columns['job'])}",
                )
                log.warn(message)
    return [TeamReport(source, day, team, tuple(own)) for (day, team), own in stops.items()]


def _keys(grid: Grid) -> dict[int, tuple[date, str, int, str]]:
    keys = {}
    for row in grid.row_numbers if any(text.startswith(_MARK) for text in grid.texts) else ():
        for text in (text for text in grid.texts_in(row).values() if text.startswith(_MARK)):
            with suppress(ValueError):
                day, team, number, job = text.split()[1:]
                keys[row] = date.fromisoformat(day), unquote(team), int(number), unquote(job)
    return keys


def _columns(grid: Grid, below: int, top: int = 1) -> dict[str, int] | None:
    for row in (row for row in grid.row_numbers if top <= row < below):
        found = {key(text): column for column, text in grid.texts_in(row).items()}
        for code in languages():  # The form is in the team's language, which may have changed since.
            with in_language(code):
                headers = [key(header) for header in form_headers()]
            if all(header in found for header in headers):
                return {field: found[header] for field, header in zip(_FIELDS, headers, strict=True)}
    return None


def _text(value: Value | None) -> str:
    try:
        return "" if value is None else parse_text(value)
    except CellProblem:
        return "?"


def _stop(
    cells: Mapping[str, Value | None],
    places: Mapping[str, str],
    job: str,
    number: int,
    written: datetime | None,
    log: Log,
) -> ReportedStop | None:
    def warn(field: str, message: str) -> None:
        log.warn(f"{places[field]}: {message}")

    typed = {field: one_line(_text(cells[field])) for field in _FIELDS[1:]}
    if not any(map(says_something, typed.values())):
        return None
    if key(job) not in key(_text(cells["job"])):  # as when the rows are sorted without the hidden column
        warn("job", _("This row was for {job}, but names another. Type its outcome on Routes.", job=one_line(job, 80)))
        return None
    answer, times = read_answer(typed["outcome"]), dict[str, int]()
    for field in ("start", "end"):
        with suppress(CellProblem):
            if (value := cells[field]) is not None:
                times[field] = reported_time(value)
    if answer.outcome == "unclear":
        typed |= {field: clock(time) for field, time in times.items()}
        said = " ".join((typed["outcome"], "-".join(filter(None, (typed["start"], typed["end"]))), typed["remark"]))
        return ReportedStop(places["outcome"], job, number, "unclear", remark=one_line(said), written=written)
    for text in answer.bad_times:
        warn("outcome", no_time(text))
    for field in ("start", "end"):
        if typed[field] and field not in times:
            warn(field, no_time(one_line(typed[field], 40)))
    if isinstance(cells["remark"], CellError):
        warn("remark", _("The remark is a formula or an error, so it is left out. Read it in the sheet."))
        typed["remark"] = ""
    start, end = times.get("start", answer.start), times.get("end", answer.end)
    remark = one_line(f"{answer.remark} {typed['remark']}")
    return ReportedStop(places["outcome"], job, number, answer.outcome, start, end, remark, written)


def no_outcome(job: str, said: str) -> str:
    return _(
        '"{text}" does not say whether {job} is Done, Failed or Not visited. Ask the team, and type it as its Status.',
        text=said,
        job=one_line(job, 80),
    )


def no_time(text: str) -> str:
    return _('"{text}" is not a time of day, so it is left out.', text=text)
