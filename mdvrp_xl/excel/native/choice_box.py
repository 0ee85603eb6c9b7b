"""A box of Windows' own with a button for each option. A message box has at most three, and their words are fixed."""

from collections.abc import Sequence
from importlib import import_module
from textwrap import wrap

from mdvrp_xl.i18n import _, is_right_to_left

# In dialog units, which grow with the font: a letter is about 4 wide and 8 high.
_WIDTH, _MARGIN, _LINE, _BUTTON, _GAP, _CANCEL_WIDTH = 340, 8, 9, 18, 3, 60
_LETTERS_IN_A_LINE = 76
_FIRST_OPTION = 100  # a control's ID


def choice_box(owner: int, text: str, title: str, options: Sequence[str]) -> int | None:
    """Gives the index of the option that is clicked, or None for Cancel. An Enter typed in haste cancels."""
    con, gui = map(import_module, ("win32con", "win32gui"))
    inner, shown = _WIDTH - 2 * _MARGIN, con.WS_CHILD | con.WS_VISIBLE
    text_height = _LINE * sum(len(wrap(line, _LETTERS_IN_A_LINE)) or 1 for line in text.splitlines())
    *tops, last = (2 * _MARGIN + text_height + at * (_BUTTON + _GAP) for at in range(len(options) + 1))
    style = con.WS_POPUP | con.WS_CAPTION | con.WS_SYSMENU | con.DS_MODALFRAME | con.DS_CENTER | con.DS_SETFONT
    size = 0, 0, _WIDTH, last + _BUTTON + 2 * _MARGIN
    cancel = _WIDTH - _MARGIN - _CANCEL_WIDTH, last + _MARGIN, _CANCEL_WIDTH, _BUTTON
    button = shown | con.WS_TABSTOP
    template = [
        [title, size, style, con.WS_EX_LAYOUTRTL * is_right_to_left(), (9, "Segoe UI")],  # English
        ["STATIC", text, -1, (_MARGIN, _MARGIN, inner, text_height), shown | con.SS_NOPREFIX],
        ["BUTTON", _("Cancel"), con.IDCANCEL, cancel, button | con.BS_DEFPUSHBUTTON],
        *(
            ["BUTTON", f"  {option.replace('&', '&&')}", id_, (_MARGIN, top, inner, _BUTTON), button | con.BS_LEFT]
            for id_, (top, option) in enumerate(zip(tops, options, strict=True), _FIRST_OPTION)
        ),
    ]

    def opened(window: int, *_message: int) -> bool:
        # Excel starts Python hidden, and a process's first ShowWindow may obey that.
        gui.SetWindowPos(window, con.HWND_TOPMOST, 0, 0, 0, 0, con.SWP_SHOWWINDOW | con.SWP_NOMOVE | con.SWP_NOSIZE)
        return True

    def clicked(window: int, _message: int, control: int, _handle: int) -> bool:
        gui.EndDialog(window, control & 0xFFFF)
        return True

    answer = gui.DialogBoxIndirect(0, template, owner, {con.WM_INITDIALOG: opened, con.WM_COMMAND: clicked})
    return answer - _FIRST_OPTION if answer >= _FIRST_OPTION else None
