"""The headers, labels and choices of the input tabs in every language, to read them in any and write them in one."""

import re
from collections.abc import Iterable
from functools import cache
from itertools import accumulate

from mdvrp_xl.i18n import CATALOGUES, ENGLISH, languages
from mdvrp_xl.workbook.reader.words import without_unit
from mdvrp_xl.workbook.schema import HEADERS, Column, Setting

_LONGEST_DROP_DOWN = 255  # Excel's limit, in characters with the commas
# An entry with no context, short enough that no editor of catalogues wraps it.
_SHORT_ENTRY = re.compile(r'\n(?:msgctxt .*\n.*|msgid "([^"\\\n]{1,50})"\nmsgstr "([^"\\\n]+)"(?!\n"))')


@cache
def _short_entries(code: str) -> dict[str, str]:
    """Every workbook is compared with these, and loading the whole catalogues with Babel would slow each command."""
    return {} if code == ENGLISH else dict(_SHORT_ENTRY.findall((CATALOGUES / f"{code}.po").read_text("utf-8")))


def word_in(code: str, word: str) -> str:
    return _short_entries(code).get(word, word)


def in_any_language(word: str) -> tuple[str, ...]:
    """Gives a word in each language, English first."""
    return tuple(dict.fromkeys(word_in(code, word) for code in languages()))


def choices_in(code: str, field: Column | Setting) -> list[str]:
    """Gives the choices for a drop-down: as many as Excel takes. The names of tabs stay English."""
    words = [word if field == HEADERS.column("tab") else word_in(code, word) for word in field.choices]
    ends = accumulate(len(word) + 1 for word in words)
    return [word for word, end in zip(words, ends, strict=True) if end - 1 <= _LONGEST_DROP_DOWN]


def width_for(column: Column, code: str) -> int:
    return max(column.width, len(word_in(code, column.header)) + 2)


def language_of(headers: Iterable[tuple[str, str]]) -> str:
    """The language that most headers are in, from pairs of ours and the one typed. English wins a tie."""
    typed = [(ours, without_unit(text)) for ours, text in headers]
    return max(languages(), key=lambda code: sum(without_unit(word_in(code, ours)) == text for ours, text in typed))
