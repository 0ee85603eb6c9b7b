"""Recognises tabs and columns by whatever name the office gives them. Every guess at a header is made here."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime, timedelta
from functools import cache
from typing import NamedTuple

from mdvrp_xl.i18n import _, listed
from mdvrp_xl.model.errors import Log
from mdvrp_xl.model.labels import key, plain, words
from mdvrp_xl.workbook.reader.questions import propose
from mdvrp_xl.workbook.reader.table import IGNORE, STANDARD, Dialect
from mdvrp_xl.workbook.reader.values import parse_text
from mdvrp_xl.workbook.reader.words import SAME, SIMILAR, in_any_language, likeness, without_unit
from mdvrp_xl.workbook.schema import CUSTOMERS, Tab
from mdvrp_xl.xlsx.grid import CellError, Grid, Value, address

HEADER_ROWS = 30  # a header is looked for in this many filled rows
_MAY_BE_NO_WINDOW = {"appointment", "rdv", "rendezvous", "slot", "window", "creneau"}
_TIME = re.compile(
    r"(?<![0-9:])[0-2]?[0-9](?::[0-5][0-9]| ?h(?:[0-5][0-9])?\b| ?[ap]\.?m\b)"
    r"|^[0-2]?[0-9] ?[-–] ?[12][0-9]$|^[0-2][0-9][0-5][05] ?[-–] ?[0-2][0-9][0-5][05]$"
)
_HEADER_WORDS = (
    ("phone", "phone|tel|telephone|mobile|gsm|الهاتف"),
    ("latitude", "lat|latitude"),
    ("longitude", "lon|lng|longitude"),
    ("postcode", "postcode|postal|zip|plz"),
    ("town", "town|city|ville|commune|municipality|ort|المدينة|البلدية"),
    ("address", "address|adresse|street|rue|strasse|العنوان"),
    ("status", "status|statut|state|etat|stage|الحالة"),
    ("type", "type|kind|category|categorie|nature|activity|النوع"),
    ("service", "duration|duree|minutes|المدة"),
    ("due", "due|deadline|echeance|target"),
    ("reported", "created|opened|logged|raised|received|creation|ouverture"),
    ("skills", "skills?|competences?"),
    ("notes", "notes?|comments?|details|summary|remarks?|commentaires?|ملاحظات"),
    ("id", "id|no|n|nr|num|number|numero|ref|reference|case|incident|ticket|dossier|رقم"),
    ("name", "name|nom|customer|client|subscriber|abonne|contact|الاسم"),
)
_PRIORITY_HEADER = re.compile(r"\b(prio|urgen|severit|criticit|gravit|اولوي|الاولوي)")
_CODE = re.compile(r"(?=.*\d)[\w#][\w#/-]*")
_DATE = re.compile(r"\d{1,4}[/-]\d\d?[/-]\d{1,4}")
_FIRST_COLUMNS = 2

# Ranks of a header that is not our own ID, the best first. A customer's number fails once the customer calls again.
JOB, CUSTOMER, VAGUE = 100, 10_000, 20_000


def _keys(names: str) -> list[str]:
    return [key(name) for name in names.split(",")]


_ALONE = _keys(
    "ticket, work order, wo, service order, job order, service request, ordre de travail, ot, bon de travail, "
    "bon d'intervention, ordre d'intervention"
)
_JOBS = _ALONE + _keys(
    "service ticket, trouble ticket, work request, service call, job, intervention, case, incident, request, sr, task, "
    "dossier, demande, bt, issue, dispatch, service appointment, appointment, booking, rdv, order, commande, "
    "التذكرة, الطلب, أمر العمل"
)
_NUMBERS = _keys("id, number, no, num, nbr, nr, n, numéro, ref, reference, key, identifiant, identifier, رقم")
_NUMBERED = {
    spelling: JOB + len(_NUMBERS) * which + how
    for which, job in enumerate(_JOBS)
    for how, number in enumerate(_NUMBERS)
    for spelling in (
        *(job + number + more for more in ("", "no", "number")),
        *(number + of + job for of in ("", "d", "de", "du", "del", "dela")),
    )
} | {job: CUSTOMER - len(_ALONE) + which for which, job in enumerate(_ALONE)}
_NO_JOB = re.compile(
    "phone|tel|mobile|fax|house|street|rue|voie|flat|unit|post|zip|account|compte|customer|client|contact|serial|serie"
    "|meter|compteur|asset|site|vat|tva|siret|team|tech|line|ligne|row"
)


class Match(NamedTuple):
    rank: int  # -1 by the Headers tab, 0 by our own name, then the synonyms in order
    field: str
    by_pattern: bool = False  # no listed name, but spelt like the number of a job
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
        ranked.append((Match(0, column.field), without_unit(column.header)))
        for rank, name in enumerate(column.synonyms, 1):
            rank = _synonym_rank(name, rank) if (tab.name, column.field) == (CUSTOMERS.name, "id") else rank
            ranked.append((Match(rank, column.field), key(name)))
    return {name: match for match, name in sorted(ranked, reverse=True)}


@cache
def _translated(tab: Tab) -> dict[str, Match]:
    return {
        without_unit(header): Match(1, column.field, is_translation=True)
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
    if match is None and tab.name == CUSTOMERS.name and (rank := job_number_rank(header)):
        return Match(rank, "id", by_pattern=True)
    return match


def match_columns(cells: Mapping[int, Value], row: int, name: str, tab: Tab, own: Dialect, log: Log) -> dict[str, int]:
    """The column of each field in a header row. Doubles, gaps and likely slips are logged."""
    candidates: dict[str, list[tuple[int, int]]] = defaultdict(list)
    unknown: dict[int, str] = {}
    matches = {column: match for column, header in cells.items() if (match := match_header(header, tab, own))}
    if own.in_english:
        matches = _without_translations(matches, tab)
    for column, header in cells.items():
        if match := matches.get(column):
            candidates[match.field].append((match.rank, column))
        elif isinstance(header, str) and not own.explains(header):
            unknown[column] = header
    columns = {}
    for field, found in candidates.items():
        (rank, columns[field]), *others = sorted(found)
        ours, chosen, cell = _(tab.column(field).header), cells[columns[field]], address(row, columns[field])
        for other_rank, other in others:
            if other_rank == rank:
                report = log.warn if own.may_be_own(field, str(chosen)) else log.error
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
    _report_absent(columns, unknown, row, name, tab, own, log)
    return columns


def _without_translations(matches: dict[int, Match], tab: Tab) -> dict[int, Match]:
    """Leaves translated headers to the office, unless the list cannot be read without them."""
    rest = {column: match for column, match in matches.items() if not match.is_translation}
    fields = {match.field for match in rest.values()}
    return rest if all(column.field in fields for column in tab.columns if column.required) else matches


def _report_absent(
    columns: Mapping[str, int], unknown: Mapping[int, str], row: int, name: str, tab: Tab, own: Dialect, log: Log
) -> None:
    spelt = _known(tab) if own.in_english else _translated(tab) | _known(tab)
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
            if absent.advisory or (absent.common and (alike < SAME or absent.kind == "text")):
                continue  # Words such as type and date are in too many of an office's own headers.
            if alike >= SIMILAR or ours in words(header) or any(likeness(theirs, other) >= 0.9 for other in names):
                # Planning without a column that was meant to count is worse than stopping.
                is_slip = alike >= SAME and absent.kind != "text" and not own.may_be_own(absent.field)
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


def find_header_row(grid: Grid, tab: Tab, own: Dialect) -> int | None:
    """The row near the top that holds the most of our headers."""
    required = {column.field for column in tab.columns if column.required}

    def fit(row: int) -> tuple[int, int]:
        fields = {match.field for cell in header_cells(grid, row).values() if (match := match_header(cell, tab, own))}
        return len(fields), len(fields & required)

    best = max(grid.row_numbers[:HEADER_ROWS], key=fit, default=None)
    return best if best is not None and fit(best)[0] else None


def known_headers(grid: Grid, own: Dialect) -> dict[int, str]:
    """Gives, by column, the field of each header that we know in a list of jobs."""
    headers = grid.texts_in(find_header_row(grid, CUSTOMERS, own) or 0)
    return {column: match.field for column, text in headers.items() if (match := match_header(text, CUSTOMERS, own))}


def texts_below(grid: Grid, header_row: int, column: int) -> list[str]:
    cells = grid.column(column).items()
    return [parse_text(value) for row, value in cells if row > header_row and not isinstance(value, CellError)]


def header_cells(grid: Grid, row: int) -> dict[int, Value]:
    cells = grid.row(row)
    for area in grid.merged:
        if area.top < row <= area.bottom and (value := grid.value(area.top, area.left)) is not None:
            cells[area.left] = value
    return dict(sorted(cells.items()))


def _further_notes(cells: Mapping[int, Value], tab: Tab, own: Dialect) -> tuple[int, ...]:
    """The columns that repeat the header of the notes, as Comment and Comment do, or Comment 1 and Comment 2."""
    found = []
    for column, header in cells.items():
        if isinstance(header, str) and (match := _match_numbered(header, tab, own)) and match.field == "notes":
            found.append((match.rank, match_header(header, tab, own) is None, column))
    read = sorted(entry for entry in found if not entry[1])[:1]
    return tuple(entry[2] for entry in found for first in read if entry[0] == first[0] and entry != first)


def _match_numbered(header: str, tab: Tab, own: Dialect) -> Match | None:
    return match_header(header if own.explains(header) else re.sub(r"[ ._#]*[0-9]$", "", header), tab, own)


def _is_no_window(grid: Grid, header_row: int, column: int, header: Value, own: Dialect) -> bool:
    """Tells whether a column with a vague header, such as Appointment, holds no time. It may hold Yes and No."""
    if not isinstance(header, str) or key(header) not in _MAY_BE_NO_WINDOW or own.explains(header):
        return False
    cells = [cell for row, cell in grid.column(column).items() if row > header_row]
    return not any(map(looks_like_time, cells))


def columns_in(grid: Grid, header_row: int, tab: Tab, own: Dialect, log: Log) -> tuple[dict[str, int], tuple[int, ...]]:
    """The column of each field, and the further columns of notes."""
    cells = header_cells(grid, header_row)
    joined = _further_notes(cells, tab, own)
    cells = {
        column: header
        for column, header in cells.items()
        if column not in joined and not _is_no_window(grid, header_row, column, header, own)
    }
    return match_columns(cells, header_row, grid.name, tab, own, log), joined


def looks_like_time(value: Value) -> bool:
    if isinstance(value, str):
        return len(value) < 60 and bool(_TIME.search(plain(value)))
    return isinstance(value, timedelta) or (isinstance(value, datetime) and bool(value.hour or value.minute))


def job_number_rank(header: str) -> int | None:
    """Ranks a header that numbers jobs, such as 'Work Order Number', 'WO #' or 'N° d'intervention'."""
    return _NUMBERED.get(without_unit(header.replace("#", " no "))) or _NUMBERED.get(without_unit(header))


def _synonym_rank(name: str, rank: int) -> int:
    """Ranks one of ID's listed synonyms: a job's number, then a customer's, then a vague one."""
    if job_number_rank(name):
        return rank
    return rank + (CUSTOMER if re.search("customer|client", key(name)) else VAGUE)


def may_number_jobs(header: str, cells: Mapping[int, Value]) -> bool:
    """Tells whether a header such as Reference stands over codes that are not a mere count of the rows."""
    parts = words(re.sub("(?<=[a-z])(?=[A-Z])", " ", header.replace("#", " no ")))
    is_named = key(header) in _JOBS or not {*_NUMBERS, "code"}.isdisjoint(parts)
    texts = [f"{cell:.0f}" if isinstance(cell, float) else cell for cell in cells.values()]
    are_codes = all(isinstance(text, str) and re.fullmatch(r"\S*[0-9]\S*", text.strip()) for text in texts)
    return is_named and are_codes and not is_count(cells) and not any(map(_NO_JOB.match, parts))


def lacks_id_column(grid: Grid, own: Dialect) -> bool:
    """Tells whether a list of jobs surely has no IDs. Not while a column may hold them under an unknown header."""
    fields, header_row = known_headers(grid, own), find_header_row(grid, CUSTOMERS, own) or 0
    if "id" in fields.values() or not {"name", "address", "latitude", "position", "place"} & set(fields.values()):
        return False
    count = len({tuple(grid.row(row).items()) for row in grid.row_numbers if row > header_row})
    for column, header in grid.texts_in(header_row).items():
        cells = set() if column in fields or own.explains(header) else set(texts_below(grid, header_row, column))
        codes = [cell for cell in cells if _CODE.fullmatch(cell) and not _DATE.fullmatch(cell)]
        # Further to the right, a number that differs in each row is more likely a measure.
        if len(codes) >= 0.9 * count > 0 and (column <= _FIRST_COLUMNS or not any(map(str.isdigit, codes))):
            return False
    return True


def is_count(cells: Mapping[int, Value]) -> bool:
    return all(cell in (number, str(number)) for number, cell in enumerate(cells.values(), 1))


def likely_field(header: str, cells: list[str]) -> str | None:
    """The field that a column of the office's own seems to be about, if it holds slots or priority codes."""
    distinct = set(cells)
    if not 0 < len(distinct) <= 12:
        return None
    if 2 * sum(bool(propose("earliest", cell)) for cell in cells) > len(cells):
        return "earliest"
    is_coded = all(re.fullmatch("p[0-5]", key(cell)) for cell in distinct) and len(distinct) > 1
    return "priority" if is_coded or _PRIORITY_HEADER.search(plain(header)) else None


def propose_field(header: str, cells: list[str], taken: Collection[str]) -> str | None:
    """Which of our columns, other than those `taken`, an unknown header may mean."""
    found = [likely_field(header, cells)]
    for column in CUSTOMERS.columns:
        if likeness(without_unit(header), without_unit(column.header)) >= SAME:
            found.append(column.field)
    found += [field for field, pattern in _HEADER_WORDS if re.search(rf"\b({pattern})\b", " ".join(words(header)))]
    if len(set(cells)) < len(cells):
        found = [field for field in found if field != "id"]
    return next((field for field in found if field and field not in taken), None)
