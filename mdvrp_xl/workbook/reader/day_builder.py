"""From the lists and the matrices to a Day."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.i18n import _, listed, ngettext
from mdvrp_xl.model.arrays import Floats, Mask
from mdvrp_xl.model.day import BadRow, Day
from mdvrp_xl.model.due_today import with_deadlines
from mdvrp_xl.model.errors import PLACE_NAMES, Diagnostic, Log
from mdvrp_xl.model.problem import LAST_JOB, Problem
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.units import DAY, MINUTE, NO_ROAD, NO_ROAD_MINUTES
from mdvrp_xl.workbook.reader.bookings import coming_bookings
from mdvrp_xl.workbook.reader.gaps import cell_faults, needed_drives, place_faults, place_numbers, speed_warnings
from mdvrp_xl.workbook.reader.lists import Lists, Site, held_for_firsts
from mdvrp_xl.workbook.reader.matrix import Matrix
from mdvrp_xl.workbook.schema import TRAVEL_TIMES

_NO_ROAD_KM = 9999


def assemble(lists: Lists, times: Matrix | None, distances: Matrix | None) -> Day:
    """Makes a Day of the lists and the matrices. Raises InputError with every problem at once, the lists' too."""
    log = lists.log.copy()
    sites, depots = lists.sites, len(lists.depots)
    places = place_numbers(sites, times)
    needed = needed_drives(lists, np.arange(len(sites)), len(sites)) & (places[:, None] != places)
    minutes = _by_node(sites, times, places, NO_ROAD_MINUTES)
    faults = _shared_ids(sites, places) | _check_times(times, sites, minutes, needed, log)

    skipped = {node: f for node, f in faults.items() if node >= depots and lists.settings.skip_bad_rows}
    log.errors += [diagnostic for node, diagnostic in sorted(faults.items()) if node not in skipped]
    needed[list(faults)] = needed[:, list(faults)] = False
    km = None
    if distances and distances.filled.any():
        km = _by_node(sites, distances, places, _NO_ROAD_KM).astype(np.float32)
        _check_distances(distances, sites, np.isnan(km) & needed & np.isfinite(minutes), log)
        km[np.isinf(km)] = np.nan
    log.raise_errors()
    if times:
        log.warnings += speed_warnings(times, sites, minutes, km)

    bad = [*(row.row for row in lists.bad_rows), *(sites[node].row for node in skipped)]
    holds = lists.links.holds({job.row for job in lists.customers}.difference(bad), bad)
    waiting = {node for node in range(depots, len(sites)) if sites[node].row in holds}
    nodes = [node for node in range(len(sites)) if node not in skipped and node not in waiting]
    kept = np.ix_(nodes, nodes)
    problem = Problem(
        tuple(lists.depots),
        tuple(lists.teams),
        tuple(lists.customers[node - depots] for node in nodes[depots:]),
        travel_seconds(minutes, places, depots, lists.settings)[kept],
        None if km is None or np.isfinite(km[kept]).sum() <= len(nodes) else km[kept],
        lists.settings.assignment,
        lists.settings.appointments_first,
        lists.clock,
    )
    unplaced = ((lists.customers[node - depots], diagnostic) for node, diagnostic in sorted(skipped.items()))
    bad_rows = (
        *lists.bad_rows,
        *(BadRow(c.id, c.priority, (diagnostic,), c.name, c.row, c) for c, diagnostic in unplaced),
    )
    if bad_rows:
        log.warnings.insert(0, _skip_warning(bad_rows))
    warnings = tuple(dict.fromkeys(log.warnings))
    left_out = (*lists.held, *held_for_firsts(holds, lists)), tuple(lists.closed)
    day = Day(_with_last_job(problem), lists.settings, lists.plan_date, warnings, bad_rows, frozenset(), *left_out)
    day = replace(day, bookings=coming_bookings(lists), absences=tuple(lists.rota.absences))
    return with_deadlines(day, lists.rota)


def _with_last_job(problem: Problem) -> Problem:
    """Adds the node at which routes end that stop at their last job. It is in no matrix."""
    node = len(problem.depots)
    if all(team.end_at != node for team in problem.teams):
        return problem

    def widened(matrix: NDArray) -> NDArray:
        return np.insert(np.insert(matrix, node, 0, axis=0), node, 0, axis=1)

    km = None if problem.km is None else widened(problem.km)
    return replace(problem, depots=(*problem.depots, LAST_JOB), travel=widened(problem.travel), km=km)


def _by_node(sites: Sequence[Site], matrix: Matrix | None, places: NDArray[np.intp], no_road: float) -> Floats:
    values = matrix.between([site.label for site in sites]) if matrix else np.full((len(sites), len(sites)), np.nan)
    values[values >= no_road] = np.inf
    values[places[:, None] == places] = 0
    return values


def _shared_ids(sites: Sequence[Site], places: NDArray[np.intp]) -> dict[int, Diagnostic]:
    """Finds the IDs that lead to one row of the matrix, such as depot 1 and customer 1. They are not one place."""
    first: dict[int, Site] = {}
    faults = {}
    for node, site in enumerate(sites):
        if not site.has_place and (other := first.setdefault(int(places[node]), site)) is not site:
            message = _(
                'The travel times cannot tell "{id}" from "{other}" in {cell}. Change one ID, or fill in Place.',
                id=site.id,
                other=other.id,
                cell=PLACE_NAMES.get().cell(other.tab, other.cell),
            )
            faults[node] = Diagnostic(message, site.tab, site.cell)
    return faults


def _check_times(
    times: Matrix | None, sites: Sequence[Site], minutes: NDArray, needed: Mask, log: Log
) -> dict[int, Diagnostic]:
    """Logs the faults of single cells, and returns those of whole places."""
    gaps = np.isnan(minutes) & needed
    if not gaps.any():
        return {}
    if times is None or not times.filled.any():
        what = _("The tab holds no times.") if times else _("There is no such tab.")
        remedy = _(
            "Give the minutes between all depots and customers, or let `mdvrp-xl matrix` ({button}) find them.",
            button=_("Get travel times"),
        )
        log.error(f"{what} {remedy}", times.tab if times else TRAVEL_TIMES.name, "A1" if times else "")
        return {}
    faults = place_faults(times, sites, gaps, needed)
    gaps[list(faults)] = gaps[:, list(faults)] = False
    log.errors += cell_faults(times, sites, gaps)
    return faults


def _check_distances(distances: Matrix, sites: Sequence[Site], gaps: Mask, log: Log) -> None:
    """Logs the gaps in Distances. A plan can do without a distance, so only a cell that is unreadable is an error."""
    if not gaps.any():
        return
    faulty = gaps & distances.by_label(distances.filled, [site.label for site in sites])
    log.errors += cell_faults(distances, sites, faulty)
    if (blank := gaps & ~faulty).any():
        origin, destination = (sites[int(node)].label for node in np.unravel_index(blank.argmax(), blank.shape))
        message = ngettext(
            "There is no distance for {n} pair, such as from {origin} to {destination}.",
            "There is no distance for {n} pairs, such as from {origin} to {destination}.",
            int(blank.sum()),
            origin=origin,
            destination=destination,
        )
        message += " " + _("Kilometres are left blank for routes that use one.")
        log.warn(message, distances.tab, distances.address(origin, destination))


def travel_seconds(minutes: NDArray, places: NDArray[np.intp], depots: int, settings: Settings) -> NDArray[np.int32]:
    """Turns the minutes between nodes into the drives of a plan. `places` numbers the place of each node."""
    seconds = minutes * (MINUTE * settings.travel_factor)
    seconds[~np.isfinite(seconds)] = NO_ROAD
    travel = np.rint(seconds, out=seconds).astype(np.int32)
    customers = slice(depots, None)
    travel[customers, customers][places[customers, None] == places[customers]] = settings.same_place_travel
    if stop_time := min(settings.stop_time, DAY):
        arrivals = travel[:, customers]
        arrivals[(places[:, None] != places[customers]) & (arrivals < NO_ROAD)] += stop_time
    np.fill_diagonal(travel, 0)
    return travel


def _skip_warning(bad_rows: Sequence[BadRow]) -> Diagnostic:
    ids = listed(row.id for row in bad_rows)
    message = ngettext("Skipped {n} bad row: {ids}.", "Skipped {n} bad rows: {ids}.", len(bad_rows), ids=ids)
    if urgent := [row.id for row in bad_rows if row.priority]:
        message += " " + _("PRIORITY customers may be among them: {ids}.", ids=listed(urgent))
    return Diagnostic(message)
