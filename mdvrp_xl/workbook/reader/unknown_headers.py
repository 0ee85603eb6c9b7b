"""The headers of a list of jobs that the planner does not know, each with a guess at its meaning."""

from collections.abc import Mapping
from dataclasses import replace

from mdvrp_xl.i18n import _
from mdvrp_xl.workbook.reader.log import Log
from mdvrp_xl.workbook.reader.proposals import likely_field, propose_field
from mdvrp_xl.workbook.reader.questions import HeaderQuestion, Question
from mdvrp_xl.workbook.reader.rows import parse_rows
from mdvrp_xl.workbook.reader.synonyms import Dialect, match_header
from mdvrp_xl.workbook.reader.table import HEADER_ROWS, find_header_row, locate
from mdvrp_xl.workbook.reader.values import parse_text
from mdvrp_xl.workbook.reader.words import key
from mdvrp_xl.workbook.schema import CUSTOMERS
from mdvrp_xl.xlsx.grid import CellError, Grid, address


def header_questions(grid: Grid, own: Dialect) -> list[Question]:
    """With them come the words that would be unknown if the guesses are right, so that one round settles both."""
    fullest = max(grid.row_numbers[:HEADER_ROWS], key=lambda row: len(grid.texts_in(row)), default=0)
    top = find_header_row(grid, CUSTOMERS, own) or fullest
    headers = grid.texts_in(top)
    known = {column: match.field for column, text in headers.items() if (match := match_header(text, CUSTOMERS, own))}
    explained = {"", *own.headers, *(key(rule.header) for rule in own.words if rule.meanings)}
    guesses: dict[str, str] = {}
    questions: list[Question] = []
    for column, header in headers.items():
        if column in known or key(header) in explained:
            continue
        filled = grid.column(column).items()
        cells = [parse_text(value) for row, value in filled if row > top and not isinstance(value, CellError)]
        if not cells or likely_field(header, cells) == "earliest":  # A slot is asked about on Values.
            continue
        if field := propose_field(header, cells, {*known.values(), *guesses.values()}):
            guesses[key(header)] = field
        questions.append(
            HeaderQuestion(
                _(
                    '"{header}" is not read. Say on the Headers tab what it means, or list it as Ignore.',
                    header=header.strip(),
                ),
                grid.name,
                address(top, column),
                header=header.strip(),
                rows=len(cells),
                example=" ".join(cells[0].split())[:60],
                proposal=_(CUSTOMERS.column(field).header) if field else "",
            )
        )
    return [*questions, *_words_if(guesses, grid, own)]


def _words_if(guesses: Mapping[str, str], grid: Grid, own: Dialect) -> list[Question]:
    table = locate(grid, CUSTOMERS, Log(), replace(own.with_headers(guesses), version=2)) if guesses else None
    return [question for row in (parse_rows(table) if table else ()) for question in row.questions]
