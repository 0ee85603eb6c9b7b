"""Fills missing coordinates from the addresses, with no need of the road engine."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from mdvrp_xl.geocoding.locator import Locator, map_of
from mdvrp_xl.i18n import _, listed, ngettext
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.model.progress import Progress, ProgressCallback, no_progress
from mdvrp_xl.travel_times.day import road_source
from mdvrp_xl.workbook.door import open_to_write
from mdvrp_xl.workbook.reader import Lists, read_lists
from mdvrp_xl.workbook.schema import CUSTOMERS, SETTINGS
from mdvrp_xl.xlsx.writer import check_writable, write_tabs


@dataclass(frozen=True)
class LocateResult:
    summary: str  # for the dispatcher
    warnings: tuple[Diagnostic, ...]
    saved: Path | None  # None if there was no need


def locate_addresses(
    path: Path, map_file: Path | None = None, output: Path | None = None, on_progress: ProgressCallback = no_progress
) -> LocateResult:
    """Stores the coordinates that can be found, by default on the map in Road source, whatever cannot."""
    with open_to_write(path, output) as book:
        check_writable(book.original, (), output)
        on_progress(Progress(_("Reading the workbook"), 0))
        lists = read_lists(book)
        if CUSTOMERS.name not in lists.tables:
            lists.log.raise_errors()
        locator = Locator(book, lists, map_file or _named_map(lists, path.parent), on_progress)
        locator.locate_all()
        edits = locator.edits()
        saved = write_tabs(book.original, None, output, edits) if edits or output else None
    about_addresses = (*locator.questions.values(), *locator.flags(locator.rows))
    warnings = (*book.record_tab.losses, *about_addresses, *(saved.warnings if saved else ()))
    return LocateResult(
        located_summary(locator) or _("There are no addresses to find."), warnings, saved.path if saved else None
    )


def located_summary(locator: Locator) -> str:
    sentences, counts = [], Counter(entry.located for entry in locator.filled)
    if locator.filled:
        ways = {
            "house": _("{n} to the house", n=counts["house"]),
            "street": _("{n} to the street only", n=counts["street"]),
            "town": _("{n} to the town only", n=counts["town"]),
            None: _("{n} as corrected before", n=counts[None]),
        }
        how = listed(text for way, text in ways.items() if way in counts)
        found = ngettext("Located {n} address: {how}.", "Located {n} addresses: {how}.", counts.total(), how=how)
        sentences.append(found)
    if n := len(locator.questions):
        sentences.append(ngettext("{n} address needs your answer.", "{n} addresses need your answer.", n))
    return " ".join(sentences)


def _named_map(lists: Lists, folder: Path) -> Path:
    if map_file := map_of(road_source(lists, folder)):
        return map_file
    message = _("Addresses are found on a map. Fill in Road source with a map file (.osm.pbf).")
    raise InputError([Diagnostic(message, SETTINGS.name, options=("map",))])
