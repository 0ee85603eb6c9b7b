"""Get travel times: fills Travel times and Distances from the coordinates."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mdvrp_xl.app.locate import located_summary
from mdvrp_xl.geocoding.locator import Locator, map_of
from mdvrp_xl.i18n import _, ngettext
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.model.progress import Progress, ProgressCallback, no_progress
from mdvrp_xl.travel_times.big_day import MOST_PLACES
from mdvrp_xl.travel_times.coverage import Coverage
from mdvrp_xl.travel_times.day import big_day_of, day_of, road_source
from mdvrp_xl.travel_times.fetch import Found, find
from mdvrp_xl.travel_times.preview import Preview
from mdvrp_xl.travel_times.provenance import ESTIMATED
from mdvrp_xl.travel_times.sources.source import Source
from mdvrp_xl.travel_times.store import edits_for, warnings_on
from mdvrp_xl.workbook.door import PlannerBook, open_to_write
from mdvrp_xl.workbook.reader import Lists, read_lists, with_done_rows
from mdvrp_xl.workbook.schema import SETTINGS
from mdvrp_xl.xlsx.writer import TabEdit, check_writable, write_tabs


def _no_source() -> Diagnostic:
    return Diagnostic(
        _(
            "Say where travel times come from. Fill in Road source with a map file (.osm.pbf), the address of "
            "your OSRM server or the word estimate."
        ),
        SETTINGS.name,
        options=("map", "osrm", "estimate"),
    )


@dataclass(frozen=True)
class TravelTimes:
    edits: Sequence[TabEdit]
    summary: str  # for the dispatcher
    warnings: tuple[Diagnostic, ...]


def find_travel_times(
    book: PlannerBook, source: Source | None = None, on_progress: ProgressCallback = no_progress
) -> TravelTimes:
    """Finds the missing travel times, by default from the source in Settings. Writes nothing."""
    on_progress(Progress(_("Reading the workbook"), 0))
    lists = read_lists(book)
    if (source := source or road_source(lists, book.home.parent)) is None:
        raise InputError([*lists.log.errors, _no_source()])
    if lists.closed:
        # A replan starts from the jobs that are done. But a fault in one of those must not stop the morning.
        with suppress(InputError):
            return _find(book, read_lists(book, None, with_done_rows(lists)), source, on_progress)
    return _find(book, lists, source, on_progress)


def store_travel_times(
    path: Path, source: Source | None = None, output: Path | None = None, on_progress: ProgressCallback = no_progress
) -> tuple[TravelTimes, Path | None]:
    """Finds and saves them. Also returns where the workbook was saved, or None if there was no need."""
    with open_to_write(path, output) as book:
        check_writable(book.original, (), output)
        times = find_travel_times(book, source, on_progress)
        if not times.edits and output is None:
            return times, None
        on_progress(Progress(_("Saving the workbook"), 1))
        saved = write_tabs(book.original, None, output, times.edits)
    return replace(times, warnings=times.warnings + saved.warnings), saved.path


def _find(book: PlannerBook, lists: Lists, source: Source, on_progress: ProgressCallback) -> TravelTimes:
    locator = Locator(book, lists, map_of(source), on_progress)
    lists, coverage, found = find(
        book,
        locator.locate_day(),
        source,
        on_progress,
        for_a_plan=False,
        is_road_source=_is_road_source(source, lists, book),
        may_shrink=True,
    )
    if found and found.outside:
        return _kept_outside(locator, coverage, found)
    edits = edits_for(coverage, found) if found else []
    warnings = [*book.record_tab.losses, *(warnings_on(coverage, found) if found else ())]
    after = Coverage(Preview(book, edits), lists) if edits else coverage
    warnings += _findings(lambda: day_of(after))
    summary = f"{located_summary(locator)} {_summary(after, found if edits else None)}".strip()
    return TravelTimes([*edits, *locator.edits(for_a_plan=bool(edits))], summary, tuple(warnings))


def _is_road_source(source: Source, lists: Lists, book: PlannerBook) -> bool:
    with suppress(InputError):
        named = road_source(lists, book.home.parent)
        return named is not None and named.identity == source.identity
    return False


def _kept_outside(locator: Locator, coverage: Coverage, found: Found) -> TravelTimes:
    where = _(
        "With over {places} places, they are kept out of the workbook, and found again on another computer. "
        "To set a time or close a road, put the two IDs on Travel times, one down and one across, "
        "and type the minutes or x where they meet.",
        places=MOST_PLACES,
    )
    summary = f"{located_summary(locator)} {_summary(coverage, found)} {where}".strip()
    return TravelTimes([*found.clearing, *locator.edits()], summary, _findings(lambda: big_day_of(coverage, found)))


def _findings(read: Callable[[], Day]) -> tuple[Diagnostic, ...]:
    try:
        day = read()
    except InputError as error:
        return tuple(error.findings)  # What was found is worth keeping all the same.
    return (*day.warnings, *(diagnostic for row in day.bad_rows for diagnostic in row.diagnostics))


def _summary(after: Coverage, found: Found | None) -> str:
    sentences = [_("There are no travel times to add.")]
    if found:
        minutes, km = found.values
        times = ngettext("{n} travel time", "{n} travel times", int((~np.isnan(minutes)).sum()))
        distances = ngettext("{n} distance", "{n} distances", int((~np.isnan(km)).sum()))
        if found.kind == ESTIMATED:
            sentences = [_("Estimated {times} and {distances}.", times=times, distances=distances)]
        else:
            sentences = [_("Found {times} and {distances}.", times=times, distances=distances)]
        if n := int(np.isinf(minutes).sum()):
            sentences.append(
                ngettext("There is no road for {n} pair, marked x.", "There is no road for {n} pairs, marked x.", n)
            )
    if after.estimated.any() or (found and found.kind == ESTIMATED):
        sentences.append(_("Plans that use estimates say so, until a map or a server replaces them."))
    return " ".join(sentences)
