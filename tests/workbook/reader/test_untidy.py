"""Each untidy workbook gives the day of the clean one, or a message that names the cell."""

import re
from datetime import date, time, timedelta

import pytest
import xlsxwriter
from openpyxl import load_workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from mdvrp_xl.workbook.reader import Log, locate, read_day
from mdvrp_xl.workbook.reader.input_book import open_book
from mdvrp_xl.workbook.schema import CUSTOMERS
from tests.workbook.reader.days import add_column, by_place, errors, essence, put, rewrite


def in_french(tabs):
    tabs["Customers"][0] = [
        "N° ticket", "Nom du client", "Lat.", "Long.", "Durée (min)", "Priorité", "Échéance", "Équipe", "Au plus tôt",
        "Compétences",
    ]  # fmt: skip
    tabs["Teams"][0] = ["Équipe", "Dépôt", "Début", "Compétences"]
    tabs["Settings"] = [["Paramètre", "Valeur"], ["Date du plan", "31 mars 2026"], ["Fin de journée", "17h"]]
    names = ["Clients", "Dépôts", "Équipes", "Temps de trajet", "Distances", "Paramètres"]
    return dict(zip(names, tabs.values(), strict=True))


def in_other_case_and_order(tabs):
    for name in ("Customers", "Depots", "Teams"):
        tabs[name][0] = [f" {header.upper().replace(' ', '_')}\xa0" for header in tabs[name][0]]
        tabs[name] = [row[::-1] for row in tabs[name]]
    return {name.upper().replace(" ", "_"): rows for name, rows in reversed(tabs.items())}


def with_titles_and_gaps(tabs):
    for name, rows in tabs.items():
        spaced = [[None, row[0], None, *row[1:]] for row in rows]
        tabs[name] = [["Field service, spring"], ["Exported", date(2026, 3, 30)], [], *spaced[:2], [], *spaced[2:]]


def with_totals_and_a_repeated_header(tabs):
    tabs["Customers"].insert(3, tabs["Customers"][0])
    tabs["Customers"].append(["Total", None, None, None, 195])
    tabs["Teams"].append(["TOTAL: 2"])


def as_french_text(tabs):
    for rows in tabs.values():
        for row in rows:
            row[:] = [f"\xa0{v} ".replace(".", ",") if isinstance(v, int | float) else v for v in row]


def with_spelled_times(tabs):
    for cell, value in {"E2": "0:30", "E3": "1h30", "E4": "15 min", "E5": timedelta(hours=1)}.items():
        put(tabs, "Customers", cell, value)
    for cell, value in {"I2": "9h", "I4": "1:30 PM", "G2": "30/03/2026", "G3": "Apr 2, 2026", "F2": "نعم"}.items():
        put(tabs, "Customers", cell, value)


def in_hours(tabs):
    for row in tabs["Customers"]:
        row[4] = "Service time in hours" if row[0] == "ID" else row[4] / 60


def with_a_row_of_units(tabs):
    in_hours(tabs)
    put(tabs, "Customers", "E1", "Service")
    tabs["Customers"].insert(1, [None, None, "deg", "deg", "(h)"])


def with_coordinates_in_one_cell(tabs):
    for name, header in (("Customers", "GPS"), ("Depots", "Latitude")):
        for row in tabs[name]:
            row[2:4] = [header if row[0] == "ID" else f"{row[2]}, {row[3]}"]


def with_own_headers(tabs):
    put(tabs, "Customers", "A1", "Dossier")
    put(tabs, "Customers", "F1", "P1")
    add_column(tabs, "Customers", "Status", "Gold member")
    tabs["Headers"] = [["Your header", "Means"], ["dossier", "ID"], ["P1", "Priority"], ["Status", "Ignore"]]


def with_own_tabs_and_columns(tabs):
    add_column(tabs, "Customers", "Invoice", "#N/A")
    add_column(tabs, "Customers", "Duration", "a week")
    tabs["Customers"].append([None, "#N/A", None, None, 0, False])
    return {"Tickets": [["ID"], ["old"]], "Routes": [["#REF!"]], **tabs}


def with_bare_settings(tabs):
    tabs["Settings"] = [["Plan date:", 46112], ["DAY END", 17], ["Seed", None]]


@pytest.mark.parametrize(
    "untidy",
    [
        in_french,
        in_other_case_and_order,
        with_titles_and_gaps,
        with_totals_and_a_repeated_header,
        as_french_text,
        with_spelled_times,
        in_hours,
        with_a_row_of_units,
        with_coordinates_in_one_cell,
        with_own_headers,
        with_own_tabs_and_columns,
        with_bare_settings,
    ],
)
def test_gives_the_clean_day(tabs, save, clean, untidy):
    day = read_day(save(untidy(tabs) or tabs))
    assert (essence(day), day.warnings) == (clean, ())


def edited(path, edit):
    book = load_workbook(path)
    edit(book)
    book.save(path)
    return path


def test_merged_cells_hold_for_their_rows_and_a_banner_is_no_customer(tabs, save, clean):
    tabs["Customers"].insert(3, ["South"])
    tabs["Customers"].insert(1, [])

    def merge(book):
        for cells in ("H3:H4", "A5:F5", "A1:A2"):
            book["Customers"].merge_cells(cells)

    day = read_day(edited(save(tabs), merge))
    assert (essence(day), list(by_place(day.warnings))) == (clean, ["Customers!A5"])


def test_a_footer_is_no_customer(tabs, save, clean):
    tabs["Customers"] += [["-----"], ["(4 rows exported)"]]
    day = read_day(save(tabs))
    assert (essence(day), list(by_place(day.warnings))) == (clean, ["Customers!A6", "Customers!A7"])


def test_hidden_rows_are_planned_with_a_warning(tabs, save, clean):
    def hide(book):
        book["Customers"].auto_filter.ref = "A1:J5"
        book["Customers"].row_dimensions[4].hidden = True

    day = read_day(edited(save(tabs), hide))
    assert (essence(day), list(by_place(day.warnings))) == (clean, ["Customers!A4"])


def test_stray_cells_and_a_wrong_declared_size_do_no_harm(tabs, save, clean):
    def stray(book):
        for sheet in book:
            sheet["XFD5000"] = sheet["A9000"] = "oops"

    path = rewrite(
        edited(save(tabs), stray), lambda _, data: re.sub(rb'dimension ref="[^"]*', b'dimension ref="A1', data)
    )
    day = read_day(path)
    assert essence(day) == clean
    assert set(by_place(day.warnings)) == {"Customers!A9000", "Depots!A9000", "Teams!A9000"}


def test_the_1904_date_system(tabs, save, clean):
    path = edited(save(tabs), lambda book: setattr(book, "epoch", CALENDAR_MAC_1904))
    with open_book(path) as book:
        assert book.grid("Settings").epoch.year == 1904
    assert essence(read_day(path)) == clean


def test_a_number_format_keeps_the_leading_zeros_of_a_phone(tabs, save):
    add_column(tabs, "Customers", "Phone", 555010203)
    path = edited(save(tabs), lambda book: setattr(book["Customers"]["K2"], "number_format", '0#" "##" "##" "##" "##'))
    assert read_day(path).problem.customers[0].phone == "0555010203"


def test_an_excel_table_with_cached_formulas_and_a_total_row(tabs, tmp_path, clean):
    path = tmp_path / "table.xlsx"
    with xlsxwriter.Workbook(path, {"default_date_format": "dd/mm/yyyy"}) as book:
        clock = book.add_format({"num_format": "h:mm AM/PM"})
        for name, rows in tabs.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, value in enumerate(row):
                    sheet.write(r, c, value, clock if isinstance(value, time) else None)
        sheet = book.get_worksheet_by_name("Customers")
        columns = [{"header": header} for header in tabs["Customers"][0]]
        columns[0] |= {"total_function": "count", "total_value": 4}
        columns[4] |= {"total_function": "sum", "total_value": 195}
        sheet.add_table("A1:J6", {"columns": columns, "total_row": True})
        sheet.write_formula("E2", "=SUM(10,20)", None, 30)
        sheet.write_formula("F2", '=IF(1,"Yes")', None, "Yes")
        book.get_worksheet_by_name("Travel times").write_formula("C2", "=13/2", None, 6.5)
    assert essence(read_day(path)) == clean
    with open_book(path) as book:
        table = locate(book.grid("Customers"), CUSTOMERS, Log())
    assert (table.header_row, table.columns["service"], table.totals_row, table.first_free_row) == (1, 5, 6, 7)


def test_formulas_without_a_result_are_named(tabs, save):
    def formulas(book):
        book["Customers"]["F3"] = book["Travel times"]["D2"] = "=1+0"

    found = errors(edited(save(tabs), formulas))
    assert list(found) == ["Customers!F3", "Travel times!D2"]
    assert all("no saved result" in message for message in found.values())


def test_an_error_in_a_name_is_a_warning(tabs, save):
    put(tabs, "Customers", "B2", "#N/A")
    assert "#N/A" in by_place(read_day(save(tabs)).warnings)["Customers!B2"]


@pytest.mark.parametrize(("cell", "slip", "meant"), [("F1", "Priorty", "Priority"), ("I1", "Earleist", "Earliest")])
def test_a_misspelt_header_stops_the_plan(tabs, save, cell, slip, meant):
    put(tabs, "Customers", cell, slip)
    assert f"If it means {meant}" in errors(save(tabs))[f"Customers!{cell}"]


def test_a_header_that_only_resembles_ours_is_a_warning(tabs, save):
    put(tabs, "Customers", "F1", "Priority level")
    assert list(by_place(read_day(save(tabs)).warnings)) == ["Customers!F1"]


def test_two_columns_or_tabs_with_one_meaning_are_refused(tabs, save):
    add_column(tabs, "Customers", "priority")
    tabs["Crews"] = tabs["Vehicles"] = tabs.pop("Teams")
    assert set(errors(save(tabs))) == {"Customers!K1", "Teams"}


def test_a_misspelt_tab_is_pointed_out(tabs, save):
    tabs["Setings"] = tabs.pop("Settings")
    assert list(by_place(read_day(save(tabs)).warnings)) == ["Setings"]


def test_the_headers_tab_must_name_one_of_our_headers(tabs, save):
    tabs["Headers"] = [["Your header", "Means"], ["P1", "Importance"]]
    assert list(errors(save(tabs))) == ["Headers!B2"]
