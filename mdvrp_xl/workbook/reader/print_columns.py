"""The Print columns setting: the columns of Customers that the office wants its teams to see."""

import re

from mdvrp_xl.i18n import _, listed
from mdvrp_xl.workbook.reader.log import Log
from mdvrp_xl.workbook.reader.settings import SettingsTab
from mdvrp_xl.workbook.reader.synonyms import match_header
from mdvrp_xl.workbook.reader.table import Table
from mdvrp_xl.workbook.reader.values import parse_text
from mdvrp_xl.workbook.reader.words import key
from mdvrp_xl.xlsx.grid import CellError

# A sheet has places of its own for these. A copy of Status would also make a revision of every job that is done.
_SHOWN_ANYWAY = ("id", "name", "address", "phone", "notes", "type", "skills", "status")
_REPORTED = ("actual_start", "actual_end", "team_remark")


def printed_cells(table: Table, settings: SettingsTab, log: Log) -> dict[int, tuple[tuple[str, str], ...]]:
    """By row, the header and the text of each filled cell, in the order of the setting."""
    skipped = {table.columns.get(field) for field in (*_SHOWN_ANYWAY, *_REPORTED)}
    printed: dict[int, tuple[tuple[str, str], ...]] = {}
    for column, header in _columns(table, settings, log).items():
        for row, value in table.cells_in(column).items() if column not in skipped else ():
            if not isinstance(value, CellError) and (text := parse_text(value)):
                printed[row] = (*printed.get(row, ()), (header, text))
    return printed


def _columns(table: Table, settings: SettingsTab, log: Log) -> dict[int, str]:
    headers = {column: " ".join(text.split()) for column, text in table.grid.texts_in(table.header_row).items()}
    by_key = {key(text) or text: column for column, text in reversed(headers.items())}
    found = {}
    for name in filter(None, map(str.strip, re.split("[,;،؛\n]", settings.settings.print_columns))):
        match = match_header(name, table.tab, table.own)
        column = by_key.get(key(name) or name) or (table.columns.get(match.field) if match else None)
        if column:
            found[column] = headers.get(column, name)
            continue
        unread = [text for column, text in headers.items() if column not in table.columns.values()]
        message = _(
            '"{name}" is not a header on {tab}, so it is not printed. Remove it, or type one such as {headers}.',
            name=name,
            tab=table.name,
            headers=listed(unread or headers.values()),
        )
        log.warnings.append(settings.diagnostic("print_columns", message))
    return found
