"""Sets up a process that is ours alone: a command or a click."""

import atexit
import ctypes
import gc
import locale
import os
import sys

from mdvrp_xl.i18n import ENGLISH, languages


def collect_seldom() -> None:
    """Holds back the garbage collector, which would go over the many small objects too often, and again at exit."""
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)


def system_language() -> str:
    """The language of the system's menus, if there is a catalogue for it. As in gettext, the environment wins."""
    name = next(filter(None, map(os.environ.get, ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))), "")
    if not name and sys.platform == "win32":
        name = locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    code = name.replace("-", "_").replace(":", "_").replace(".", "_").partition("_")[0].lower()
    return code if code in languages() else ENGLISH
