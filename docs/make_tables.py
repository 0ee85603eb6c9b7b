"""Rewrites the tables of workbook.md and the keys of `plan_day` from the schema: python docs/make_tables.py"""

import json
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from mdvrp_xl.app.stated_day import key_of
from mdvrp_xl.model import inputs
from mdvrp_xl.workbook.schema import ABSENCES, CUSTOMERS, DEPOTS, INPUT_TABS, SETTING_ROWS, TEAMS, Column, Setting, Tab

PAGE = Path(__file__).with_name("workbook.md")
KEYS = Path(inputs.__file__)
_MARK = "# docs/make_tables.py writes the rest from the schema.\n"
_TYPES = {  # of a key, by the kind of its column; any other kind is text
    "id": "_Id",
    "yes_no": "bool",
    "integer": "int",
    "clock": "_Clock",
    "position": "tuple[float, float] | str",
    "windows": "Sequence[tuple[_Clock, _Clock]] | str",
    **dict.fromkeys(("number", "latitude", "longitude"), "float"),
    **dict.fromkeys(("minutes", "hours", "seconds"), "_Duration"),
    **dict.fromkeys(("date", "moment"), "_Date"),
    **dict.fromkeys(("skills", "weekdays"), "Collection[str]"),
}


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def _meaning(column: Column) -> str:
    return column.help + ("" if column.kind != "choice" else f" One of {', '.join(column.choices)}.")


def _columns(tab: Tab) -> str:
    rows = ([f"**{c.header}**" if c.required else c.header, _meaning(c), ", ".join(c.synonyms)] for c in tab.columns)
    return _table(["Column", "Meaning", "Also read as"], rows)


def _settings(group: str) -> str:
    rows = ([row.label, row.default, row.help] for row in SETTING_ROWS if row.group == group)
    return f"### {group}\n\n{_table(['Setting', 'Default', 'Meaning'], rows)}"


def up_to_date(page: str) -> str:
    tabs = ([f"**{t.name}**" if t.required else t.name, t.help, ", ".join(t.synonyms)] for t in INPUT_TABS)
    tables = {tab.name: _columns(tab) for tab in INPUT_TABS}
    tables["tabs"] = _table(["Tab", "What it holds", "Also read as"], tabs)
    tables["settings"] = "\n\n".join(map(_settings, dict.fromkeys(row.group for row in SETTING_ROWS)))
    between = re.compile(r"(<!-- table: (.+?) -->\n).*?(<!-- end -->)", re.DOTALL)
    return between.sub(lambda found: f"{found[1]}\n{tables[found[2]]}\n\n{found[3]}", page)


def _key(item: Column | Setting) -> str:
    name, is_required = (item.header, item.required) if isinstance(item, Column) else (item.label, False)
    type_ = f"Literal{json.dumps(item.choices)}" if item.kind == "choice" else _TYPES.get(item.kind, "str")
    return f"    {key_of(name)}: {f'Required[{type_}]' if is_required else f'{type_} | None'}\n"


def keys_up_to_date(source: str) -> str:
    # As a call, since no class can have the key "from".
    absence = ", ".join('"{}": {}'.format(*_key(column).strip().split(": ")) for column in ABSENCES.columns)
    shared = {column.field for column in DEPOTS.columns}
    classes = (
        ("PlaceInput(TypedDict", "A row of Depots or of Places.", DEPOTS.columns),
        ("CustomerInput(PlaceInput", "A row of Customers.", [c for c in CUSTOMERS.columns if c.field not in shared]),
        ("TeamInput(TypedDict", "A row of Teams.", TEAMS.columns),
        ("SettingsInput(TypedDict", "The Settings tab.", SETTING_ROWS),
    )
    return (
        source.partition(_MARK)[0]
        + _MARK
        + f'\nAbsenceInput = TypedDict("AbsenceInput", {{{absence}}}, total=False)\n'
        + "".join(
            f'\n\nclass {name}, total=False):\n    """{about}"""\n\n'
            + "".join(_key(item) for item in items if item.in_api)
            for name, about, items in classes
        )
    )


if __name__ == "__main__":
    PAGE.write_text(up_to_date(PAGE.read_text("utf-8")), "utf-8", newline="\n")
    KEYS.write_text(keys_up_to_date(KEYS.read_text("utf-8")), "utf-8", newline="\n")
