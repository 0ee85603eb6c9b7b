"""Asks a source for the values that a day lacks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.i18n import _
from mdvrp_xl.model.arrays import Mask, Points
from mdvrp_xl.model.day import BadRow
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.model.progress import ProgressCallback
from mdvrp_xl.model.units import NO_ROAD_MINUTES
from mdvrp_xl.travel_times.big_day import DECIMALS, TIMES, is_big, recall, remember, shrink
from mdvrp_xl.travel_times.coverage import Coverage, Place
from mdvrp_xl.travel_times.matrix_view import MatrixView
from mdvrp_xl.travel_times.provenance import ESTIMATED, FETCHED
from mdvrp_xl.travel_times.sources.engine import Engine, ask_engine
from mdvrp_xl.travel_times.sources.estimate import estimate
from mdvrp_xl.travel_times.sources.positions import Fault, blank_faults, map_faults, stray_faults
from mdvrp_xl.travel_times.sources.source import Source
from mdvrp_xl.workbook.reader import Lists, Site
from mdvrp_xl.workbook.reader.gaps import misspelt
from mdvrp_xl.workbook.reader.input_book import InputBook
from mdvrp_xl.xlsx.writer import TabEdit


class _MisplacedError(InputError):
    """Places that need travel times and whose coordinates cannot be used."""

    places: Sequence[Place] = ()  # one for each diagnostic


@dataclass(frozen=True, eq=False)
class Found:
    """The values that a source gave for a day."""

    values: tuple[NDArray, NDArray]  # minutes and km between the coverage's places; nan where none was wanted
    kind: int  # FETCHED or ESTIMATED
    warnings: tuple[Diagnostic, ...]
    outside: bool = False  # whether the values stay out of the workbook
    clearing: Sequence[TabEdit] = ()  # takes out those that it still holds


def find(
    book: InputBook,
    lists: Lists,
    source: Source,
    on_progress: ProgressCallback,
    *,
    for_a_plan: bool,
    is_road_source: bool = True,
    may_shrink: bool = False,
    was_big: bool = False,
) -> tuple[Lists, Coverage, Found | None]:
    """Asks the source for what the workbook lacks.

    With Skip bad rows, the lists come back without the customers whose coordinates cannot be used.
    Only the source in Settings can be asked again, so only its values may stay outside the workbook.
    """
    while True:
        coverage = Coverage(book, lists)
        coverage.lists.log.raise_errors()
        outside = is_road_source and (was_big or is_big(coverage, source))
        clearing = shrink(coverage, source) if outside and may_shrink else ()
        try:
            found = _find(coverage, source, on_progress, for_a_plan or outside, outside)
            return lists, coverage, found and replace(found, clearing=clearing)
        except _MisplacedError as error:
            depots = lists.sites[: len(lists.depots)]
            if not lists.settings.skip_bad_rows or any(place.sites[0] in depots for place in error.places):
                raise
            faults = zip(error.places, error.findings, strict=True)
            lists = skipping(lists, {site: fault for place, fault in faults for site in place.sites})


def skipping(lists: Lists, faults: Mapping[Site, Diagnostic]) -> Lists:
    """The lists with these customers as bad rows."""
    rows = list(zip(lists.customers, lists.sites[len(lists.depots) :], strict=True))
    return replace(
        lists,
        customers=[customer for customer, site in rows if site not in faults],
        sites=[site for site in lists.sites if site not in faults],
        bad_rows=lists.bad_rows
        + [BadRow(c.id, c.priority, (faults[site],), c.name, c.row, c) for c, site in rows if site in faults],
    )


def _find(
    coverage: Coverage, source: Source, on_progress: ProgressCallback, for_a_plan: bool, outside: bool
) -> Found | None:
    """The missing values, or None if there are none. A plan does not wait for values that it can do without."""
    wanted_minutes = _fillable(coverage, coverage.times, source)
    if for_a_plan:
        wanted_minutes |= coverage.times.unusable & coverage.needed
    required = ends(wanted_minutes & coverage.needed)
    if for_a_plan and not required.any():
        return None
    wanted_km = _wanted_km(coverage, source, wanted_minutes, for_a_plan, outside)

    positions = (place.given_position if outside else place.position for place in coverage.places)
    points = np.array([position or (np.nan, np.nan) for position in positions]).reshape(-1, 2)
    faults = blank_faults(points)
    if not (wanted := _without(wanted_minutes | wanted_km, faults)).any():
        _refuse(coverage, faults, required)
        return None
    if source.kind != "estimate":
        minutes, km = recall(source, points, wanted & for_a_plan)  # Clearing a cell asks the source anew.
        wanted &= np.isnan(minutes)
    engine = source.start(on_progress) if wanted.any() else None
    is_estimate, warnings = wanted.any() and engine is None, tuple[Diagnostic, ...]()
    if wanted.any():
        to_check = ends(wanted) if engine else coverage.today.copy()
        to_check[list(faults)] = False
        misplaced, warnings = _check(coverage, engine, points, np.flatnonzero(to_check))
        faults |= misplaced
    _refuse(coverage, faults, required)

    wanted_minutes, wanted_km = _without(wanted_minutes, faults), _without(wanted_km, faults)
    points[list(faults)] = np.nan
    if is_estimate:
        minutes, km = estimate(points, _known(coverage, coverage.times), _known(coverage, coverage.distances))
    elif engine:
        wanted = _without(wanted, faults)
        for values, asked in zip((minutes, km), ask_engine(engine, points, wanted, on_progress), strict=True):
            np.copyto(values, asked, where=wanted)
        if outside and not remember(source, points, (minutes, km)):
            warnings += (_not_kept(),)
    # A distance to go with a typed time is left blank, rather than be called no road.
    wanted_km &= np.isfinite(km) | wanted_minutes
    minutes[~wanted_minutes] = km[~wanted_km] = np.nan
    for values in (minutes, km) if outside else ():
        values.round(DECIMALS, out=values)
    warnings += tuple(_lookalikes(coverage, wanted_minutes))
    return Found((minutes, km), ESTIMATED if is_estimate else FETCHED, warnings, outside)


def _not_kept() -> Diagnostic:
    message = _(
        "The travel times could not be kept in {folder}, so they will be found again each time. "
        "Make room on that disk, or check that you may write there.",
        folder=TIMES.folder,
    )
    return Diagnostic(message)


def _lookalikes(coverage: Coverage, wanted: Mask) -> list[Diagnostic]:
    """Warns of misspelt labels. One passes for a new place, and the times typed for it would go unused."""
    if (matrix := coverage.times.matrix) is None or not matrix.values.size:
        return []
    sites = [place.sites[0] for place in coverage.among(coverage.today)]
    origins, destinations = matrix.find([site.label for site in sites])
    absent = np.flatnonzero(((origins < 0) | (destinations < 0)) & ends(wanted)[coverage.today])
    return [
        replace(fault, message=_("{fault} For now, the road source gives its times.", fault=fault.message))
        for fault in misspelt(matrix, sites, absent.tolist()).values()
    ]


def _fillable(coverage: Coverage, view: MatrixView, source: Source) -> Mask:
    """Today's pairs that this source may fill."""
    pairs = view.blank | coverage.stale(view)
    if source.kind != "estimate":
        pairs |= view.kinds == ESTIMATED
    return pairs & coverage.today[:, None] & coverage.today


def _wanted_km(coverage: Coverage, source: Source, wanted_minutes: Mask, for_a_plan: bool, outside: bool) -> Mask:
    """The pairs whose distance is to be found."""
    times, distances, is_estimate = coverage.times, coverage.distances, source.kind == "estimate"
    # A big day leaves a few corrections on the tab, and no distances. They are not a table.
    has_table = not outside and times.figures > (coverage.today.sum() if coverage.provenance.entries else 0)
    if has_table and not distances.figures and (for_a_plan or is_estimate):
        return np.zeros_like(wanted_minutes)  # This office does without distances.
    pairs = _fillable(coverage, distances, source)
    if for_a_plan:
        pairs |= distances.unusable & wanted_minutes
    if is_estimate and not outside:
        # Only estimated times mark a plan, so an estimated distance goes with one or replaces one of ours.
        return pairs & (wanted_minutes | (times.kinds == ESTIMATED) | distances.ours)
    return pairs & (wanted_minutes | (times.values < NO_ROAD_MINUTES))


def _check(
    coverage: Coverage, engine: Engine | None, points: Points, to_check: NDArray[np.intp]
) -> tuple[dict[int, Fault], tuple[Diagnostic, ...]]:
    """The places whose coordinates cannot be right, and warnings on new ones that are far from a road."""
    remote: dict[int, Fault] = {}
    if engine:
        faults, remote = map_faults(engine, points[to_check])
    else:
        faults = stray_faults(points[to_check], np.array([not coverage.places[at].has_customer for at in to_check]))
    places = [coverage.places[at] for at in to_check]
    warnings = [
        places[at].diagnostic(words) for at, words in remote.items() if places[at].moved or not places[at].entry
    ]
    return {int(to_check[at]): words for at, words in faults.items()}, tuple(warnings)


def _refuse(coverage: Coverage, faults: dict[int, Fault], required: Mask) -> None:
    if refused := [at for at in sorted(faults) if required[at]]:
        error = _MisplacedError(coverage.places[at].diagnostic(faults[at]) for at in refused)
        error.places = [coverage.places[at] for at in refused]
        raise error


def _known(coverage: Coverage, view: MatrixView) -> NDArray:
    """The values that estimates may be calibrated on, with nan for the rest."""
    if not view.figures:
        return view.values
    doubtful = (view.kinds == ESTIMATED) | coverage.moved[:, None] | coverage.moved
    return np.where(doubtful | (view.values >= NO_ROAD_MINUTES), np.nan, view.values)


def ends(pairs: Mask) -> Mask:
    """The places at either end of these pairs."""
    return np.logical_or(pairs.any(axis=0), pairs.any(axis=1))


def _without(pairs: Mask, places: dict[int, Fault]) -> Mask:
    kept = ~np.isin(np.arange(len(pairs)), list(places))
    return pairs & kept[:, None] & kept
