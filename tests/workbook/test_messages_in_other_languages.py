"""What is wrong with a workbook is said in its language, with the names that its user sees."""

import pytest

from mdvrp_xl.model.errors import InputError
from mdvrp_xl.workbook.door import in_language_of, language_of
from mdvrp_xl.workbook.reader import read_day
from mdvrp_xl.workbook.schema import FORMAT_VERSION
from mdvrp_xl.xlsx.book import Book
from tests.books import small_day, write_book
from tests.office import Office, ticket


def day_in(language):
    tabs = small_day()
    tabs["Settings"].append(["Language", language])
    return tabs


def add_columns(rows, headers, first_row):
    rows[0] += headers
    rows[1] += first_row


def errors(folder, tabs):
    path = write_book(folder / "day.xlsx", tabs)
    with in_language_of(path), pytest.raises(InputError) as raised:
        read_day(path)
    return [readable(str(finding)) for finding in raised.value.findings]


def readable(text):
    return text.translate({0x200F: None, 0x202A: None, 0x202C: None, 0xA0: " "})


@pytest.mark.parametrize(
    ("language", "message"),
    [
        ("Français", '"soon" n\'est pas une durée. Saisissez-la sous la forme 30, 30 min ou 1h30.'),
        ("العربية", '"soon" ليست مدة. اكتبها هكذا: 30 أو 30 min أو 1h30.'),
    ],
)
def test_a_bad_cell_gives_its_tab_its_cell_and_a_remedy(tmp_path, language, message):
    tabs = day_in(language)
    tabs["Customers"][2][4] = "soon"
    assert errors(tmp_path, tabs) == [f"Customers!E3: {message}"]


@pytest.mark.parametrize("headers", [["Earliest", "Latest"], ["Au plus tôt", "Au plus tard"]])
def test_columns_are_named_as_the_workbook_has_them(tmp_path, headers):
    tabs = day_in("Français")
    add_columns(tabs["Customers"], headers, ["14:00", "9:00"])
    (error,) = errors(tmp_path, tabs)
    assert error.startswith(f"Customers!H2: {headers[1]} (09:00) précède {headers[0]} (14:00).")


def test_a_translated_header_needs_no_explaining_and_its_choices_are_translated(tmp_path):
    tabs = day_in("Français")
    tabs["Customers"][0][4], tabs["Customers"][1][4] = "Durée (min)", -5
    tabs["Settings"] += [["Effort", "énorme"], ["Coefficient de trajet", 12]]
    assert errors(tmp_path, tabs) == [
        'Settings!B3: Effort : "énorme" ne fait pas partie des choix. Saisissez rapide, normal ou approfondi.',
        "Settings!B4: Coefficient de trajet vaut 12, mais doit valoir au plus 10.",
        'Customers!E2: "-5" est négatif. Saisissez une durée de 0 ou plus.',
    ]


def test_a_later_format_is_refused_in_the_workbooks_language(tmp_path):
    tabs = day_in("Français")
    tabs["Settings"].append(["Format version", FORMAT_VERSION + 1])
    assert "Installez une version plus récente" in errors(tmp_path, tabs)[0]


def test_the_language_is_found_without_reading_another_tab(tmp_path, monkeypatch):
    asked, grid = [], Book.grid
    monkeypatch.setattr(Book, "grid", lambda book, name: asked.append(name) or grid(book, name))
    assert language_of(write_book(tmp_path / "day.xlsx", day_in("العربية"))) == "ar"
    assert asked == ["Settings"]


def test_a_damaged_file_has_no_language(tmp_path):
    path = write_book(tmp_path / "day.xlsx", day_in("Français"))
    whole = path.read_bytes()
    for content in (b"", b"ID,Name", whole[: len(whole) // 2]):
        path.write_bytes(content)
        assert language_of(path) == ""
    assert language_of(tmp_path) == language_of(tmp_path / "absent.xlsx") == ""


@pytest.mark.parametrize(("end", "cell"), [("dawn", "Teams!E2"), (None, "Teams!D2")])
def test_a_night_team_with_no_readable_end_is_the_only_error(tmp_path, end, cell):
    tabs = day_in("English")
    add_columns(tabs["Teams"], ["Start", "End"], ["22:00", end])
    add_columns(tabs["Customers"], ["Earliest", "Latest"], ["23:00", "01:00"])
    assert [error.partition(":")[0] for error in errors(tmp_path, tabs)] == [cell]


@pytest.mark.parametrize(("language", "words"), [("Français", "n'est pas une durée"), ("العربية", "ليست مدة")])
def test_a_skipped_row_keeps_its_english_code_in_json(tmp_path, language, words):
    office = Office(tmp_path, [ticket(1), ticket(2, "soon")], teams=1, Language=language)
    assert words in office.refusal("run")
    (skipped,) = office.plan("run", "--skip-bad-rows")["unserved"]
    assert skipped["reason"] == "bad_row"
    assert words in skipped["message"]
