"""Rows of Routes that were cut and pasted, or inserted, with no new Stop numbers."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby

from openpyxl.utils.cell import coordinate_to_tuple

from mdvrp_xl.i18n import _, listed
from mdvrp_xl.jobs.job import RouteRow
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.workbook.reader.words import loose
from mdvrp_xl.workbook.results import ROUTES
from mdvrp_xl.workbook.routes_tab import RoutesTab

_FEW = 3  # This many rows out of place, or a third of all rows, were moved by hand. More were sorted.


def follow_moved_rows(tab: RoutesTab) -> tuple[RoutesTab, list[Diagnostic]]:
    """The rows give a team's order unless a Stop was typed for it. Where they are overruled, a warning says so."""
    made = {loose(c): (loose(team), stop) for team, jobs in tab.recorded.items() for stop, c in enumerate(jobs, 1)}
    on_sheet = sorted(tab.rows, key=lambda row: coordinate_to_tuple(row.team_cell))
    was = {row: made.get(loose(row.customer), ("", math.inf)) for row in on_sheet}
    typed = {row for row in on_sheet if row.stop not in (was[row][1], math.inf)}
    untouched = [row for row in on_sheet if was[row] == (loose(row.team), row.stop)]
    displaced = {team: _out_of_order([row.stop for row in rows]) for team, rows in _by_team(untouched).items()}
    blocks = sum(1 for _ in groupby(untouched, lambda row: loose(row.team)))
    if blocks > len(displaced) or sum(displaced.values()) > max(_FEW, len(on_sheet) // 3):
        message = _(
            "The rows are sorted, or stand among another team's, so Team and Stop decide and the order of the "
            "rows does not."
        )
        return tab, [Diagnostic(message, ROUTES)]

    rows, overruled, at_home = [], [], {row for row in on_sheet if was[row][0] == loose(row.team)}
    for team, by_stop in _by_team(tab.rows).items():
        if typed.isdisjoint(by_stop):
            rows += _by_position(by_stop, on_sheet, at_home)
        else:
            rows += by_stop
            overruled += [by_stop[0].team] * bool(displaced.get(team))
    message = _(
        "Rows of {teams} were moved and Stop numbers typed as well. The numbers decide.", teams=listed(overruled)
    )
    return replace(tab, rows=rows), [Diagnostic(message, ROUTES)] * bool(overruled)


def _by_team(rows: Iterable[RouteRow]) -> dict[str, list[RouteRow]]:
    teams = defaultdict(list)
    for row in rows:
        teams[loose(row.team)].append(row)
    return teams


def _out_of_order(stops: Sequence[float]) -> int:
    """The fewest that must have been moved: all but the longest rising run."""
    rising: list[float] = []
    for stop in stops:
        at = bisect_left(rising, stop)
        rising[at : at + 1] = [stop]
    return len(stops) - len(rising)


def _by_position(by_stop: list[RouteRow], on_sheet: list[RouteRow], at_home: set[RouteRow]) -> list[RouteRow]:
    """One team's rows. A row that lies away from the others goes where its Stop puts it."""
    own = set(by_stop)
    places = [at for at, row in enumerate(on_sheet) if row in own and row in at_home]
    if not places:
        return [row for row in on_sheet if row in own]
    top, bottom = places[0], places[-1] + 1
    while top and on_sheet[top - 1] in own:
        top -= 1
    while bottom < len(on_sheet) and on_sheet[bottom] in own:
        bottom += 1
    rows = [row for row in on_sheet[top:bottom] if row in own]
    for at, row in enumerate(by_stop):
        if row not in rows:
            rows.insert(at, row)
    return rows
