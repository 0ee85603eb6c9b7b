"""As much of macOS and appscript as xlwings' back end for macOS needs, over the same imitation of Excel.

Each word is looked up in Excel's AppleScript dictionary, which xlwings ships, and then stands for the member of that
name. As in AppleScript, a reference is only a path of names and positions, which is followed anew at each call.
"""

import struct
import subprocess
from datetime import UTC, datetime
from types import SimpleNamespace
from typing import NamedTuple

import pytest
from xlwings import constants, mac_dict

from mdvrp_xl.excel.native import mac
from tests.excel.imitation import com
from tests.excel.imitation.computer import Computer, Posing

_KEYWORDS = {word for word, _code in (*mac_dict.classes, *mac_dict.enums, *mac_dict.properties)}
_KEYWORDS |= {"missing_value", "no", "informational", "button_returned"}  # AppleScript's own
_STEPS = {word for word, _code in (*mac_dict.properties, *mac_dict.elements)} | {"after"}
_COMMANDS = {word: {key for key, _code in keys} for word, _code, keys in mac_dict.commands}
_COMMANDS |= {"count": {"each"}, "make": {"new", "at"}, "close": {"saving"}}
_COMMANDS |= dict.fromkeys(("get", "set", "save", "properties"), frozenset())
_MEMBERS = {
    **{"cells": "Range", "sheet_tab": "Tab", "page_orientation": "Orientation", "autofilter_mode": "AutoFilterMode"},
    **{"series": "SeriesCollection", "activate_object": "Activate", "clear_range": "Clear"},
    "clear_Excel_comments": "ClearComments",
}
_VALUES = {
    **{"sheet_visible": -1, "sheet_hidden": 0, "portrait": 1, "landscape": 2, "validate_list": 3},
    **{"page_break_manual": constants.PageBreak.xlPageBreakManual, "color_index_none": -4142},
}


class CommandError(Exception):
    pass


class Keyword(NamedTuple):
    word: str


class Keywords:
    is_strict = False  # until the back end is loaded, which names words of later dictionaries

    def __getattr__(self, word):
        return Keyword(word) if word in _KEYWORDS or not self.is_strict else pytest.fail(f"No keyword {word}")


def _member(word):
    return _MEMBERS.get(word) or word.removesuffix("_object").title().replace("_", "")


def _plain(value):
    if isinstance(value, Reference):
        return value._found()
    if isinstance(value, Keyword):
        return _VALUES.get(value.word, value.word)
    if isinstance(value, datetime):
        return value.replace(tzinfo=UTC)
    if isinstance(value, list):
        return list(map(_plain, value))
    return int.from_bytes(value, "little") if isinstance(value, tuple) else value


class Reference:
    def __init__(self, excel, path=()):
        self._excel, self._path = excel, path
        address = SimpleNamespace(coerce=lambda _kind: SimpleNamespace(data=struct.pack("i", excel.pid)))
        self.AS_appdata = SimpleNamespace(target=lambda: SimpleNamespace(addressdesc=address))

    def __getattr__(self, word):
        if word not in _STEPS and word not in _COMMANDS:
            pytest.fail(f"Excel's dictionary has no {word}")
        return Reference(self._excel, (*self._path, word))

    def __getitem__(self, key):
        return Reference(self._excel, (*self._path, (key,)))

    def __call__(self, *arguments, timeout=60, **named):
        *path, command = self._path
        if command not in _COMMANDS or not named.keys() <= _COMMANDS[command]:
            pytest.fail(f"{command} does not take {list(named)}")
        try:
            return Reference(self._excel, tuple(path))._do(command, *map(_plain, arguments), **named)
        except com.ComError as error:
            if command == "exists":
                return False
            raise CommandError(error) from None

    def _found(self):
        found = com.Dispatch(self._excel.application, self._excel, early=True)
        for last, step in zip((None, *self._path), self._path, strict=False):
            if isinstance(step, tuple):
                found = found(*step)
            elif step == "name" and last in ("sheets", "workbooks"):
                found = [one.Name for one in found]
            elif step != "after":
                found = getattr(found, _member(step))
        return found

    def _do(self, command, *arguments, **named):
        if command == "set":
            return setattr(Reference(self._excel, self._path[:-1])._found(), _member(self._path[-1]), *arguments)
        it, given = self._found(), SimpleNamespace(**{key: _plain(value) for key, value in named.items()})
        before, after = (getattr(given, side, None) for side in ("before_", "after_"))
        return {
            "get": lambda: it,
            "exists": lambda: True,
            "properties": lambda: {Keyword("full_name"): it.FullName},
            "count": lambda: _count(it, given.each),
            "make": lambda: Reference(self._excel, (*self._path, "sheets", (it.Sheets.Add(None, given.at).Name,))),
            "open_workbook": lambda: it.Workbooks.Open(given.workbook_file_name),
            "close": lambda: it.Close(given.saving != "no"),
            "copy_worksheet": lambda: it.Copy(before, after),
            "copy_range": lambda: it.Copy(given.destination),
            "resize": lambda: it.Resize(given.range),
            "autofilter_range": lambda: it.AutoFilter(given.field),
            "add_data_validation": lambda: it.Add(given.type, 1, 1, given.formula1),
            "get_international": lambda: {"list_separator": it.International[4]}[given.data_type],
            "link_sources": lambda: list(it.LinkSources(1) or ()) or Keyword("missing_value"),
            "input_box": lambda: it.InputBox(given.prompt, given.title, given.default, Type=given.type),
            "run_VB_macro": lambda: arguments[0] == "CleanUp" or it.Run(*arguments, *vars(given).values()),
        }.get(command, lambda: getattr(it, _member(command))())()


def _count(parent, kind):
    found = getattr(parent, _member(kind if kind == "series" else f"{kind}s"))
    return (found if isinstance(found, com.Dispatch) else found()).Count


class Mac(Computer):
    def __init__(self, folder, monkeypatch, region="en"):
        super().__init__(folder, monkeypatch, region)
        words, kernel = Keywords(), SimpleNamespace(typeKernelProcessID=None)
        appscript = SimpleNamespace(k=words, its=None, mactypes=None, app=lambda pid, terms: Reference(self.excel(pid)))
        additions = SimpleNamespace(activate=lambda: None, display_alert=self._alert, choose_from_list=self._list)
        modules = {
            "aem": SimpleNamespace(kae=kernel),
            "appscript": appscript,
            "appscript.reference": SimpleNamespace(CommandError=CommandError, Reference=Reference),
            "osax": SimpleNamespace(OSAX=lambda pid: additions),
            "psutil": SimpleNamespace(process_iter=list),
        }
        back_end = self._load("_xlmac", modules)
        back_end.Apps._iter_excel_instances = lambda _apps: (excel.pid for excel in self.running)
        words.is_strict = True
        monkeypatch.setattr(mac, "subprocess", Posing(subprocess, run=self._run))
        for variable in ("HOME", "USERPROFILE"):
            monkeypatch.setenv(variable, str(folder))
        (folder / "Library/Containers/com.microsoft.Excel/Data").mkdir(parents=True)
        self._pose_as("darwin")

    def _alert(self, _title, message, buttons, as_, timeout):
        assert timeout == -1  # or the box would be given up after a minute
        self.boxes.append(message)
        return {Keyword("button_returned"): buttons[len(buttons) > 1 and self.answers.pop(0) == "yes"]}

    def _list(self, items, with_title, with_prompt, default_items, cancel_button_name, timeout):
        assert timeout == -1
        self.boxes.append("\n".join([with_prompt, *items]))
        choice = self.answers.pop(0)
        return choice is not None and [items[choice() if callable(choice) else choice]]

    def _run(self, command, **_options):
        if command[0] == "/usr/bin/open":
            return self.opened.append(command[1])
        chosen = self.answers.pop(0)
        if isinstance(chosen, list):
            return subprocess.CompletedProcess(command, 0, "".join(f"{file}\n" for file in chosen).encode() + b"\n")
        return subprocess.CompletedProcess(command, 1, b"", chosen or b"execution error: User canceled. (-128)")
