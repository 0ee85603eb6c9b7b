"""Applies the Values tab to rows of Customers, whether they were pasted or come from an export."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.labels import key, loose, plain
from mdvrp_xl.workbook.reader.headers import likely_field, match_header
from mdvrp_xl.workbook.reader.questions import WordQuestion, propose, wording
from mdvrp_xl.workbook.reader.table import IGNORE, Dialect, Row, Table, WordRule
from mdvrp_xl.workbook.reader.values import parse_text
from mdvrp_xl.workbook.schema import CUSTOMERS
from mdvrp_xl.xlsx.grid import CellError, Value, address

_CODED = ("priority", "status")  # where an unknown word is a question, and not a slip
# Where several of a job's words speak, it needs all their skills, and the strictest commitment counts.
_COMBINED: dict[str, Callable[[list[Any]], Any]] = {"skills": lambda sets: frozenset().union(*sets), "commitment": min}


def own_statuses(own: Dialect) -> dict[str, Any]:
    """The office's words for a Status, by `word_key`."""
    matches = ((rule, match_header(rule.header, CUSTOMERS, own)) for rule in own.words if "status" in rule.meanings)
    return {rule.word: rule.meanings["status"] for rule, match in matches if match and match.field == "status"}


def word_key(value: Value | None) -> str:
    """Gives the form in which words are compared. Punctuation counts, since 1.5 is not 15 and !! is not !."""
    return "" if value is None or isinstance(value, CellError) else loose(plain(parse_text(value)))


@dataclass(frozen=True)
class _WordColumn:
    """A column whose words may have a meaning."""

    column: int
    header: str
    field: str | None  # None for a column of the office's own
    cells: Mapping[int, Value]  # by row
    rules: Mapping[str, list[WordRule]]  # by word
    about: str | None  # of the office's own column: the field that each of its words should settle

    def rules_for(self, row: Row) -> list[WordRule]:
        return self.rules.get(word_key(self.cells.get(row.number)), [])


def source_columns(table: Table) -> dict[int, str]:
    """The headers, by column, of the office's own columns that Values reads or will ask about, such as a slot.

    An import must bring them along, or the rows would lose their meaning.
    """
    return {source.column: source.header for source in _sources(table) if source.field is None}


@lru_cache(maxsize=4)
def slot_columns(table: Table) -> frozenset[int]:
    """The office's own columns that hold an appointment, such as AM or PM."""
    return frozenset(source.column for source in _sources(table) if source.about == "earliest")


def apply_values(table: Table, rows: Sequence[Row]) -> None:
    """Gives the office's words their meaning, and asks about those that have none. The rows' faults are still open."""
    sources = _sources(table)
    for row in rows:
        for source in sources:
            _translate(row, source)
        _derive(row, [rule for source in sources for rule in source.rules_for(row)])
    for source in sources:
        waiting = [(field, found) for field, found in _open_rows(source, rows) if found]
        if not _are_slips(table, source, [found for _, found in waiting]):
            for field, found in waiting:
                _ask(source, field, found)
        for found in _without_commitment(source, rows):
            _ask(source, "commitment", found)


def _are_slips(table: Table, source: _WordColumn, by_word: Sequence[Sequence[Row]]) -> bool:
    """Tells whether an odd word or two are faults of their cells and no codes, where Values is not expected or used."""
    if table.own.is_strict or table.own.words or source.field not in _CODED or any(len(rows) > 1 for rows in by_word):
        return False
    found = [word_key(source.cells[rows[0].number]) for rows in by_word]
    return len(found) < 2 or not any(propose(source.field, word) or word.isdigit() for word in found)


def _sources(table: Table) -> list[_WordColumn]:
    if table.tab.name != CUSTOMERS.name:
        return []
    fields = {column: field for field, column in table.columns.items()}
    headers = table.grid.texts_in(table.header_row) | {table.columns[f]: text for f, text in table.headers.items()}
    by_key = {key(header): column for column, header in reversed(headers.items())}
    rules: dict[int, dict[str, list[WordRule]]] = defaultdict(dict)
    for rule in table.own.words:
        match = match_header(rule.header, CUSTOMERS, table.own)
        if column := by_key.get(key(rule.header)) or (match and table.columns.get(match.field)):
            rules[column].setdefault(rule.word, []).append(rule)
    sources = []
    for column, header in sorted(headers.items()):
        if field := fields.get(column):
            if column in rules or field in (*_CODED, "type", "windows"):
                cells = {record.row: record.values[field] for record in table.records if field in record.values}
                sources.append(_WordColumn(column, header, field, cells, rules[column], None))
            continue
        filled = table.grid.column(column)
        cells = {record.row: filled[record.row] for record in table.records if record.row in filled}
        about = _about(table, header, cells, rules[column])
        if rules[column] or about:
            sources.append(_WordColumn(column, header, None, cells, rules[column], about))
    return sources


def _about(table: Table, header: str, cells: Mapping[int, Value], rules: Mapping[str, list[WordRule]]) -> str | None:
    meanings = [rule.meanings for found in rules.values() for rule in found]
    given = {field for meaning in meanings for field in meaning}
    for field in (*_CODED, "service"):
        # With one meaning, such as VIP for Yes, the column's other words simply say nothing.
        if len({meaning[field] for meaning in meanings if field in meaning}) > 1 or (field in given and {} in meanings):
            return field
    if given and given <= {"earliest", "latest", "windows", "asap"}:
        return "earliest"
    if not given and (table.own.headers.get(key(header)) == IGNORE or (not table.own.is_strict and not rules)):
        return None
    likely = likely_field(header, [word for cell in cells.values() if (word := word_key(cell))])
    return likely if not given or likely in given else None


def _translate(row: Row, source: _WordColumn) -> None:
    """The word in one of our columns gives way to its meaning, which beats any that the word has by itself."""
    field, rules = source.field, source.rules_for(row)
    if field is None or not rules:
        return
    is_given = any(field in rule.meanings or field in rule.faults for rule in rules)
    means_other = field in row.unreadable and field not in _CODED and any(rule.meanings for rule in rules)
    if is_given or means_other:
        row.values.pop(field, None)
        row.unreadable.pop(field, None)
        row.own_words[field] = source.cells[row.number]
        _fill(row, field, rules)


def _derive(row: Row, rules: Sequence[WordRule]) -> None:
    for field in dict.fromkeys(field for rule in rules for field in (*rule.meanings, *rule.faults)):
        if row.is_blank(field):
            _fill(row, field, rules)
            row.derived.add(field)


def _fill(row: Row, field: str, rules: Sequence[WordRule]) -> None:
    """Sets a field from the rules. A fault on Values is one Diagnostic for all its rows, so it is shown once."""
    faults = [rule.faults[field] for rule in rules if field in rule.faults]
    giving = [rule for rule in rules if field in rule.meanings]
    if field not in _COMBINED:
        faults += [
            conflict(giving[0], rule, field) for rule in giving if rule.meanings[field] != giving[0].meanings[field]
        ]
    if faults:
        row.refuse(field, *faults)
    elif giving:
        found = [rule.meanings[field] for rule in giving]
        row.values[field] = _COMBINED[field](found) if field in _COMBINED else found[0]


def conflict(first: WordRule, second: WordRule, field: str) -> Diagnostic:
    other, header = first.row.table.cell(first.row.number, field), first.row.table.header(field)
    return second.row.diagnostic(
        field,
        _("This and {other} give the same job a different {header}. Clear one of them.", other=other, header=header),
    )


def _open_rows(source: _WordColumn, rows: Sequence[Row]) -> Iterator[tuple[str, list[Row]]]:
    """For each word that lacks a meaning: the field that is wanted, and the rows that wait for it."""
    by_word: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if (word := word_key(source.cells.get(row.number))) and source.field not in row.own_words:
            by_word[word].append(row)
    # Among 1, 2 and 3, the 1 is a rank and not a Yes.
    is_ranked = any(re.fullmatch("[2-9]|[1-9][0-9]+", word) for word in (*by_word, *source.rules))
    has_minutes = any("service" in row.values and "service" not in row.derived for row in rows)
    # A column that may be the office's own, such as Windows with "double glazed", must show that it holds slots.
    is_sure = not (rows and rows[0].table.may_be_own("windows"))
    may_hold_slots = is_sure or bool(source.rules) or any(propose("earliest", word) for word in by_word)
    for word, found in by_word.items():
        rules = source.rules.get(word, [])
        if source.field == "priority" and (rules or (is_ranked and word in ("0", "1"))):
            yield "priority", found
        elif source.field in _CODED:
            yield source.field, [row for row in found if source.field in row.unreadable]
        elif source.field == "windows" and (rules or (may_hold_slots and not re.search("[0-9]", word))):
            yield "earliest", [row for row in found if "windows" in row.unreadable]
        elif source.field == "type" and (found[0].table.own.is_strict or source.rules or not has_minutes):
            yield "service", [row for row in found if row.is_blank("service")]
        elif source.about in (*_CODED, "service"):
            yield source.about, [row for row in found if row.is_blank(source.about)]
        elif source.about and word not in ("-", "–", "—") and not any(rule.meanings or rule.faults for rule in rules):
            yield "earliest", [row for row in found if all(map(row.is_blank, ("earliest", "latest", "windows")))]


def _without_commitment(source: _WordColumn, rows: Sequence[Row]) -> list[list[Row]]:
    """For each Type, the rows whose deadline rests on nothing but the setting."""
    by_word: dict[str, list[Row]] = defaultdict(list)
    for row in rows if source.field == "type" else ():
        if row.reported and row.is_blank("due") and row.is_blank("commitment"):
            by_word[word_key(source.cells.get(row.number))].append(row)
    return [found for word, found in by_word.items() if word]


def _ask(source: _WordColumn, field: str, rows: Sequence[Row]) -> None:
    first = rows[0]
    word, tab, cell = parse_text(source.cells[first.number]), first.table.name, address(first.number, source.column)
    listed = next((rule.row for rule in source.rules_for(first)), None)
    question = WordQuestion(
        "",
        listed.table.name if listed else tab,
        listed.table.cell(listed.number, field) if listed else cell,
        header=source.header,
        rows=len(rows),
        example=", ".join(filter(None, (first.id, first.name))),
        proposal=_(proposal) if (proposal := propose(field, word)) else "",
        word=" ".join(word.split()),
        field=field,
        place=f"{tab}!{cell}",
        values_row=listed.number if listed else None,
    )
    question = replace(question, message=wording(question, is_listed=bool(listed)))
    for row in rows:
        row.questions.append(question)
        if source.field and source.field != "type":
            row.own_words[source.field] = source.cells[row.number]
            row.refuse(source.field, question)
