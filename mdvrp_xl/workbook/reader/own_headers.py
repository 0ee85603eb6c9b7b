"""The Headers tab, on which an office says once what its own headers mean."""

from collections import defaultdict

from mdvrp_xl.i18n import _
from mdvrp_xl.workbook.reader.log import Log
from mdvrp_xl.workbook.reader.meanings import OwnWords
from mdvrp_xl.workbook.reader.rows import parse_rows
from mdvrp_xl.workbook.reader.synonyms import IGNORE, OwnHeaders, find_tab, match_header
from mdvrp_xl.workbook.reader.table import find_header_row, locate
from mdvrp_xl.workbook.reader.values_tab import read_values
from mdvrp_xl.workbook.reader.vocabulary import in_any_language
from mdvrp_xl.workbook.reader.words import TIME_UNITS, header_unit, key
from mdvrp_xl.workbook.schema import CUSTOMERS, DEPOTS, HEADERS, HEADERS_WITH_QUESTIONS, PLACES, TEAMS, TRAVEL_TIMES
from mdvrp_xl.xlsx.book import Book

_TABS = (CUSTOMERS, DEPOTS, TEAMS, PLACES, TRAVEL_TIMES)


def read_own_headers(book: Book, log: Log) -> dict[str, OwnHeaders]:
    """The office's headers for each of our tabs, by our name for the tab. Those of Customers carry Values."""
    own: dict[str, dict[str, str]] = defaultdict(dict)
    units: dict[str, str] = {}
    name = find_tab(book.names, HEADERS, log)
    grid = book.grid(name) if name else None
    if grid and grid.row_numbers and find_header_row(grid, HEADERS, {}) is None:
        log.warn(
            _("This tab is not read. To map headers here, head two columns Your header and Means."), grid.name, "A1"
        )
    elif grid and grid.row_numbers and (table := locate(grid, HEADERS_WITH_QUESTIONS, log)):
        for row in parse_rows(table):
            if "theirs" in row.values and "ours" in row.values:
                tabs = [tab for tab in _TABS if row.get("tab") in (None, tab.name.lower())]
                if key(row.get("ours")) in map(key, in_any_language("Ignore")):
                    fields = dict.fromkeys(tabs, IGNORE)
                else:
                    found = {tab: match for tab in tabs if (match := match_header(row.get("ours"), tab, {}))}
                    best = min((match.rank for match in found.values()), default=0)
                    fields = {tab: match.field for tab, match in found.items() if match.rank == best}
                if not fields:
                    row.error(
                        "ours",
                        _(
                            '"{header}" is not one of the planner\'s headers. Type one, or Ignore.',
                            header=row.get("ours"),
                        ),
                    )
                for tab, field in fields.items():
                    own[tab.name][key(row.get("theirs"))] = field
                    if tab == CUSTOMERS and (unit := _other_unit(row.get("ours"), field)):
                        units[key(row.get("theirs"))] = unit
                log.errors += row.log.errors
            elif "theirs" not in row.values:  # A blank Means is a question that is still open.
                log.errors += row.log.errors
    customers = OwnWords(own[CUSTOMERS.name])
    customers.rules, customers.units = read_values(book, log), units
    return {tab.name: customers if tab == CUSTOMERS else own[tab.name] for tab in _TABS}


def _other_unit(means: str, field: str) -> str | None:
    """Such as the hours of "Service (hours)"."""
    usual = None if field == IGNORE else header_unit(CUSTOMERS.column(field).header, TIME_UNITS)
    named = header_unit(means, TIME_UNITS)
    if usual is None or named in (None, usual):
        return None
    return next(unit for unit, seconds in TIME_UNITS.items() if seconds == named)
