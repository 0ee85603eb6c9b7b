"""Lets the user end a long search and keep the best plan so far.

A file marks that a search is on, and whoever deletes it stops the search. On Windows, where Excel takes no click
while a macro runs, that is the button of a small window of ours. On macOS it is a second click.
"""

import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from threading import Event, Thread
from time import monotonic
from uuid import uuid4

from platformdirs import user_log_path

from mdvrp_xl.i18n import _, is_right_to_left
from mdvrp_xl.model.progress import Progress, Searching

_QUIET_SECONDS = 4  # Most days are planned by then.
_WIDTH, _HEIGHT, _MARGIN, _BUTTON_HEIGHT = 400, 160, 16, 32
_DEFAULT_GUI_FONT = 17
_SECONDS_BETWEEN_LOOKS = 0.03


def _marker() -> Path:
    return user_log_path("mdvrp-xl", appauthor=False, ensure_exists=True) / "excel.searching"


def is_searching() -> bool:
    return _marker().exists()


def stop_search() -> None:
    with suppress(OSError):
        _marker().unlink()


class StopOffer:
    """The search's side: it sets the mark, offers the way to stop, and notices when the mark is gone."""

    def __init__(self) -> None:
        self.hint = ""  # for the status bar
        self._since: float | None = None
        self._is_marked = False
        self._close_window: Callable[[], None] | None = None

    def follow(self, status: Progress) -> None:
        """Takes note of progress. It raises KeyboardInterrupt once, and only to a search: other steps would be lost."""
        if not isinstance(status, Searching):
            self.withdraw()
        elif self._since is None:
            self._since = monotonic()
            with suppress(OSError):
                _marker().touch()
                self._is_marked = True
        elif self._is_marked and not is_searching():
            self._take_down()
            raise KeyboardInterrupt
        elif self._is_marked and monotonic() - self._since >= _QUIET_SECONDS:
            self._put_up()

    def withdraw(self) -> None:
        if self._is_marked:
            stop_search()
        self._take_down()
        self._since = None

    def _put_up(self) -> None:
        if sys.platform != "win32":
            self.hint = _("To stop early, click the button again.")
        elif self._close_window is None:
            text = _("The planner is looking for a better plan. You can wait, or keep the best one so far.")
            label = _("Stop and keep the best plan")
            self._close_window = open_stop_window(_("Day planner"), text, label, is_right_to_left(), stop_search)

    def _take_down(self) -> None:
        if self._close_window:
            self._close_window()
        self.hint, self._is_marked, self._close_window = "", False, None


def open_stop_window(
    title: str, text: str, label: str, right_to_left: bool, on_click: Callable[[], None]
) -> Callable[[], None]:
    """Shows a small window with one button, on Windows, and returns what closes it.

    It is no message box: that would take the keyboard, and an Enter meant for another program would stop the search.
    On its own thread it answers while Excel is slow, and can fail without harm.
    """
    closed = Event()
    thread = Thread(target=_show, args=(title, text, label, right_to_left, on_click, closed), daemon=True)
    thread.start()

    def close() -> None:
        closed.set()
        thread.join(1)

    return close


def _show(title: str, text: str, label: str, right_to_left: bool, on_click: Callable[[], None], closed: Event) -> None:
    api, con, gui = map(import_module, ("win32api", "win32con", "win32gui"))

    def clicked(*_message: int) -> int:
        on_click()
        return 0

    kind = gui.WNDCLASS()
    kind.lpszClassName, kind.hInstance = f"mdvrp-xl-{uuid4().hex}", api.GetModuleHandle(None)
    kind.hbrBackground, kind.hCursor = con.COLOR_BTNFACE + 1, gui.LoadCursor(0, con.IDC_ARROW)
    kind.lpfnWndProc = {con.WM_COMMAND: clicked}
    extras = con.WS_EX_TOPMOST | con.WS_EX_TOOLWINDOW | (con.WS_EX_LAYOUTRTL if right_to_left else 0)
    left, top = (api.GetSystemMetrics(0) - _WIDTH) // 2, (api.GetSystemMetrics(1) - _HEIGHT) // 2
    style, place = con.WS_POPUP | con.WS_CAPTION, (left, top, _WIDTH, _HEIGHT)
    window = gui.CreateWindowEx(extras, gui.RegisterClass(kind), title, style, *place, 0, 0, kind.hInstance, None)
    try:
        width, height = gui.GetClientRect(window)[2:]
        width, button_top = width - 2 * _MARGIN, height - _MARGIN - _BUTTON_HEIGHT
        for control, words, place in (
            ("STATIC", text, (_MARGIN, _MARGIN, width, button_top - _MARGIN)),
            ("BUTTON", label, (_MARGIN, button_top, width, _BUTTON_HEIGHT)),
        ):
            style = con.WS_CHILD | con.WS_VISIBLE
            child = gui.CreateWindowEx(0, control, words, style, *place, window, 0, kind.hInstance, None)
            gui.SendMessage(child, con.WM_SETFONT, gui.GetStockObject(_DEFAULT_GUI_FONT), 1)
        # Excel starts Python hidden, and a process's first ShowWindow may obey that.
        flags = con.SWP_SHOWWINDOW | con.SWP_NOACTIVATE | con.SWP_NOMOVE | con.SWP_NOSIZE
        gui.SetWindowPos(window, con.HWND_TOPMOST, 0, 0, 0, 0, flags)
        while not closed.wait(_SECONDS_BETWEEN_LOOKS):
            gui.PumpWaitingMessages()
    finally:
        gui.DestroyWindow(window)
