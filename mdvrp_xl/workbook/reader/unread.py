"""Finds the columns that are not read, though their headers and their cells look meant for the planner."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from mdvrp_xl.i18n import _
from mdvrp_xl.model.labels import key, words
from mdvrp_xl.workbook.reader.headers import looks_like_time, match_header
from mdvrp_xl.workbook.reader.parsers import CellContext, parse
from mdvrp_xl.workbook.reader.questions import AbsenceQuestion, HeaderQuestion
from mdvrp_xl.workbook.reader.table import Table
from mdvrp_xl.workbook.reader.values import CellProblem, shown
from mdvrp_xl.workbook.reader.words import without_unit
from mdvrp_xl.workbook.schema import ABSENCES, CUSTOMERS, DEPOTS, PLACES, TEAMS, Kind, Tab
from mdvrp_xl.xlsx.grid import Value, address

_SAMPLE = 50  # cells of a column
_AWAY = (
    "off|leave|away|absent|absences?|holidays?|vacations?|sick|unavailable|available|back|returns?|conges?|vacances|"
    "repos|arret|maladie|indisponible|indisponibilites?|disponible|retour|feries?|"
    "(ال)?(غياب|غايب|عطلة|اجازة|عودة)"
)
_BOUND = "from|since|until|till|to|on|start|end|first|last|dates?|days?|today|du|au|le|depuis|jusqu|debut|fin|jours?"
_WORKS = "working|works|workdays|travailles|ouvres"
# With any other word, as in Off road or Back office, a header is too likely the office's own to stop a plan.
_ONLY_ABSENCE = re.compile(
    f"{_AWAY}|{_BOUND}|{_WORKS}|annual|next|work|of|is|a|de|en|partir|من|الى|حتى|تاريخ|بداية|نهاية"
)
_BREAK, _LIMIT = "break|lunch|pause|dejeuner|استراحة", "max|maximum|limit|limite|maxi"
_OPEN = "opens?|opening|closes?|closing|closed|ouverture|fermeture|ferme"
_DAYS: tuple[Kind, ...] = ("date", "weekdays", "yes_no")
# By tab: words of which a header must have one, the kinds of cell that bear it out, and the field to propose.
_TOPICS: dict[Tab, Sequence[tuple[str, tuple[Kind, ...], str]]] = {
    TEAMS: (
        (_AWAY, _DAYS, ABSENCES.name),
        (_WORKS, ("weekdays",), ABSENCES.name),
        (_BREAK, ("clock",), "break_earliest"),
        (_BREAK, ("minutes",), "break_length"),
        (_BREAK, ("windows",), ""),
        ("overtime|supplementaires", ("minutes", "yes_no"), "overtime"),
        (f"({_LIMIT}).* (jobs|visits|stops|tickets|interventions|visites)", ("integer",), "max_jobs"),
        (f"({_LIMIT}).* (hours|km|distance|driving|heures)", ("number",), ""),
        ("skills|competences", ("text",), "skills"),
    ),
    CUSTOMERS: (
        ("deadline|due|echeance|not after|complete by|finish by", ("date",), "due"),
        ("not before|hold until|postponed|reporte au", ("date",), "available_from"),
        ("unavailable|indisponible|(away|absent|closed) (from|until)", ("date", "weekdays"), ""),
        ("(required|preferred|fixed) (team|crew)", ("id",), "team"),
    ),
    DEPOTS: (
        (_OPEN, ("clock", "windows", "weekdays"), ""),
        ("closed|ferme", _DAYS, ""),
        ("holidays?|feries?", _DAYS, ABSENCES.name),
    ),
    PLACES: ((_OPEN, ("clock", "windows"), ""),),
    ABSENCES: (
        ("time|hours?|heures?|half|demi|am pm", ("clock", "windows", "yes_no", "text"), ""),
        ("every|repeats?|weekly|yearly|recurring|chaque", ("text",), ""),
        (f"{_BOUND}|back|returns?|retour", ("date",), ""),
        ("employee|who|salarie|depot", ("text",), "team"),
    ),
}
# These tell of the past or of the office's accounts, and ask nothing of a plan.
_ITS_OWN = re.compile(
    r"\b(last|previous|taken|used|left|balance|remaining|total|paid|pay|rate|cost|worked|ytd|sign|signed|approved|"
    r"requested|booked on|entered|created|updated|invoice|payment|amount|contract|warranty|licen[cs]e|insurance|mot|"
    r"van|vehicle|training|original|since|solde|pris|restants?|dernier|derniere|"
    r"facture|paiement|contrat|saisi|valide)\b"
)
_BINDING: tuple[Kind, ...] = ("clock", "windows", "date", "yes_no", "minutes", "integer")


def questions_on_unread(table: Table, unread: Mapping[int, str]) -> Iterator[HeaderQuestion]:
    for column, header in unread.items():
        cells = list(table.cells_in(column).values())
        if cells and (meaning := _meaning(table, header, cells[:_SAMPLE])) is not None:
            yield _question(table, column, header, cells, meaning)


def header_words(header: str) -> str:
    """Gives a header as plain words, also where it is written as OffFrom."""
    return " ".join(words(re.sub("(?<=[a-z])(?=[A-Z])", " ", header)))


def _meaning(table: Table, header: str, cells: Sequence[Value]) -> str | None:
    """Gives the field that a column may mean, or Absences, or '' for a rule that this tab has no column for."""
    text = header_words(header)
    if _ITS_OWN.search(re.sub("(last day|dernier jour|(?<=off )since|(?<=absent )since)", "", text)):
        return None
    if match_header(header, table.tab, table.own) or any(key(rule.header) == key(header) for rule in table.own.words):
        return None
    for pattern, kinds, meaning in _TOPICS.get(table.tab, ()):
        if re.search(rf"\b({pattern})\b", text) and any(_hold(cells, kind) for kind in kinds):
            # Beside a column that is read, another on the same matter is the office's own.
            is_taken = meaning in table.columns and table.cells_in(table.columns[meaning])
            return None if is_taken else meaning
    for tab in (TEAMS, CUSTOMERS):  # One of ours, on the wrong tab.
        for column in tab.columns if tab != table.tab else ():
            is_ours = without_unit(header) == without_unit(column.header) and " " in column.header.partition(" (")[0]
            if is_ours and column.kind in _BINDING and _hold(cells, column.kind):
                return ""
    return None


def _hold(cells: Sequence[Value], kind: Kind) -> bool:
    """Says whether most of the cells are of a kind."""

    def fits(cell: Value) -> bool:
        if kind in ("clock", "windows") and not looks_like_time(cell):
            return False
        if kind == "yes_no" and isinstance(cell, float):
            return False
        if kind == "date" and isinstance(cell, str) and re.search(r"\d\d?[/.-]\d\d?|\d \w{3}", cell):
            return True  # It may be a span, or lack its year.
        with suppress(CellProblem):
            parse(cell, kind, CellContext())
            return True
        return False

    return 2 * sum(map(fits, cells)) > len(cells)


def _question(table: Table, column: int, header: str, cells: Sequence[Value], meaning: str) -> HeaderQuestion:
    header, proposal = " ".join(header.split()), ""
    if meaning == ABSENCES.name:
        remedy = _("Type absences on the Absences tab, under Team, From and To.")
    elif meaning:
        proposal = _(table.tab.column(meaning).header)
        remedy = _("If it means {ours}, rename it, or say so on the Headers tab.", ours=proposal)
    elif table.tab == ABSENCES:
        remedy = _("Only Team, From and To count. Type a time of day with its date, and a row for each absence.")
    else:
        remedy = _("The plan does not heed it.")
    message = _(
        '"{header}" is not read. {remedy} If it is your own column, list it as Ignore on a tab named Headers.',
        header=header,
        remedy=remedy,
    )
    example = shown(cells[0]).strip('"')[:60]
    cell = address(table.header_row, column)
    about = message, table.name, cell, (), header, len(cells), example, proposal, table.tab.name
    is_plain = meaning == ABSENCES.name and all(map(_ONLY_ABSENCE.fullmatch, header_words(header).split()))
    return AbsenceQuestion(*about, column) if is_plain or table.tab == ABSENCES else HeaderQuestion(*about)
