"""How big a file may be. Past a limit the refusal is quick and names it."""

from mdvrp_xl.model.errors import Diagnostic, InputError

MB = 1_000_000
LAST_ROW, LAST_COLUMN = 1_048_576, 16_384  # Excel's own


MAX_UNPACKED = 2_000 * MB  # two tabs of 13 million numbers at full precision fit
MAX_TEXT_PART = 100 * MB  # the texts of all tabs together
MAX_SMALL_PART = 30 * MB  # the list of tabs, the styles
MAX_EDITED_PART = 200 << 20  # a tab that is changed as a tree
# Real sheets pack about 10 to 1, because each cell has its own address.
MAX_PACKING = 200
MAX_CSV = 50 * MB
MAX_LIST_CELLS = 1_000_000  # of a tab, unless its reader allows more
MAX_ROW_CELLS = 4_000


def over_limit(fault: str, remedy: str, tab: str = "") -> InputError:
    return InputError([Diagnostic(f"{fault} {remedy}", tab)])
