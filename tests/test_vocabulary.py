"""The reader knows the input tabs' words in every language."""

import pytest

from mdvrp_xl.i18n import _, in_language, languages
from mdvrp_xl.workbook.history import HISTORY
from mdvrp_xl.workbook.reader import Log, locate
from mdvrp_xl.workbook.reader.headers import match_header
from mdvrp_xl.workbook.reader.table import Dialect
from mdvrp_xl.workbook.reader.values import parse_choice
from mdvrp_xl.workbook.reader.words import TIME_UNITS, header_unit, without_unit, word_in
from mdvrp_xl.workbook.schema import CUSTOMERS, INPUT_TABS, SETTING_ROWS
from mdvrp_xl.workbook.table_editor import TableEditor
from mdvrp_xl.xlsx.grid import Grid

COLUMNS = [(tab, column) for tab in INPUT_TABS for column in tab.columns]


@pytest.mark.parametrize("code", languages())
def test_each_header_and_choice_is_read_as_itself(code):
    with in_language(code):
        for tab, column in COLUMNS:
            assert word_in(code, column.header) == _(column.header)
            assert match_header(_(column.header), tab).field == column.field
            if column.kind in ("minutes", "hours"):
                assert header_unit(_(column.header), TIME_UNITS) == header_unit(column.header, TIME_UNITS)
        for field in (*(column for _tab, column in COLUMNS), *SETTING_ROWS):
            assert [parse_choice(_(word), field.choices) for word in field.choices] == [*map(str.lower, field.choices)]


@pytest.mark.parametrize(
    ("name", "in_english", "written"),
    [("Name", False, ["Status", "Done"]), ("Nom", False, ["Statut", "Terminé"]), ("Nom", True, ["Status", "Done"])],
)
def test_words_are_written_in_the_language_of_the_headers(name, in_english, written):
    editor = TableEditor(
        locate(Grid.of_text("Customers", [["ID", name], ["A", "B"]]), CUSTOMERS, Log(), Dialect(in_english=in_english))
    )
    with in_language("ar"):
        editor.set(2, "status", "done")
    assert list(editor.cells.values()) == written


@pytest.mark.parametrize("code", languages())
def test_no_two_settings_or_columns_of_history_share_a_name(code):
    for names in ([row.label for row in SETTING_ROWS], [column.header for column in HISTORY.columns]):
        assert len({without_unit(word_in(code, name)) for name in names}) == len(names)
