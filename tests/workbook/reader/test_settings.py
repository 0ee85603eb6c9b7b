import pytest

from mdvrp_xl.model.problem import BreakRule
from mdvrp_xl.model.settings import PaperParameters, Settings
from mdvrp_xl.model.shifts import slot_windows
from mdvrp_xl.model.units import HOUR
from mdvrp_xl.workbook.reader import read_day
from mdvrp_xl.workbook.schema import DATE_ORDER_SETTING, FORMAT_SETTING, SETTING_ROWS
from tests.workbook.reader.days import by_place, errors


@pytest.fixture
def book(tabs, save):
    return lambda *rows: save(tabs | {"Settings": [["Setting", "Value"], *rows]})


def test_every_field_has_a_row():
    fields = {*Settings.model_fields, *(f"paper.{name}" for name in PaperParameters.model_fields)} - {"paper"}
    fields.remove("prove")  # a flag alone: on the tab, Effort = thorough asks for it
    assert {row.field for row in SETTING_ROWS} == fields | {FORMAT_SETTING.field, DATE_ORDER_SETTING.field}


def test_the_defaults_that_are_shown_are_the_real_ones(book):
    day = read_day(book(*([row.label, row.default or None] for row in SETTING_ROWS)))
    assert (day.settings, day.warnings) == (Settings(), ())


def test_values_are_read_in_their_units(book):
    rows = ["Break (h)", 0.75], ["Time limit (s)", "2 min"], ["Working days", "Sun-Thu"], ["Boundary gap (min)", 2]
    day = read_day(book(*rows, ["method", "PAPER"]))
    assert day.settings == Settings(
        break_length=2700, time_limit=120, working_days={6, 0, 1, 2, 3}, method="paper", paper={"boundary_gap": 120}
    )
    assert day.problem.teams[0].break_rule == BreakRule(2700, 12 * HOUR, 13.5 * HOUR, 2 * HOUR)


def test_flags_beat_the_tab_even_where_it_is_wrong(book):
    settings = read_day(book(["Seed", "?"], ["Threads", 3], ["Ants", 4]), {"seed": 9, "threads": None}).settings
    assert (settings.seed, settings.threads, settings.paper.ants) == (9, 3, 4)


def test_a_bad_flag_is_not_blamed_on_the_tab(book):
    assert list(errors(book(["Seed", 1]), overrides={"seed": -1})) == [""]


def test_all_bad_settings_are_listed(book):
    rows = ["Evaporation", 2], ["Seed", 1.5], ["Day end", "4:60"], ["Asignment", "team"], ["Seed", 3], ["Effort", "max"]
    found = errors(book(*rows, ["Break", 30], ["Break earliest", "13:00"], ["Break latest", "12:00"]))
    assert set(found) == {f"Settings!{cell}" for cell in ("B2", "B3", "B4", "A5", "A6", "B7", "B10")}
    assert "less than 1" in found["Settings!B2"]
    assert "If it means Assignment" in found["Settings!A5"]


def test_a_margin_typed_as_a_percentage_does_not_shorten_travel(book):
    assert "type 1.2" in errors(book(["Safety factor", 0.2]))["Settings!B2"]
    assert read_day(book(["Safety factor", 0.9])).settings.travel_factor == 0.9


def test_an_unknown_setting_is_a_warning(book):
    assert list(by_place(read_day(book(["Fuel price", 2], ["My heading"])).warnings)) == ["Settings!A2"]


@pytest.mark.parametrize(
    ("typed", "day", "hours"),
    [
        (None, ("08:00", "17:00"), [(8, 12.5), (12.5, 17)]),
        (None, ("08:00", "17:15"), [(8, 12.5), (12.5, 17.25)]),
        ("12:00-16:00, 08:00-12:00", ("08:00", "16:00"), [(8, 12), (12, 16)]),
        ("8h-12h et 13h30-16h", ("08:00", "16:00"), [(8, 12), (13.5, 16)]),
        ("8-12; 10-14", ("08:00", "16:00"), [(8, 12), (10, 14)]),
        ("2-4pm", ("08:00", "16:00"), [(14, 16)]),
        ("before 12:00, after 12:00", ("08:00", "16:00"), [(8, 12), (12, 16)]),
        (None, ("22:00", "06:00"), [(22, 26), (26, 30)]),
        ("20:00-24:00, 22:00-02:00, 02:00-06:00", ("22:00", "06:00"), [(20, 24), (22, 26), (26, 30)]),
    ],
)
def test_slots_are_read_as_windows_of_the_offices_day(book, typed, day, hours):
    settings = read_day(book(["Slots", typed], ["Day start", day[0]], ["Day end", day[1]])).settings
    assert [(earliest / HOUR, latest / HOUR) for earliest, latest in slot_windows(settings, ())] == hours


@pytest.mark.parametrize(
    "rows",
    [
        *(
            [["Slots", typed]]
            for typed in (12, "morning", "08:00", "2026-03-10 08:00-12:00", "08:00-12:00, 12:00-4:00")
        ),
        *([["Days ahead", typed]] for typed in (30, "a week")),
        [["Slot", "the blue ones"]],
        [["Slots", "8-12"], ["Slots", "12-16"]],
    ],
    ids=str,
)
def test_a_bad_row_of_a_later_setting_is_an_error_but_in_an_older_workbook_the_offices_own(book, rows):
    (place,) = errors(book(*rows, ["Format version", 3]))
    assert place.startswith("Settings!") and place.endswith(str(len(rows) + 1))
    day = read_day(book(*rows, ["Format version", 2]))
    assert [f"{warning.tab}!{warning.cell}" for warning in day.warnings] == [place]
    assert day.settings.days_ahead == 5
