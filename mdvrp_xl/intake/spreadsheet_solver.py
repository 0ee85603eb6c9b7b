"""Reads a workbook of Güneş Erdoğan's VRP Spreadsheet Solver.

Its tab 1 lists the depots and then the customers. Tab 2 gives every pair, by name, and tab 3 the vehicles.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import takewhile

from mdvrp_xl.i18n import _, ngettext
from mdvrp_xl.intake import solver_layout as layout
from mdvrp_xl.intake.solver_vehicles import read_teams
from mdvrp_xl.model.units import DAY, MINUTE
from mdvrp_xl.workbook import limits
from mdvrp_xl.workbook.reader import Log, Matrix, Row, locate, parse_rows
from mdvrp_xl.workbook.reader.layouts import read_matrix_tab
from mdvrp_xl.workbook.reader.rows import refuse_repeated_ids
from mdvrp_xl.workbook.reader.table import STANDARD
from mdvrp_xl.workbook.reader.words import DISTANCE_UNITS, key, spellings, words
from mdvrp_xl.workbook.schema import CUSTOMERS, Column, Tab
from mdvrp_xl.xlsx.book import Book

# Sorting renumbers the Location IDs, so the name is what identifies a location.
_LOCATIONS = Tab(
    "Locations",
    "",
    (
        Column("id", "Name", "id", "", required=True),
        *map(CUSTOMERS.column, ("address", "latitude", "longitude", "service", "earliest", "latest")),
        Column("visit", "Must be visited?", "text", ""),  # English
        Column("pickup", "Pickup amount", "number", ""),
        Column("delivery", "Delivery amount", "number", ""),
    ),
)
_VISITS: dict[str, tuple[str, object]] = spellings(
    {
        ("priority", True): "Must be visited, Deve ser visitado, Deve ser visitada, Precisa ser visitado, "  # English
        "Debe ser visitado, Debe ser visitada, Debe visitarse, Doit être visité, Deve essere visitato, "
        "Muss besucht werden, Ziyaret edilmeli, Ziyaret edilmelidir, Mutlaka ziyaret edilmeli",
        ("priority", False): "May be visited, Pode ser visitado, Pode ser visitada, Puede ser visitado, "  # English
        "Puede ser visitada, Puede visitarse, Peut être visité, Può essere visitato, Kann besucht werden, "
        "Ziyaret edilebilir",
        ("status", "cancelled"): "Don't visit, Do not visit, Não visite, Não visitar, No visitar, No visite, "
        "Ne pas visiter, Non visitare, Nicht besuchen, Ziyaret etme, Ziyaret etmeyin, Ziyaret edilmemeli",
    }
)
_DEPOT_COUNT = spellings(
    {
        True: "Number of depots, Número de depósitos, Nombre de dépôts, Numero di depositi, "  # English
        "Anzahl der Depots, Depo sayısı"
    }
)
_MILES = {"miles", "milhas", "millas", "milles", "miglia", "meilen", "mil"}
_DEPOT_FIELDS = ("id", "latitude", "longitude")


@dataclass(frozen=True)
class SolverBook:
    depots: list[Row]  # their values are fields of our own tabs
    customers: list[Row]
    matrices: list[Matrix]
    teams: list[Row]


def is_solver_book(book: Book) -> bool:
    return layout.find_tabs(book) is not None


def read_solver_book(book: Book, log: Log) -> SolverBook:
    if (tabs := layout.find_tabs(book)) is None:
        return SolverBook([], [], [], [])
    grid = book.grid(tabs.locations)
    is_translated = layout.is_translated(grid)
    table = locate(layout.locations_in_english(grid) if is_translated else grid, _LOCATIONS, log)
    rows = parse_rows(table) if table else []
    refuse_repeated_ids(rows)
    depot_count, in_miles = _console(book, tabs.console, len(rows))
    depot_count = depot_count or _starting_rows(rows, is_translated, log)
    if is_translated:
        _pass_over_unknown_visits(rows[depot_count:], log)
    depots = [_as_depot(row) for row in rows[:depot_count]]
    customers = [_as_customer(row) for row in rows[depot_count:]]
    matrices = []
    if tabs.distances:
        grid = book.grid(tabs.distances, limits.MAX_MATRIX_CELLS)
        for matrix in read_matrix_tab(layout.distances_in_english(grid), "km", log, STANDARD, ()):
            is_miles = in_miles and matrix.measure.quantity == "km" and matrix.measure.scale == 1
            matrices.append(replace(matrix, values=matrix.values * DISTANCE_UNITS["miles"]) if is_miles else matrix)
    teams = read_teams(book.grid(tabs.vehicles), rows[:depot_count], log) if tabs.vehicles else []
    if tabs.compatibility:
        log.warn(_("Which vehicle may visit which location is not imported. Say it with Skills."), tabs.compatibility)
    return SolverBook(depots, customers, matrices, teams)


def _console(book: Book, name: str | None, locations: int) -> tuple[int | None, bool]:
    """The number of depots, and whether distances are in miles. Each value is to the right of its label."""
    if not name:
        return None, False
    grid, depots, in_miles = book.grid(name), None, False
    for row in grid.row_numbers:
        for column, label in grid.texts_in(row).items():
            value, below = grid.value(row, column + 1), grid.value(row + 1, column + 1)
            if isinstance(value, float) and 1 <= value <= limits.MAX_PLACES:
                # In any language, the number of customers is below that of depots, and they add up to the locations.
                adds_up = depots is None and isinstance(below, float) and value + below == locations
                depots = int(value) if key(label) in _DEPOT_COUNT or adds_up else depots
            # Further right are remarks, which name both units.
            if isinstance(value, str) and (column == 2 or "method" in key(label)):
                in_miles |= bool(_MILES.intersection(words(value)))
    return depots, in_miles


def _starting_rows(rows: list[Row], is_translated: bool, log: Log) -> int:
    """The depots come first, and have a word of their own under Must be visited."""
    visits = [key(row.get("visit", "")) for row in rows]
    if "startinglocation" in visits or not is_translated or not rows:
        return visits.count("startinglocation") or 1
    count = len(list(takewhile(lambda visit: visit == visits[0] and visit not in _VISITS, visits)))
    count = count if 0 < count < len(rows) else 1
    message = ngettext(
        "The number of depots was not found, so the first location is taken as the depot. Check Depots.",
        "The number of depots was not found, so the first {n} locations are taken as depots. Check Depots.",
        count,
    )
    log.warnings.append(rows[0].diagnostic("visit", message))
    return count


def _pass_over_unknown_visits(rows: list[Row], log: Log) -> None:
    unknown: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if "visit" in row.values and key(row.get("visit")) not in _VISITS:
            unknown[row.values.pop("visit")].append(row)
    for word, found in unknown.items():
        message = ngettext(
            '"{word}" is not understood, so {n} customer is imported as open, with no Priority.',
            '"{word}" is not understood, so {n} customers are imported as open, with no Priority.',
            len(found),
            word=word,
        )
        remedy = _("Replace it with Must be visited, May be visited or Don't visit, and import again.")
        log.warnings.append(found[0].diagnostic("visit", f"{message} {remedy}"))


def _as_depot(row: Row) -> Row:
    values = {name: value for name, value in row.values.items() if name in _DEPOT_FIELDS}
    return replace(row, values=values | ({"name": values["id"]} if "id" in values else {}))


def _as_customer(row: Row) -> Row:
    values = row.values | ({"name": row.get("id")} if "id" in row.values else {})
    if load := max(values.pop("pickup", 0), values.pop("delivery", 0)):
        values["load"] = load
    if visit := values.pop("visit", ""):
        if key(visit) in _VISITS:
            values.update([_VISITS[key(visit)]])
        else:
            row.error(
                "visit", _('"{visit}" is not one of Must be visited, May be visited and Don\'t visit.', visit=visit)
            )
    if not values.get("earliest"):
        values.pop("earliest", None)
    # There the work must end by the end of the window; here it must start by Latest. 23:59 stands for no limit.
    if (end := values.pop("latest", DAY)) < DAY - MINUTE:
        values["latest"] = end - round(values.get("service", 0))
        if values["latest"] < values.get("earliest", 0):
            row.error("latest", _("The time window is shorter than the service time. Widen it."))
    return replace(row, values=values)
