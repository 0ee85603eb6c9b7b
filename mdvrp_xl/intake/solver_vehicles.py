"""Makes teams of the vehicles in a VRP Spreadsheet Solver workbook, which has a row for each depot and type."""

from collections.abc import Sequence
from dataclasses import replace

from mdvrp_xl.i18n import _
from mdvrp_xl.intake.solver_layout import is_time, with_headers
from mdvrp_xl.model.units import DAY, MINUTE
from mdvrp_xl.workbook import limits
from mdvrp_xl.workbook.reader import Log, Row, locate, parse_rows
from mdvrp_xl.workbook.reader.words import Labels, key
from mdvrp_xl.workbook.schema import TEAMS, Column, Tab
from mdvrp_xl.xlsx.grid import Grid

_VEHICLES = Tab(
    "Vehicles",
    "",
    (
        Column("type", "Vehicle type", "id", "", required=True),
        Column("depot", "Starting depot", "id", ""),
        Column("capacity", "Capacity", "number", ""),
        Column("start", "Work start time", "clock", ""),  # English
        Column("hours", "Working time limit", "hours", ""),  # English
        Column("count", "Number of vehicles", "integer", "", required=True),  # English
    ),
)


def read_teams(grid: Grid, depots: Sequence[Row], log: Log) -> list[Row]:
    """Rows of Teams, and then the rows of vehicles that have errors. `depots` still have their time windows."""
    headers = _headers(grid)
    if not headers or not (table := locate(with_headers(grid, headers), _VEHICLES, log)):
        log.warn(_("The columns here are not recognised, so no vehicle is imported. List them on Teams."), grid.name)
        return []
    names = Labels(depot.get("id", "") for depot in depots)
    teams: dict[str, dict[str, object]] = {}
    faulty, name = [], depots[0].get("id", "") if len(depots) == 1 else ""
    for row in parse_rows(table):
        name = row.get("depot", name)  # It may be given on a depot's first row only.
        if row.get("count") == 0:
            continue
        if (at := names.find(name)) is None:
            row.error("depot", _('"{name}" is not one of the depots. Type the name of one.', name=name))
        elif not 0 <= row.get("count", 0) <= limits.MAX_TEAMS - len(teams):
            row.error("count", _("Type a number from 0 up, and at most {most} in all.", most=limits.MAX_TEAMS))
        elif (values := _team(row, depots[at])) and not row.log.errors:
            stem = f"{values['depot']} {row.get('type')}"
            free = (f"{stem} {n}" for n in range(1, limits.MAX_TEAMS + 1) if f"{stem} {n}" not in teams)
            for _vehicle in range(row.get("count")):
                team = next(free)
                teams[team] = {"id": team, **values}
        log.warnings += row.log.warnings
        faulty += [replace(row, log=Log(errors=row.log.errors))] if row.log.errors else []
    message = _(
        "Costs, duration multipliers, distance limits, driving time limits and return depots are not imported. "
        "Each team makes one trip, back to the depot where it starts."
    )
    log.warn(message, grid.name)
    # A merge tells rows apart by their numbers, and here one row gives several teams.
    own = locate(Grid.of_text(grid.name, [["ID", "Depot"]]), TEAMS, log)
    return [Row(own or table, number, values) for number, values in enumerate(teams.values(), 2)] + faulty


def _headers(grid: Grid) -> dict[int, str]:
    """By column. Versions differ in the columns between these, so a translation is read by what its cells hold."""
    given, first = grid.texts_in(1), grid.row(2)
    ours = {key(column.header): column.header for column in _VEHICLES.columns}
    english = {column: ours[key(header)] for column, header in given.items() if key(header) in ours}
    if {"Vehicle type", "Number of vehicles"} <= set(english.values()):  # English
        return english
    times = [column for column, value in first.items() if is_time(value)]
    last = max((column for column in given if isinstance(first.get(column), float)), default=0)
    # The start, the driving time limit and the working time limit stand together, and the number comes last.
    if len(times) != 3 or times[2] - times[0] != 2 or not 3 < times[0] < last or not isinstance(first.get(3), float):
        return {}
    columns = (2, 1, 3, times[0], times[2], last)
    return {at: column.header for at, column in zip(columns, _VEHICLES.columns, strict=True)}


def _team(row: Row, depot: Row) -> dict[str, object]:
    values = {"depot": depot.get("id")} | {name: row.get(name) for name in ("capacity", "start") if name in row.values}
    if "start" in row.values and "hours" in row.values:
        end, closes = row.get("start") + round(row.get("hours")), depot.get("latest", DAY)
        closes = closes if closes < DAY - MINUTE else DAY  # 23:59 stands for no limit.
        if end > DAY == closes:
            row.warn("hours", _("This working time runs past midnight, so the teams end at 24:00. Check their End."))
        values["end"] = min(end, closes)
        if min(end, closes) <= row.get("start"):
            row.error("hours", _("This leaves no time to work. Check it, and the depot's time window."))
    elif "hours" in row.values:
        row.warn("hours", _("With no start time, the working time is not imported. Give the teams a Start and an End."))
    return values
