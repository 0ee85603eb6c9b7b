"""Finds the tabs and columns of a VRP Spreadsheet Solver workbook. A translation keeps their numbers and order."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from mdvrp_xl.model.labels import key, plain
from mdvrp_xl.xlsx.book import Book
from mdvrp_xl.xlsx.grid import Grid, Type, Value

_LOCATIONS = (
    "Location ID", "Name", "Address", "Latitude", "Longitude", "Time window start", "Time window end",  # English
    "Must be visited?", "Service time", "Pickup amount", "Delivery amount",  # English
)  # fmt: skip
_DISTANCES = ("From", "To", "Distance", "Duration")


class SolverTabs(NamedTuple):
    locations: str
    distances: str | None
    vehicles: str | None
    compatibility: str | None
    console: str | None


def find_tabs(book: Book) -> SolverTabs | None:
    def named(pattern: str) -> str | None:
        return next((name for name in book.names if re.fullmatch(f"[0-9]?{pattern}", key(name))), None)

    def numbered(number: str) -> str | None:
        return next((name for name in book.names if re.match(rf"{number}\W*[^\W\d]", plain(name))), None)

    distances = named("distances") or numbered("2")
    console = named("vrpsolverconsole") or named(r"\D*(vrp|consol|konsol)\D*")
    if named("customers") or not (distances or console):
        return None
    locations = named("locations") if named("(distances|vrpsolverconsole)") else None
    if not locations and not ((locations := numbered("1")) and _has_locations(book.grid(locations))):
        return None
    console = console or (book.names[0] if book.names[0] != locations and book.names[0] != distances else None)
    return SolverTabs(locations, distances, named("vehicles") or numbered("3"), numbered(r"3\.1"), console)


def _has_locations(grid: Grid) -> bool:
    """Whether a tab lists locations: headers in row 1, then a number, two times and a word, each in its place."""
    first = grid.row(2)
    return (
        set(range(1, len(_LOCATIONS) + 1)) <= set(grid.texts_in(1))
        and isinstance(first.get(1), float)
        and all(is_time(first.get(column)) for column in (6, 7))
        and isinstance(first.get(8), str)
    )


def is_time(value: Value | None) -> bool:
    return isinstance(value, timedelta) or (isinstance(value, str) and bool(re.fullmatch(r"\d+(:\d\d)+", value)))


def is_translated(locations: Grid) -> bool:
    return "mustbevisited" not in map(key, locations.texts_in(1).values()) and _has_locations(locations)


def locations_in_english(grid: Grid) -> Grid:
    return with_headers(grid, dict(enumerate(_LOCATIONS, 1)))


def distances_in_english(grid: Grid) -> Grid:
    """The list of distances with English headers. A unit in brackets is kept."""
    headers = grid.texts_in(1)
    if not {1, 2, 3, 4} <= set(headers) or key(headers[1]) == "from":
        return grid
    units = {column: "".join(re.findall(r"\(.*\)", header)) for column, header in headers.items()}
    return with_headers(grid, {at: f"{name} {units[at]}".strip() for at, name in enumerate(_DISTANCES, 1)})


def with_headers(grid: Grid, headers: Mapping[int, str]) -> Grid:
    """The grid with these texts in row 1, by column. Its other headers become dashes, so that none is misread."""
    numbers, texts = grid.cells.numbers.copy(), list(grid.texts)
    for at in ((grid.cells.rows == 1) & (grid.cells.types == Type.TEXT)).nonzero()[0]:
        numbers[at] = len(texts)
        texts.append(headers.get(int(grid.cells.columns[at]), "-"))
    return replace(grid, cells=grid.cells._replace(numbers=numbers), texts=texts)
