"""Chooses which stops of the reports on earlier days go on to correct History."""

from collections.abc import Sequence

from mdvrp_xl.app.late_reports import LateStop, late_report_edits
from mdvrp_xl.app.team_reports import oldest_first, stop_text, with_sound_times
from mdvrp_xl.i18n import _, ngettext
from mdvrp_xl.intake.report_log import JobOnDay, ReportLog
from mdvrp_xl.model.team_report import ReportedStop, TeamReport
from mdvrp_xl.workbook.history import find_history
from mdvrp_xl.workbook.reader import Log
from mdvrp_xl.workbook.reader.input_book import InputBook
from mdvrp_xl.workbook.report_words import labelled, one_line
from mdvrp_xl.xlsx.writer import TabEdit


def past_report_edits(
    book: InputBook, reports: Sequence[TeamReport], earlier: ReportLog, log: Log
) -> tuple[list[TabEdit], list[str]]:
    """With the lines for the dispatcher."""
    history = find_history(book)
    log.warnings += (clash for clash in history.clashes if clash not in log.warnings)
    ids = list(dict.fromkeys(history.column("id").values()))
    news: dict[JobOnDay, list[ReportedStop]] = {}
    for report, stop in oldest_first(reports):
        found = labelled(stop.job, ids)
        job = (report.day, report.team, ids[found[0]] if len(found) == 1 else one_line(stop.job, 80))
        if earlier.has(job, stop):
            continue
        if earlier.has_later(job, stop):
            message = _(
                '"{report}" on {job} is older than the report in {tab}.',
                report=stop_text(stop),
                job=job[2],
                tab=history.name,
            )
            log.warn(f"{stop.place}: {message}")
        else:
            news.setdefault(job, []).append(stop)
    last = {job: with_sound_times(stops[-1], None, log) for job, stops in news.items()}
    late = {job: LateStop(*job, stop.outcome, stop.start, stop.end, stop.remark) for job, stop in last.items()}
    result = late_report_edits(book, list(late.values()))
    for job, stops in news.items():
        values = {"day": job[0], "team": job[1], "job": job[2], "report": stop_text(stops[-1])}
        if late[job] in result.unplaced:
            message = _(
                '{tab} has no single visit by {team} to {job} on {day}, so "{report}" is not imported. '
                "Check that job's Status in Customers.",
                tab=history.name,
                **values,
            )
            log.warn(f"{stops[-1].place}: {message}")
            continue
        for stop in stops:
            earlier.add(job, stop)
            if stop_text(stop) != values["report"]:
                message = _('{job} was "{other}", and is now "{report}".', other=stop_text(stop), **values)
                log.warn(f"{stops[-1].place}: {message}")
    placed = len(late) - len(result.unplaced)
    count = ngettext(
        "{tab}: {n} stop of an earlier day reported.",
        "{tab}: {n} stops of earlier days reported.",
        placed,
        tab=history.name,
    )
    return result.edits, [count, *result.lines]
