"""As much of Windows and pywin32 as xlwings' back end for Windows needs."""

import ctypes
import runpy
import subprocess
from datetime import UTC, datetime
from types import SimpleNamespace
from unittest.mock import patch

import mdvrp_xl.excel
from tests.excel.imitation import com
from tests.excel.imitation.computer import Computer, Posing

_YES_NO, _ANSWERS = 4, {"yes": 6, "no": 7}
_LOOKS = (
    "WS_CHILD WS_VISIBLE WS_POPUP WS_CAPTION WS_SYSMENU WS_TABSTOP WS_EX_LAYOUTRTL DS_MODALFRAME DS_CENTER DS_SETFONT"
)
_DIALOG = dict.fromkeys(f"{_LOOKS} SS_NOPREFIX BS_DEFPUSHBUTTON BS_LEFT".split(), 0)
_DIALOG |= {"IDCANCEL": 2, "WM_INITDIALOG": 0x110, "WM_COMMAND": 0x111}


class Windows(Computer):
    def __init__(self, folder, monkeypatch, region="en", early=False):
        super().__init__(folder, monkeypatch, region)
        self.early, self.box_styles = early, []
        user32 = SimpleNamespace(GetForegroundWindow=lambda: 0, SetForegroundWindow=lambda window: None)
        libraries = {
            "oledll": SimpleNamespace(ole32=SimpleNamespace(CLSIDFromString=lambda *_: None)),
            "windll": SimpleNamespace(user32=user32),
            "PyDLL": lambda _file: SimpleNamespace(PyCom_PyObjectFromIUnknown=SimpleNamespace()),
        }
        with patch.multiple(ctypes, create=True, **libraries):
            back_end = self._load("_xlwindows", self._pywin32())
        # From a window to its Excel, which the back end does with pointers.
        back_end.get_excel_hwnds = lambda: [excel.pid for excel in self.running if excel.books]
        back_end.get_xl_app_from_hwnd = lambda hwnd: back_end.COMRetryObjectWrapper(self._connect(self.excel(hwnd)))
        back_end.is_hwnd_xl_app = lambda hwnd: True
        back_end.subprocess = Posing(subprocess, run=self._run, CREATE_NO_WINDOW=0)
        monkeypatch.setattr("os.startfile", self.opened.append, raising=False)
        self._pose_as("win32")
        runpy.run_path(mdvrp_xl.excel.__file__)  # as if it were imported on this computer

    def _pywin32(self):
        dispatch = dict.fromkeys(("CDispatch", "DispatchBaseClass", "CoClassBaseClass"), com.Dispatch)
        client = SimpleNamespace(**dispatch, Dispatch=None, DispatchEx=lambda _name: self._connect(self.start_excel()))
        styles = {"MB_OK": 0, "MB_OKCANCEL": 1, "MB_YESNOCANCEL": 3, "MB_YESNO": _YES_NO}
        return {
            "pywintypes": SimpleNamespace(com_error=com.ComError, TimeType=datetime),
            "pythoncom": SimpleNamespace(__file__="", CoInitialize=lambda: None, Empty=com.SKIPPED),
            "win32com": SimpleNamespace(client=client),
            "win32com.client": client,
            "win32con": SimpleNamespace(**styles, **_DIALOG, MB_ICONWARNING=0x30, MB_ICONINFORMATION=0x40),
            "win32gui": SimpleNamespace(
                IsWindow=lambda hwnd: any(excel.pid == hwnd for excel in self.running),
                DialogBoxIndirect=self._dialog,
                EndDialog=lambda ended, answer: ended.append(answer),
            ),
            "win32process": SimpleNamespace(GetWindowThreadProcessId=lambda hwnd: (0, hwnd)),
            "win32timezone": SimpleNamespace(TimeZoneInfo=SimpleNamespace(utc=lambda: UTC)),
            "win32api": SimpleNamespace(
                MessageBox=self._message_box,
                OpenProcess=lambda _access, _inherit, pid: self.excel(pid),
                TerminateProcess=lambda excel, _code: self.running.remove(excel),
                CloseHandle=lambda _excel: None,
            ),
        }

    def _connect(self, excel):
        return com.Dispatch(excel.application, excel, self.early)

    def _message_box(self, _window, text, _title, style):
        self.boxes.append(text)
        self.box_styles.append(style)
        return _ANSWERS[self.answers.pop(0)] if style & 0xF == _YES_NO else 1

    def _dialog(self, _module, template, _owner, handlers):
        """The answer is the index of a button below the text, or None for Cancel."""
        _frame, (_kind, text, *_), cancel, *buttons = template
        self.boxes.append("\n".join([text, *(button[1].strip() for button in buttons)]))
        choice, ended = self.answers.pop(0), []
        handlers[_DIALOG["WM_COMMAND"]](ended, 0, (cancel if choice is None else buttons[choice])[2], 0)
        return ended[0]

    def _run(self, command, **_options):
        if command[0] == "taskkill":
            self.running.remove(self.excel(int(command[2])))
        lines = (f"EXCEL.EXE {excel.pid} Console 1 90,000 K" for excel in self.running)
        return SimpleNamespace(stdout="\n".join(["", "Image Name", "====", *lines]))
