"""What only a whole column shows: that it is the wrong key, in the wrong unit, half swapped, or wrongly left out."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from statistics import median

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import Log
from mdvrp_xl.model.job_state import CLOSED
from mdvrp_xl.model.labels import key
from mdvrp_xl.workbook.reader.headers import (
    CUSTOMER,
    VAGUE,
    is_count,
    job_number_rank,
    looks_like_time,
    match_header,
    may_number_jobs,
)
from mdvrp_xl.workbook.reader.questions import HeaderQuestion
from mdvrp_xl.workbook.reader.table import Dialect, Table
from mdvrp_xl.workbook.reader.times import shows_day_first
from mdvrp_xl.workbook.reader.unread import questions_on_unread
from mdvrp_xl.workbook.reader.values import CellProblem, alternatives, parse_choice, parse_number, shown
from mdvrp_xl.workbook.reader.words import TIME_UNITS, header_unit
from mdvrp_xl.workbook.schema import CUSTOMERS, TEAMS
from mdvrp_xl.xlsx.grid import Value, address

_STAMP = re.compile("updat|modif|closed|resol|creat|opened|export|clotur|miseajour|maj$")
_SAMPLE = 200  # cells of an unread column


def report_doubts(table: Table, own: Dialect, log: Log) -> None:
    unread = {
        column: header
        for column, header in table.grid.texts_in(table.header_row).items()
        if column not in (*table.columns.values(), *table.joined) and not own.explains(header)
    }
    questions = list(questions_on_unread(table, unread))
    refused, asked = ({it.cell for it in found if it.tab == table.name} for found in (log.errors, questions))
    log.warnings[:] = [it for it in log.warnings if it.tab != table.name or it.cell not in asked]
    log.warnings += [question for question in questions if question.cell not in refused]
    if table.tab.name not in (CUSTOMERS.name, TEAMS.name):
        return
    _report_unread_times(table, {c: it for c, it in unread.items() if address(table.header_row, c) not in asked}, log)
    if table.tab.name == CUSTOMERS.name and "id" in table.columns:
        _question_key(table, unread, own, log)
    if "service" in table.columns:
        _question_unit(table, log)
    for field in table.columns:
        if table.tab.column(field).kind in ("date", "moment"):
            _report_swapped_dates(table, field, log)


def _report_unread_times(table: Table, unread: Mapping[int, str], log: Log) -> None:
    fields = ("earliest", "latest", "windows") if table.tab.name == CUSTOMERS.name else ("start", "end")
    means = alternatives([_(table.tab.column(field).header) for field in fields])
    explained = {key(rule.header) for rule in table.own.words}  # by Values
    for column, header in unread.items():
        cells = list(table.cells_in(column).values())[:_SAMPLE]
        times = [cell for cell in cells if looks_like_time(cell)]
        if 2 * len(times) >= len(cells) > 0 and key(header) not in explained and not _STAMP.search(key(header)):
            message = _(
                '"{header}" is not read, but it holds times such as {example}. If they bind the plan, say on a tab '
                "named Headers that it means {means}. If not, list it there as Ignore.",
                header=header,
                example=shown(times[0]),
                means=means,
            )
            cell, example = address(table.header_row, column), shown(times[0]).strip('"')
            about = header.strip(), len(table.cells_in(column)), example, "", table.tab.name
            log.warnings.append(HeaderQuestion(message, table.name, cell, (), *about))


def _is_closed(status: Value | None) -> bool:
    with suppress(CellProblem):
        return parse_choice(status or "", CUSTOMERS.column("status").choices) in CLOSED
    return False


def _question_key(table: Table, unread: Mapping[int, str], own: Dialect, log: Log) -> None:
    chosen, match = table.headers["id"], match_header(table.headers["id"], table.tab, own)
    if match is None or match.rank < 0:
        return
    records = [record for record in table.records if "id" in record.values]
    counts = Counter(record.values["id"] for record in records if not _is_closed(record.values.get("status")))
    repeated = next((value for value, count in counts.items() if count > 1), None)
    if repeated is None and match.rank < CUSTOMER:
        numbered = [header for header in unread.values() if job_number_rank(header)]
        if match.rank == 0 and numbered and len(records) > 1 and is_count(table.cells_in(table.columns["id"])):
            message = _(
                '"{chosen}" only counts the rows, so it may differ in the next export. If jobs go by "{other}", say '
                "on a tab named Headers that it means ID.",
                chosen=chosen,
                other=numbered[0],
            )
            log.warn(message, table.name, table.cell(table.header_row, "id"))
        return
    for column, header in unread.items():
        cells, rival = table.cells_in(column), match_header(header, table.tab, own)
        if not records or len({cells[record.row] for record in records if record.row in cells}) < len(records):
            continue
        remedy = _("Say on a tab named Headers which of the two means ID.")
        may_be_job = may_number_jobs(header, cells)
        if repeated is not None and (may_be_job or (rival and rival.field == "id")):
            message = _(
                '"{chosen}" has {value} more than once, while "{header}" differs in each row. {remedy}',
                chosen=chosen,
                value=shown(repeated),
                header=header,
                remedy=remedy,
            )
        elif may_be_job and not (rival and match.rank >= VAGUE):
            message = _(
                'Either "{chosen}" or "{header}" could be the number of the job. {remedy}',
                chosen=chosen,
                header=header,
                remedy=remedy,
            )
        else:
            continue
        (log.error if own.is_strict else log.warn)(message, table.name, table.cell(table.header_row, "id"))
        return


def _question_unit(table: Table, log: Log) -> None:
    header, numbers = table.headers["service"], []
    for value in table.cells_in(table.columns["service"]).values():
        with suppress(CellProblem):
            numbers.append(parse_number(value))
    unit, numbers = header_unit(header, TIME_UNITS), [number for number in numbers if number > 0]
    if not numbers or unit not in (None, TIME_UNITS["min"]):
        return
    quarters = [number for number in numbers if number < 2 and number % 1 and not number % 0.25]
    are_small = max(numbers) <= 12 and median(numbers) < 5
    if quarters or (are_small and (unit is None or max(numbers) <= 4 or any(number % 1 for number in numbers))):
        message = _(
            '"{header}" is read as minutes, but figures such as {example:g} look like hours. If they are, head '
            'the column "Service (hours)", or type that as what it means on Headers.',
            header=header,
            example=(quarters or numbers)[0],
        )
    elif unit is None and median(numbers) >= 600 and not any(number % 30 for number in numbers):
        message = _(
            '"{header}" is read as minutes, but figures such as {example:g} look like seconds. If they are, head '
            'the column "Service (seconds)", or type that as what it means on Headers.',
            header=header,
            example=numbers[0],
        )
    else:
        return
    log.warn(message, table.name, table.cell(table.header_row, "service"))


def _report_swapped_dates(table: Table, field: str, log: Log) -> None:
    """Warns of a column in which Excel may have swapped day and month.

    Excel makes a date of any text that fits its own order of day and month, and leaves the others as text.
    """
    cells = table.cells_in(table.columns[field])
    dates = {row: cell for row, cell in cells.items() if isinstance(cell, datetime)}
    texts = [cell for cell in cells.values() if isinstance(cell, str) and shows_day_first([cell]) is not None]
    swappable = [(row, cell) for row, cell in dates.items() if cell.day != cell.month]
    if not (texts and swappable) or any(cell.day > 12 for cell in dates.values()):
        return
    row, cell = swappable[0]
    message = _(
        'In "{header}", Excel has made dates of days up to the 12th and left others as text, such as '
        "{example}. It may have swapped day and month: {date} may be {swapped}. Import the export as it came,"
        " without opening it in Excel, or type these dates again.",
        header=table.headers[field],
        example=shown(texts[0]),
        date=cell.date(),
        swapped=cell.date().replace(month=cell.day, day=cell.month),
    )
    log.warn(message, table.name, table.cell(row, field))
