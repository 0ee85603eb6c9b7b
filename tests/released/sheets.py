"""Reading and editing a workbook as its user would, with openpyxl alone."""

from contextlib import contextmanager

from openpyxl import load_workbook


@contextmanager
def editing(path):
    book = load_workbook(path, keep_vba=str(path).endswith(".xlsm"))
    yield book
    book.save(path)


def column_of(sheet, header):
    """A header that is not in row 1 is added to it."""
    headers = [cell.value for cell in sheet[1]]
    return headers.index(header) + 1 if header in headers else sheet.cell(1, len(headers) + 1, header).column


def row_of(sheet, value, header="ID"):
    column = column_of(sheet, header)
    return next(row[0].row for row in sheet.iter_rows(min_row=2) if row[column - 1].value == value)


def set_cells(sheet, row, values):
    for header, value in values.items():
        sheet.cell(row, column_of(sheet, header)).value = value


def change(path, tab, key, values):
    """Types into the row of this ID, or in Routes of this customer, and saves."""
    with editing(path) as book:
        set_cells(book[tab], row_of(book[tab], key, "Customer" if tab == "Routes" else "ID"), values)


def add_rows(sheet, rows):
    last = max(cell.row for cell in sheet["A"] if cell.value is not None)
    for number, values in enumerate(rows, last + 1):
        set_cells(sheet, number, values)


def set_settings(book, values):
    for name, value in values.items():
        setting_cell(book, name).value = value


def assume_done(path):
    """Unreported jobs were then taken as done. An office that wants that now says so."""
    with editing(path) as book:
        book["Settings"].append(["Unreported jobs", "done"])


def choose_old_defaults(path):
    """Format 1 had none of these settings, and planned as if they were off. An office that wants that now says so."""
    old = {"Delay protection": "none", "Appointments first": "No", "Break may interrupt jobs over (min)": "never"}
    old["Days ahead"] = 1
    with editing(path) as book:
        known = cells(book["Settings"]).values()
        for row in (row for row in old.items() if row[0] not in known):
            book["Settings"].append(row)


def setting_cell(book, name):
    return next(cell for row in book["Settings"] for cell in row if cell.value == name).offset(column=1)


def records(sheet):
    """The filled cells of each filled row, by header."""
    headers, *rows = sheet.values
    filled = ({header: value for header, value in zip(headers, row, strict=True) if value is not None} for row in rows)
    return [row for row in filled if row]


def cells(sheet):
    return {cell.coordinate: cell.value for row in sheet for cell in row if cell.value is not None}


def text_of(sheet):
    """What a reader sees, so without hidden columns."""
    shown = (cell for row in sheet for cell in row if cell.value is not None)
    return "\n".join(str(cell.value) for cell in shown if not sheet.column_dimensions[cell.column_letter].hidden)
