"""The input tabs for a workbook that has none to import into."""

from mdvrp_xl.i18n import _
from mdvrp_xl.model.labels import key
from mdvrp_xl.workbook.reader import Log
from mdvrp_xl.workbook.reader.headers import find_tab
from mdvrp_xl.workbook.reader.words import SAME, likeness
from mdvrp_xl.workbook.schema import CUSTOMERS, DEPOTS, SETTING_ROWS, SETTINGS, TEAMS, Tab
from mdvrp_xl.xlsx.book import Book
from mdvrp_xl.xlsx.writer import Block, TabEdit

_MOMENT_WIDTH, _HELP_WIDTH = 17, 95


def missing_tabs(book: Book) -> list[TabEdit]:
    """The edits that add them. A workbook with Customers gets none: new Settings would change its rules."""
    if not _is_missing(book, CUSTOMERS):
        return []
    missing = [tab for tab in (CUSTOMERS, DEPOTS, TEAMS, SETTINGS) if _is_missing(book, tab)]
    return [_settings() if tab == SETTINGS else _list(tab) for tab in missing]


def _is_missing(book: Book, tab: Tab) -> bool:
    """A tab whose name is a slip for ours is to be renamed, and the reader says so."""
    is_near = any(likeness(key(name), key(tab.name)) >= SAME for name in book.names)
    return not is_near and find_tab(book.names, tab, Log()) is None


def _list(tab: Tab) -> TabEdit:
    columns = [column for column in tab.columns if column.in_template]
    widths = [max(column.width, _MOMENT_WIDTH if column.kind == "moment" else 0) for column in columns]
    return TabEdit(
        tab.name, [Block(1, 1, [[_(column.header) for column in columns]])], widths=dict(enumerate(widths, 1))
    )


def _settings() -> TabEdit:
    rows = [[*(_(column.header) for column in SETTINGS.columns), _("What it does")]]
    rows += [
        [
            _(setting.label),
            _(setting.default) if setting.default in setting.choices else setting.default,
            _(setting.help),
        ]
        for setting in SETTING_ROWS
    ]
    widths = [*(column.width for column in SETTINGS.columns), _HELP_WIDTH]
    return TabEdit(SETTINGS.name, [Block(1, 1, rows)], widths=dict(enumerate(widths, 1)))
