"""What the dispatcher typed on the tab To phone. A hidden cell in each row says which call it is."""

import re
from contextlib import suppress
from typing import NamedTuple

from mdvrp_xl.i18n import N_, translations
from mdvrp_xl.model.labels import digest, key
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.reader.values import CellProblem, parse_text, parse_yes_no
from mdvrp_xl.workbook.results import TO_PHONE
from mdvrp_xl.xlsx.grid import Grid, Value

PHONED = N_("Phoned")
_MARK = re.compile(r"(?P<call>mdvrp-xl phone \w+) (?P<job>\w+)")


class CallAnswer(NamedTuple):
    text: str = ""
    is_phoned: bool = False  # Any other text than Yes, such as "no answer", is only a remark.


def call_mark(job_key: int, about: object) -> str:
    return f"mdvrp-xl phone {digest((job_key, about))}"  # English


def row_mark(mark: str, job: str) -> str:
    return f"{mark} {digest(key(job), 8)}"


def read_answers(book: PlannerBook) -> dict[str, CallAnswer]:
    """The answer to each call on the tab, by its mark."""
    name = book.result_tab(TO_PHONE)
    grid = book.grid(name) if name else Grid.of_text(TO_PHONE, [])
    headers = {key(text) for text in (PHONED, *translations(PHONED))}
    answers, column = {}, None
    for row in grid.row_numbers:
        texts = grid.texts_in(row)
        if not (mark := next(filter(None, map(_MARK.fullmatch, texts.values())), None)):
            column = next((at for at, text in texts.items() if key(text) in headers), column)
        else:
            # A sort can part a row from its hidden cell, and the answer is then another customer's.
            is_whole = mark[0] in (row_mark(mark["call"], text) for text in texts.values())
            answers[mark["call"]] = _answer(grid.value(row, column) if column and is_whole else None)
    return answers


def _answer(cell: Value | None) -> CallAnswer:
    answer = CallAnswer()
    with suppress(CellProblem):
        if cell is not None:
            answer = CallAnswer(parse_text(cell))
            answer = answer._replace(is_phoned=parse_yes_no(cell))
    return answer
