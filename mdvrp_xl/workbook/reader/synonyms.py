"""Recognising tabs and headers by whatever name the office gives them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from mdvrp_xl.i18n import _, listed
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.workbook.reader import keys
from mdvrp_xl.workbook.reader.log import Log
from mdvrp_xl.workbook.reader.vocabulary import in_any_language
from mdvrp_xl.workbook.reader.words import SAME, SIMILAR, key, likeness, without_unit, words
from mdvrp_xl.workbook.schema import CUSTOMERS, FORMAT_VERSION, Tab
from mdvrp_xl.xlsx.grid import Value, address

if TYPE_CHECKING:
    from mdvrp_xl.workbook.reader.rows import Row

IGNORE = ""


@dataclass(frozen=True)
class WordRule:
    """A row of Values: what one word of the office's means."""

    header: str
    word: str  # as `word_key` gives it
    meanings: Mapping[str, Any]  # by field, parsed
    faults: Mapping[str, Diagnostic]  # by field, for cells that cannot be read
    row: "Row"


@dataclass(frozen=True)
class Dialect:
    """How an office writes one of the tabs: all that it takes, besides the cells, to read it or an export for it."""

    headers: Mapping[str, str] = field(default_factory=dict)  # from the key of its header to a field, or to IGNORE
    units: Mapping[str, str] = field(default_factory=dict)  # by the same keys, where Headers names another unit
    words: Sequence[WordRule] = ()
    day_first: bool | None = None  # None leaves it to the dates of the list
    zone: tzinfo | None = None  # None is the computer's
    version: int = FORMAT_VERSION

    def explains(self, header: str) -> bool:
        """Whether Headers has a line for this header."""
        return key(header) in self.headers

    def with_headers(self, fields: Mapping[str, str]) -> "Dialect":
        """With further lines on Headers, from a header to a field."""
        return replace(self, headers={**self.headers, **{key(header): name for header, name in fields.items()}})


STANDARD = Dialect()


class Match(NamedTuple):
    rank: int  # -1 by the Headers tab, 0 by our own name, then the synonyms in order
    field: str
    since: int = 1  # the format version from which the header has this meaning
    is_translation: bool = False  # known from a catalogue alone


def find_tab(names: Sequence[str], tab: Tab, log: Log) -> str | None:
    """The real name of one of our tabs. A doubt, or the absence of a required tab, is logged."""
    ours, synonyms = key(tab.name), {key(synonym) for synonym in tab.synonyms}
    for found in (
        [name for name in names if name.casefold() == tab.name.casefold()],
        [name for name in names if key(name) == ours],
        [name for name in names if without_unit(name) == ours],
        [name for name in names if key(name) in synonyms or without_unit(name) in synonyms],
    ):
        if len(found) > 1:
            message = _(
                "Each of these tabs could be it: {tabs}. Name the right one {tab}.", tabs=listed(found), tab=tab.name
            )
            log.error(message, tab.name)
        if found:
            return found[0]
    near = [name for name in names if likeness(key(name), ours) >= SAME]
    if near:
        report = log.error if tab.required else log.warn
        report(_("This tab is not read. If it is meant as {tab}, rename it.", tab=tab.name), near[0])
    elif tab.required:
        log.error(_("There is no such tab. Add it, or rename one of these: {tabs}.", tabs=listed(names, 12)), tab.name)
    return None


@cache
def _known(tab: Tab) -> dict[str, Match]:
    ranked = []
    for column in tab.columns:
        ranked.append((Match(0, column.field, column.since), without_unit(column.header)))
        for rank, name in enumerate((*column.synonyms, *column.later_synonyms), 1):
            since = max(column.since, 2) if name in column.later_synonyms else column.since
            rank = keys.synonym_rank(name, rank) if (tab.name, column.field) == (CUSTOMERS.name, "id") else rank
            ranked.append((Match(rank, column.field, since), key(name)))
    return {name: match for match, name in sorted(ranked, reverse=True)}


@cache
def _translated(tab: Tab) -> dict[str, Match]:
    return {
        without_unit(header): Match(1, column.field, column.since, is_translation=True)
        for column in tab.columns
        for header in in_any_language(column.header)[1:]
    }


def match_header(header: Value, tab: Tab, own: Dialect = STANDARD) -> Match | None:
    if not isinstance(header, str):
        return None
    if (whole := key(header)) in own.headers:
        return None if own.headers[whole] == IGNORE else Match(-1, own.headers[whole])
    known, bare = _known(tab), without_unit(header)
    match = known.get(whole) or known.get(bare) or _translated(tab).get(bare)
    if match is None and tab.name == CUSTOMERS.name and (rank := keys.job_number_rank(header)):
        return Match(rank, "id", 2)
    return match


def match_columns(cells: Mapping[int, Value], row: int, name: str, tab: Tab, own: Dialect, log: Log) -> dict[str, int]:
    """The column of each field in a header row. Doubles, gaps and likely slips are logged."""
    candidates: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
    unknown: dict[int, str] = {}
    matches = {column: match for column, header in cells.items() if (match := match_header(header, tab, own))}
    if (version := own.version) == 1:
        matches = _without_translations(matches, tab)
    for column, header in cells.items():
        if match := matches.get(column):
            candidates[match.field].append((match.rank, column, max(match.since, tab.column(match.field).since)))
        elif isinstance(header, str) and not own.explains(header):
            unknown[column] = header
    columns = {}
    for ours_field, found in candidates.items():
        (rank, columns[ours_field], since), *others = sorted(found)
        ours, chosen, cell = (
            _(tab.column(ours_field).header),
            cells[columns[ours_field]],
            address(row, columns[ours_field]),
        )
        for other_rank, other, _since in others:
            if other_rank == rank:
                report = log.error if since <= version else log.warn
                message = _(
                    'This column and "{chosen}" in {cell} both mean {ours}. Rename one.',
                    chosen=chosen,
                    cell=cell,
                    ours=ours,
                )
                report(message, name, address(row, other))
            elif rank > 0:
                message = _(
                    '"{chosen}" in {cell} is read as {ours}, and "{other}" is not. The Headers tab can change that.',
                    chosen=chosen,
                    cell=cell,
                    ours=ours,
                    other=cells[other],
                )
                log.warn(message, name, address(row, other))
    _report_absent(columns, unknown, row, name, tab, log, version)
    return columns


def _without_translations(matches: dict[int, Match], tab: Tab) -> dict[int, Match]:
    """Format 1 left such columns to the office. A list that cannot be read without them has no meaning to keep."""
    rest = {column: match for column, match in matches.items() if not match.is_translation}
    fields = {match.field for match in rest.values()}
    return rest if all(column.field in fields for column in tab.columns if column.required) else matches


def _report_absent(
    columns: Mapping[str, int], unknown: Mapping[int, str], row: int, name: str, tab: Tab, log: Log, version: int
) -> None:
    spelt = _known(tab) if version == 1 else _translated(tab) | _known(tab)
    for absent in (column for column in tab.columns if column.field not in columns):
        if absent.field == "position" and "latitude" in columns:
            continue
        ours = without_unit(absent.header)
        names = [known for known, match in spelt.items() if match.field == absent.field and len(known) > 6]
        slips = 0
        for column, header in unknown.items():
            theirs = without_unit(header)
            alike = likeness(theirs, ours)
            if absent.field == "position" and not {"x", "y"}.isdisjoint((theirs[:1], theirs[-1:])):
                continue  # X Coordinate is one axis of some map grid.
            if absent.since > 1 and (alike < SAME or absent.advisory or absent.kind == "text"):
                continue  # Words such as type and date are in too many of an office's own headers.
            if alike >= SIMILAR or ours in words(header) or any(likeness(theirs, other) >= 0.9 for other in names):
                # Planning without a column that was meant to count is worse than stopping.
                is_slip = alike >= SAME and absent.kind != "text" and absent.since <= version
                slips += is_slip
                (log.error if is_slip else log.warn)(
                    _(
                        '"{header}" is not read. If it means {ours}, rename it. '
                        "If it is your own column, list it as Ignore on a tab named Headers.",
                        header=header,
                        ours=_(absent.header),
                    ),
                    name,
                    address(row, column),
                )
        if absent.required and not slips:
            message = _(
                "There is no {ours} column. Add one, or say on a tab named Headers which of yours it is.",
                ours=_(absent.header),
            )
            log.error(message, name, address(row, 1))
