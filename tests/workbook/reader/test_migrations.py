"""Workbooks of earlier formats, and bare ones, are read as what they meant."""

from unittest.mock import Mock

import pytest

from mdvrp_xl.i18n import in_language
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.workbook.reader import InputBook, Log, input_book, migrations, read_lists, rows
from mdvrp_xl.workbook.schema import CUSTOMERS, FORMAT_VERSION
from mdvrp_xl.xlsx.grid import Grid

INTERRUPT = "Break may interrupt jobs over (min)"
FIRST_NAMES = pytest.mark.parametrize("version", [1, None])


class TextBook(InputBook):
    """A row is its cells joined by |. The Customers come first, and other tabs by name."""

    def __init__(self, version, *customers, settings=(), **tabs):
        tabs = {
            "Customers": customers,
            "Depots": ["ID", "D"],
            "Teams": ["ID|Depot", "T|D"],
            "Settings": ["Setting|Value", "Default service|30", f"Format version|{version or ''}", *settings],
            **tabs,
        }
        self._grids = {name: Grid.of_text(name, (line.split("|") for line in lines)) for name, lines in tabs.items()}
        self.name, self.names = "day.xlsx", list(tabs)


def rules(version, *settings):
    found = TextBook(version, settings=settings).settings_tab().settings
    return found.appointments_first, found.delay_protection, found.break_interrupts_over


def messages(diagnostics):
    return " ".join(diagnostic.message for diagnostic in diagnostics)


@pytest.mark.parametrize("blanks", [(), ("Appointments first|", "Delay protection|", f"{INTERRUPT}|")])
def test_a_blank_setting_is_the_templates_in_every_format(blanks):
    assert {rules(version, *blanks) for version in (None, 1, 2, FORMAT_VERSION)} == {(True, "firm", 7200)}


def test_what_an_older_workbook_states_stands():
    assert rules(2, "Appointments first|No", "Delay protection|light", f"{INTERRUPT}|90") == (False, "light", 5400)


def test_never_keeps_the_break_out_of_every_job():
    assert rules(FORMAT_VERSION, f"{INTERRUPT}|Never")[2] is None


def test_a_later_format_is_refused_by_name_and_nothing_else_is_said():
    with pytest.raises(InputError) as caught:
        read_lists(TextBook(99, "ID", "A", settings=["Seed|?"]))
    (finding,) = caught.value.findings
    assert (finding.tab, finding.cell) == ("Settings", "B3")
    assert "format version 99" in finding.message and "newer release" in finding.message


@pytest.mark.parametrize(("version", "what_ifs"), [(None, True), (1, True), (2, False)])
def test_a_translated_label_was_the_offices_own_in_format_1(version, what_ifs):
    settings = TextBook(version, settings=["Simulations|Non", "Langue|fr", "Seed|2"]).settings_tab().settings
    assert (settings.what_ifs, settings.language) == (what_ifs, "fr")


@pytest.mark.parametrize(
    ("first", "version", "fields"), [("ID", 1, {"id"}), ("ID", 2, {"id", "status"}), ("المعرّف", 1, {"id", "status"})]
)
def test_so_was_a_translated_header_unless_the_list_needs_it(first, version, fields):
    assert TextBook(version, f"{first}|الحالة", "A|ملغاة").table(CUSTOMERS).columns.keys() == fields


@FIRST_NAMES
@pytest.mark.parametrize(
    "customers",
    [
        ("ID|Windows|Appointment start", "A|12|soon", "B|3|ask"),
        ("ID|Windows", "A|double glazed", "B|double glazed"),
        ("ID|Windows", "A|double glazed", "B|"),
    ],
)
def test_a_later_name_may_mean_something_else(version, customers):
    lists = read_lists(TextBook(version, *customers))
    assert (lists.log.errors, [job.has_window for job in lists.customers]) == ([], [False, False])
    assert "passed over" in messages(lists.log.warnings)
    assert read_lists(TextBook(FORMAT_VERSION, *customers)).log.errors


@FIRST_NAMES
def test_a_later_name_holds_where_it_can_be_read(version):
    assert read_lists(TextBook(version, "ID|Windows", "A|09:00-10:00")).customers[0].earliest == 9 * 3600
    assert 'Windows "AM"' in messages(read_lists(TextBook(version, "ID|Windows", "A|AM")).log.errors)


@FIRST_NAMES
def test_a_doubt_about_the_id_is_only_a_warning(version):
    log = read_lists(TextBook(version, "Customer ID|Reference", "C1|R7")).log
    assert not log.errors and "could be the number of the job" in messages(log.warnings)


@pytest.mark.parametrize(("version", "ids"), [(None, ["C1", "C2"]), (1, ["C1", "C2"]), (2, ["W1", "W2"])])
def test_format_1_keeps_the_id_that_labels_its_travel_times(version, ids):
    times = {"Travel times": ["|D|C1|C2", "D", "C1", "C2"]}
    lists = read_lists(TextBook(version, "Customer ID|Work Order Number", "C1|W1", "C2|W2", **times))
    assert [customer.id for customer in lists.customers] == ids
    assert ("labels the travel times" in messages(lists.log.warnings)) == (version != 2)


def test_each_tab_is_parsed_once_and_every_caller_hears_of_its_faults(monkeypatch):
    spies = {}
    for module, name in ((migrations, "parse_settings"), (input_book, "locate"), (rows, "_parse_table")):
        spies[name] = Mock(wraps=getattr(module, name))
        monkeypatch.setattr(module, name, spies[name])
    book = TextBook(FORMAT_VERSION, "ID|Load|Latest", "A|-1|00:00", settings=["Seed|?"])
    first, second = read_lists(book), read_lists(book)
    assert {name: spy.call_count for name, spy in spies.items()} == {
        "parse_settings": 1,
        "locate": 3,
        "_parse_table": 3,
    }
    assert [error.cell for error in first.log.errors] == ["B4", "C2", "B2"]
    assert second.log == first.log
    assert read_lists(book, {"seed": 3}).log.errors == first.log.errors[1:]


def test_faults_are_told_in_the_language_of_the_moment():
    book, english, french = TextBook(FORMAT_VERSION, settings=["Seed|?"]), Log(), Log()
    book.settings_tab(english)
    with in_language("fr"):
        book.settings_tab(french)
    assert "not a number" in messages(english.errors) and "nombre" in messages(french.errors)
