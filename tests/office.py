"""A dispatcher at the command line, with one made-up workbook."""

import json
from datetime import date
from functools import lru_cache
from io import BytesIO

from openpyxl import load_workbook
from typer.testing import CliRunner

from mdvrp_xl.cli import app
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.xlsx.writer import TabEdit, snapshot, write_tabs
from tests.books import write_book

MONDAY = date(2099, 1, 5)
HEADERS = ["ID", "Name", "Latitude", "Longitude", "Service (min)", "Priority", "Status", "Visit date", "Available from"]


def ticket(number, service=60, **cells):
    """Those with even numbers lie east of the depot."""
    east = (0.02 + number % 7 / 300) * (-1) ** number
    row = {"ID": f"J{number}", "Name": f"Made-up {number}", "Latitude": 36.46 + number % 11 / 400}
    return row | {"Longitude": round(7.43 + east, 5), "Service (min)": service} | cells


@lru_cache(maxsize=8)
def _values(content, tab):
    book = load_workbook(BytesIO(content), read_only=True)
    return list(book[tab].values) if tab in book.sheetnames else [()]


class Office:
    def __init__(self, folder, tickets, teams=2, **settings):
        headers = list(dict.fromkeys([*HEADERS, *(header for row in tickets for header in row)]))
        settings = {"Plan date": MONDAY, "Road source": "estimate", "Effort": "quick", "What-ifs": "No"} | settings
        tabs = {
            "Customers": [headers, *([row.get(header) for header in headers] for row in tickets)],
            "Depots": [["ID", "Latitude", "Longitude"], ["D1", 36.46, 7.43]],
            "Teams": [["ID", "Depot", "Email", "Available"]]
            + [[f"T{n}", "D1", f"t{n}@example.com"] for n in range(1, teams + 1)],
            "Settings": [["Setting", "Value"], *settings.items()],
        }
        self.path = write_book(folder / "day.xlsx", tabs)

    def command(self, name, *flags, sources=()):
        """What it printed. Raises InputError if it was refused."""
        result = CliRunner().invoke(app, [name, *map(str, (*sources, self.path, *flags))])
        if result.exception and not isinstance(result.exception, SystemExit):
            raise result.exception
        assert result.exit_code in (0, 3, 4), result.output
        return result.output

    def plan(self, name="run", *flags):
        answer = self.path.with_suffix(".json")
        self.command(name, *flags, "--json", answer)
        return json.loads(answer.read_text(encoding="utf-8"))

    def replan(self, time, *flags):
        return self.plan("replan", "--at", time, *flags)

    def refusal(self, name, *flags):
        before = self.path.read_bytes()
        try:
            self.command(name, *flags)
        except InputError as error:
            assert self.path.read_bytes() == before
            return str(error)
        raise AssertionError(f"{name} was not refused")

    def next_day(self, *flags):
        tomorrow = self.path.with_name(f"next {self.path.name}")
        said = self.command("next-day", "--output", tomorrow, *flags)
        self.path = tomorrow
        return said

    def rows(self, tab):
        """By row number, each as {header: value}."""
        headers, *rows = _values(self.path.read_bytes(), tab)
        filled = ((number, row) for number, row in enumerate(rows, 2) if any(row))
        return {number: dict.fromkeys(headers) | dict(zip(headers, row, strict=False)) for number, row in filled}

    def type_in(self, tab, key, header, value):
        """In the first row of that job or team."""
        name = {"Routes": "Customer", "Settings": "Setting"}.get(tab, "ID")
        number, row = next((number, row) for number, row in self.rows(tab).items() if row[name] == key)
        self._write(tab, {(number, list(row).index(header) + 1): value})

    def add(self, row):
        rows = self.rows("Customers")
        headers = list(rows[max(rows)]) if rows else HEADERS
        self._write("Customers", {(max(rows, default=1) + 1, headers.index(h) + 1): v for h, v in row.items()})

    def _write(self, tab, cells):
        write_tabs(snapshot(self.path), None, edits=[TabEdit.of_cells(tab, cells)])


def starts(plan):
    return {stop["customer"]: stop["start"] for route in plan["routes"] for stop in route["stops"]}


def said(plan):
    return " ".join([*plan["warnings"], *(line for lines in plan["notes"].values() for line in lines)])
