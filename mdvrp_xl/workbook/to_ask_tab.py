"""The answers on the tab To ask. A hidden cell in each row says what it asks, so the language does not matter."""

import re
from collections.abc import Sequence
from functools import cache

from mdvrp_xl.i18n import N_, _, translations
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.inquiry import REPLIES, Inquiry, Reply
from mdvrp_xl.model.labels import digest, key
from mdvrp_xl.presentation.inquiries import REPLY_NAMES
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.reader.headers import HEADER_ROWS
from mdvrp_xl.workbook.reader.values import alternatives
from mdvrp_xl.workbook.report_words import leading_outcome
from mdvrp_xl.workbook.results import TO_ASK
from mdvrp_xl.xlsx.grid import Grid, Value, address

JOB, ANSWER = N_("Job"), N_("Answer")
_MARK = re.compile(r"mdvrp-xl ask (?P<group>\w+)(?: (?P<inquiry>\w+) (?P<job>\w+))?")


def group_mark(inquiry: Inquiry) -> str:
    return f"mdvrp-xl ask {digest(inquiry.group, 8)}"


def inquiry_mark(inquiry: Inquiry) -> str:
    return f"{group_mark(inquiry)} {_name(inquiry)} {digest(key(inquiry.id), 8)}"


def _name(inquiry: Inquiry) -> str:
    return digest((inquiry.kind, inquiry.key, inquiry.cause, inquiry.cell), 10)


class AskedRows:
    """The tab as it stands."""

    def __init__(self, book: PlannerBook) -> None:
        self.name = book.result_tab(TO_ASK)
        self._grid = grid = book.grid(self.name) if self.name else Grid.of_text(TO_ASK, [])
        marks = ((row, _MARK.fullmatch(text)) for row in grid.row_numbers for text in grid.texts_in(row).values())
        found = [(row, mark) for row, mark in marks if mark]
        self._groups = {mark["group"]: row for row, mark in found if not mark["inquiry"]}
        self._rows = {mark["inquiry"]: (row, mark) for row, mark in found if mark["inquiry"]}
        self._job, self._answer = self._column(JOB), self._column(ANSWER)
        self.faults: list[Diagnostic] = []

    def shows(self, inquiries: Sequence[Inquiry]) -> bool:
        """Whether the tab has these questions and no other."""
        return self._rows.keys() == set(map(_name, inquiries)) and (not inquiries or bool(self._answer))

    def reply_to(self, inquiry: Inquiry) -> Reply | None:
        """The answer beside the job, or else beside its group. One that cannot be read goes to `faults`."""
        if not self._answer or (found := self._rows.get(_name(inquiry))) is None:
            return None
        own, mark = found
        rows = (own, self._groups.get(mark["group"]))
        row = next((row for row in rows if row and self._grid.value(row, self._answer) is not None), None)
        if row is None:
            return None
        choices = REPLIES[inquiry.kind]
        reply = _reply(self._grid.value(row, self._answer))
        if self._job and digest(key(str(self._grid.value(own, self._job))), 8) != mark["job"]:
            message = _(
                "This row was for {job}, but names another. Undo that change, or clear the answer.", job=inquiry.id
            )
        elif reply not in choices:
            names = alternatives([_(REPLY_NAMES[choice]) for choice in choices])
            message = _("This is not one of the answers. Choose {choices}, or clear the cell.", choices=names)
        else:
            return reply
        if (fault := Diagnostic(message, self._grid.name, address(row, self._answer))) not in self.faults:
            self.faults.append(fault)
        return None

    def _column(self, header: str) -> int | None:
        spellings = {key(text) for text in (header, *translations(header))} if self._rows else set()
        cells = (cell for row in self._grid.row_numbers[:HEADER_ROWS] for cell in self._grid.texts_in(row).items())
        return next((column for column, text in cells if key(text) in spellings), None)


@cache
def _spellings() -> dict[str, Reply]:
    return {key(text): reply for reply, name in REPLY_NAMES.items() for text in (name, *translations(name))}


def _reply(cell: Value | None) -> Reply | None:
    """Also takes the words in which the teams report."""
    if not isinstance(cell, str) or cell.rstrip().endswith(("?", "؟")):
        return None
    outcome, rest = leading_outcome(cell.strip())
    as_reply: Reply | None = (
        None if key(rest) or outcome == "unclear" else "not_visited" if outcome == "open" else outcome
    )
    return _spellings().get(key(cell), as_reply)
