"""Brings each catalogue in line with the source: new messages come in blank, and unused ones go.

python translations/update.py          # all catalogues
python translations/update.py es       # also starts one for Spanish
"""

import ast
import sys
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po

from mdvrp_xl.i18n import CATALOGUES
from mdvrp_xl.workbook import schema

PACKAGE = CATALOGUES.parent
_NOTICE = "# Written by a language model, and not reviewed by a native speaker.\n# See translations/README.md."


class Phrase(NamedTuple):
    context: str | None
    id: str | tuple[str, str]  # the singular and the plural


def phrase_of(call: ast.AST) -> Phrase | None:
    if not isinstance(call, ast.Call) or not isinstance(call.func, ast.Name):
        return None
    texts = [arg.value if isinstance(arg, ast.Constant) else None for arg in call.args]
    match call.func.id, texts:
        case "_" | "N_", [str(message)]:
            return Phrase(None, message)
        case "pgettext", [str(context), str(message)]:
            return Phrase(context, message)
        case "ngettext", [str(singular), str(plural), _]:
            return Phrase(None, (singular, plural))
    return None


def _schema_texts() -> Iterator[str]:
    for tab in schema.INPUT_TABS:
        yield from (tab.name, tab.help)
        for column in tab.columns:
            yield from (column.header, column.help, *column.choices)
    for setting in schema.SETTING_ROWS:
        yield from (setting.label, setting.help, setting.group, *setting.choices, *filter(None, [setting.none]))


def phrases() -> set[Phrase]:
    found = {Phrase(None, text) for text in _schema_texts()}
    for source in PACKAGE.rglob("*.py"):
        found.update(filter(None, map(phrase_of, ast.walk(ast.parse(source.read_text(encoding="utf-8"))))))
    return found


def read(path: Path) -> Catalog:
    return read_po(BytesIO(path.read_bytes())) if path.exists() else Catalog(path.stem)


def updated(old: Catalog, wanted: set[Phrase]) -> Catalog:
    """Keeps the dates and names no source file, so that a catalogue changes only when its messages do."""
    new = Catalog(old.locale, header_comment=_NOTICE if old.fuzzy else old.header_comment, fuzzy=False)
    new.project, new.version, new.creation_date = "mdvrp-xl", "", old.creation_date
    new.revision_date, new.last_translator, new.language_team, new.msgid_bugs_address = old.creation_date, "", " ", ""
    for context, message in sorted(wanted, key=repr):
        known = old.get(message, context)
        string = known.string if known and known.id == message else None
        new.add(message, string, context=context).flags.clear()
    return new


def write(catalogue: Catalog, path: Path) -> None:
    with path.open("wb") as file:
        write_po(file, catalogue, width=0, sort_output=True)


if __name__ == "__main__":
    wanted = phrases()
    for path in {*CATALOGUES.glob("*.po"), *(CATALOGUES / f"{code}.po" for code in sys.argv[1:])}:
        write(updated(read(path), wanted), path)
