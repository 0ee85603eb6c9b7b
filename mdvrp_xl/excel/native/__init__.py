"""Every call that the buttons make to Excel: in COM for Windows, and in AppleScript for macOS.

Tabs go by their names, since on a Mac a tab is only ever a name or a position.
"""

import sys
from pathlib import Path

import xlwings

from mdvrp_xl.excel.native.mac import MacBook
from mdvrp_xl.excel.native.windows import WindowsBook

NativeBook = WindowsBook | MacBook


def native_book(book: xlwings.Book) -> NativeBook:
    return MacBook(book) if sys.platform == "darwin" else WindowsBook(book)


def scratch_folder() -> Path | None:
    """Gives the folder for temporary files, or None for the system's. A Mac's Excel asks for leave elsewhere."""
    return Path.home() / "Library/Containers/com.microsoft.Excel/Data" if sys.platform == "darwin" else None
