"""The week's report: one page of charts. The figures behind them lie to its right, and are not printed."""

from collections.abc import Callable, Sequence
from textwrap import wrap
from typing import Any

from openpyxl import Workbook
from openpyxl.chart.series import Series
from openpyxl.utils import get_column_letter

from mdvrp_xl.i18n import _, ngettext, pgettext
from mdvrp_xl.model.weekly_report import Failures, Timing, WeeklyReport
from mdvrp_xl.output.charts import add_line, bars, data_labels, lay_flat, lettering, place_over, series_of
from mdvrp_xl.output.page import ROW_HEIGHT, Content, Page, new_book
from mdvrp_xl.presentation import style
from mdvrp_xl.presentation import weekly_report as words
from mdvrp_xl.presentation.style import Style

_COLUMNS, _WIDTH = 12, 9
_LEFT, _MIDDLE, _RIGHT, _WIDE, _WHOLE = range(1, 5), range(5, 9), range(9, 13), range(1, 9), range(1, 13)
_DATA = _COLUMNS + 2  # the first column of the figures behind the charts
_DATA_WIDTHS = (44, 14, 14, 14, 26)
_CHART_ROWS, _MOST_FAILURES, _MOST_TYPES = 11, 6, 8
_REPORTED, _IN = style.PALETTE[:2]
_ASSUMED, _BAD = "F2D98C", "B5483A"
_NOTE_LETTERS = 10  # to a column
_NOTE = style.QUIET.but(size=9, vertical="top")


def render_weekly_report(week: WeeklyReport, title: str) -> Workbook:
    book = new_book()
    page = _ReportPage(book, title, [_WIDTH] * _COLUMNS)
    page.line(words.title(week), style.TITLE, padding=8)
    if caution := words.caution(week):
        page.line(caution, style.CAUTION, padding=8)
    page.advance(6)
    if week.history is None:
        page.notes({_WIDE: _add_backlog(page, week, page.band({_WIDE: _("Backlog by age")}), _WIDE)})
    else:
        _add_headlines(page, week)
        rows = page.band({_WIDE: _("Jobs in and out"), _RIGHT: _("Done within the commitment")})
        page.notes({_WIDE: _add_flow(page, week, rows), _RIGHT: _add_commitment(page, week, rows)})
        rows = page.band({_LEFT: _("Backlog by age"), _MIDDLE: _("Failures by team"), _RIGHT: _("Failures by type")})
        page.notes(
            {
                _LEFT: _add_backlog(page, week, rows, _LEFT),
                _MIDDLE: _add_failures(page, week.by_team, _("Team"), words.team_name, rows, _MIDDLE),
                _RIGHT: _add_failures(page, week.by_type, _("Type"), words.type_name, rows, _RIGHT),
            }
        )
        _add_timings(page, week)
        if advice := words.spread_advice(week):
            page.line(advice, style.TEXT.but(bold=True), padding=4)
    page.finish()
    return book


class _ReportPage(Page):
    """A grid of equal columns, over which text and charts are spread."""

    data_row = 0  # the next free one; the figures begin level with the first chart, below the rows of odd heights

    def across(self, columns: range, content: Content, look: Style, down: int = 0) -> None:
        self.span(columns[0], columns[-1], content, look, down)

    def headings(self, texts: dict[range, str]) -> None:
        for columns, text in texts.items():
            self.across(columns, text, style.HEADING.but(ruled=True))
        if not self.data_row:
            self.put(self.row, _DATA, _("The figures behind the charts (not printed)"), style.HEADING.but(wrap=False))
            self.data_row = self.row + 1
        self.advance(26)
        self.advance(ROW_HEIGHT)

    def band(self, headings: dict[range, str]) -> range:
        """Adds headings, and returns the rows that are left free under them for charts."""
        self.headings(headings)
        top = self.row - 1
        self.skip(_CHART_ROWS * ROW_HEIGHT)
        return range(top, self.row)

    def notes(self, texts: dict[range, str]) -> None:
        """Adds notes side by side. Their lines are broken short, so that neighbours do not run into each other."""
        lines = {columns: wrap(text, len(columns) * _NOTE_LETTERS) for columns, text in texts.items()}
        for columns, own in lines.items():
            self.across(columns, "\n".join(own), _NOTE)
        self.advance(4 + 12 * max(map(len, lines.values())))

    def in_place_of_chart(self, rows: range, columns: range, text: str) -> None:
        self.put(rows.start, columns.start, text, style.QUIET.but(italic=True, align="center"))
        self.merge(rows.start, columns.start, rows.stop - 1, columns.stop - 1)

    def data(self, headers: Sequence[str], rows: Sequence[Sequence[Content]]) -> range:
        """Adds a table of figures beside the page, and returns where the rows went, without the header."""
        top = self.data_row
        for at, row in enumerate([headers, *rows]):
            for column, content in enumerate(row):
                look = (style.COUNT if column else style.TEXT).but(ruled=True, wrap=False)
                self.put(
                    top + at, _DATA + column, content, look if at else style.HEADER.but(align=look.align, wrap=False)
                )
        self.data_row += len(rows) + 2
        return range(top + 1, top + 1 + len(rows))

    def series(self, area: range, *columns: int, labels: int = 0) -> list[Series]:
        return [series_of(self, area, _DATA + labels, _DATA + column) for column in columns]

    def finish(self) -> None:
        self.end_print_area()
        self.fit_on_one_page()
        for column, width in enumerate(_DATA_WIDTHS, _DATA):
            self.sheet.column_dimensions[get_column_letter(column)].width = width


def _add_headlines(page: _ReportPage, week: WeeklyReport) -> None:
    for at, line in enumerate(words.headlines(week)):
        columns = range(2 * at + 1, 2 * at + 3)
        tile = style.QUIET.but(align="center", fill=style.PALE_AMBER if line.is_in_doubt else style.BAND)
        figure = tile.but(size=22, bold=True, colour=style.AMBER if line.is_in_doubt else style.NAVY)
        value = "–" if line.value is None else line.value
        page.across(columns, line.name, tile.but(bold=True, vertical="bottom"))
        page.across(columns, value, figure.but(format="0%" if line.is_share else "#,##0"), down=1)
        page.across(columns, line.detail, tile.but(size=9, vertical="top"), down=2)
    for height in (21, 32, 19):
        page.advance(height)


def _add_flow(page: _ReportPage, week: WeeklyReport, rows: range) -> str:
    outs = [("done", _("Reported done"), _REPORTED), ("cancelled", _("Cancelled"), style.RULE)]
    if week.has_assumed:
        outs.insert(1, ("assumed", _("Assumed done"), _ASSUMED))
    fields, headers, colours = zip(*outs, strict=True)
    table: list[Sequence[Content]] = [
        (words.day_label(day.day, week), day.came_in, *(getattr(day, name) for name in fields)) for day in week.days
    ]
    came_in, *out = page.series(page.data((_("Day"), _("In"), *headers), table), *range(1, len(outs) + 2))
    chart = bars(out, colours, stacked=True)
    chart.y_axis.number_format = "#,##0"
    if max(max(day.came_in, sum(day[2:])) for day in week.days) < 10:
        chart.y_axis.majorUnit = 1  # no half jobs
    add_line(chart, came_in, _IN)
    place_over(page, rows, _WIDE, chart)
    return words.flow_note(week)


def _add_commitment(page: _ReportPage, week: WeeklyReport, rows: range) -> str:
    kinds = {pgettext("jobs that a team said were done", "Reported"): week.reported, _("Assumed"): week.assumed}
    table = [(words.share_label(name, jobs), *map(_unless_zero, jobs)) for name, jobs in kinds.items() if jobs.judged]
    if table:
        area = page.data((_("Done"), _("On time"), _("Late"), _("No due date")), table)
        chart = _stacked(page.series(area, 1, 2), {_REPORTED: style.WHITE, _IN: style.INK})
        chart.grouping = "percentStacked"
        chart.y_axis.delete, chart.y_axis.majorGridlines = True, None
        chart.gapWidth = 320 // len(table) - 100
        place_over(page, rows, _RIGHT, chart)
    else:
        page.in_place_of_chart(rows, _RIGHT, _("No job with a due date was done."))
    return words.commitment_note(week)


def _add_backlog(page: _ReportPage, week: WeeklyReport, rows: range, columns: range) -> str:
    if not any(band.open or band.held for band in week.backlog):
        page.in_place_of_chart(rows, columns, _("No job is waiting."))
        return words.backlog_note(week)
    bands = [band for band in week.backlog if band.youngest is not None or band.open or band.held]
    table = [(words.age_label(band), _unless_zero(band.open), _unless_zero(band.held)) for band in bands]
    series = page.series(page.data((_("Backlog"), _("Open"), _("Held")), table), 1, 2)
    place_over(page, rows, columns, _flat(series, (_REPORTED, style.RULE)))
    return words.backlog_note(week)


def _add_failures(
    page: _ReportPage, counts: Sequence[Failures], header: str, name: Callable[[str], str], rows: range, columns: range
) -> str:
    top = [count for count in counts[:_MOST_FAILURES] if count.failed]
    if not top:
        page.in_place_of_chart(rows, columns, _("No visit was reported as failed."))
        return ""
    table = [(name(c.name), c.failed, c.visits, None, words.failure_label(name(c.name), c)) for c in counts]
    area = page.data((header, _("Failed"), _("Reported visits"), "", _("On the chart")), table)
    chart = _flat(page.series(area[: len(top)], 1, labels=4), (_BAD,))
    chart.legend, chart.gapWidth = None, min(500, 160 * _MOST_FAILURES // len(top) - 100)  # bars of one thickness
    place_over(page, rows, columns, chart)
    return words.failures_note(counts[len(top) :])


def _add_timings(page: _ReportPage, week: WeeklyReport) -> None:
    page.headings({_WHOLE: _("Planned and actual minutes")})
    if not week.timings:
        text = _("No visit on these days has actual times. Ask the teams to report when each job starts and ends.")
        page.line(text, style.QUIET.but(italic=True))
        return
    shown = week.timings if len(week.timings) <= _MOST_TYPES else week.timings[: _MOST_TYPES - 1]
    others, top = week.timings[len(shown) :], page.row - 1
    headers = _("Type"), _("Timed visits"), _("Planned"), _("Actual"), _("Suggestion")
    _timing_line(page, headers, style.HEADER)
    for timing in shown:
        name, *figures = _timing_row(timing)
        look = style.CAUTION.but(bold=True) if timing.finding == "off" else style.TEXT
        _timing_line(page, (words.shortened(str(name), 54), *figures), look)
    if others:
        name = ngettext("{n:,} other type", "{n:,} other types", len(others))
        visits = sum(other.visits for other in others)
        planned = sum(other.planned * other.visits for other in others) / visits
        actual = sum(other.actual * other.visits for other in others) / visits
        _timing_line(page, (name, visits, planned, actual, words.others_advice(others)), style.QUIET)
    if len(shown) == 1:  # too low for the chart
        page.advance(ROW_HEIGHT)
    page.data(headers, [*map(_timing_row, week.timings)])
    table = [(words.shortened(words.type_name(t.type), 18), round(t.planned), round(t.actual)) for t in shown]
    area = page.data((_("On the chart"), _("Planned"), _("Actual")), table)
    place_over(page, range(top, page.row), _RIGHT, _flat(page.series(area, 1, 2), (style.RULE, _REPORTED)))
    page.advance(ROW_HEIGHT)
    page.notes({_WHOLE: words.timing_note(week, bool(others))})


def _timing_row(timing: Timing) -> tuple[Content, ...]:
    return words.type_name(timing.type), timing.visits, timing.planned, timing.actual, words.advice(timing)


def _timing_line(page: _ReportPage, row: Sequence[Content], base: Style) -> None:
    spans = range(1, 4), range(4, 5), range(5, 6), range(6, 7), range(7, 9)
    for columns, content in zip(spans, row, strict=True):
        look = base.but(align="center", format="#,##0") if len(columns) == 1 else base
        page.across(columns, content, look.but(ruled=True, size=9))
    page.advance(26)


def _unless_zero(count: int) -> int | None:
    """Makes a zero a blank cell, which gets no label on a chart."""
    return count or None


def _stacked(series: Sequence[Series], text_by_fill: dict[str, str]) -> Any:
    for one, colour in zip(series, text_by_fill.values(), strict=True):
        one.dLbls = data_labels("showVal", "ctr", lettering(colour))
    return bars(series, list(text_by_fill), stacked=True)


def _flat(series: Sequence[Series], colours: Sequence[str]) -> Any:
    chart = bars(series, colours)
    lay_flat(chart)
    for one in series:
        one.dLbls = data_labels("showVal", "outEnd", lettering())
    return chart
