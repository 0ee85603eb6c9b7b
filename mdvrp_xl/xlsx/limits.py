"""How big an input may be. Past a limit the refusal is quick and names it."""

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import Diagnostic, InputError

MB = 1_000_000
LAST_ROW, LAST_COLUMN = 1_048_576, 16_384  # Excel's own

MAX_CUSTOMERS = 3_000
MAX_PLACES = 3_600  # the customers, the depots and a home for each team
MAX_DEPOTS = 100
MAX_TEAMS = 500

MAX_UNPACKED = 2_000 * MB  # two matrices of MAX_PLACES at full precision fit
MAX_TEXT_PART = 100 * MB  # the texts of all tabs together
MAX_SMALL_PART = 30 * MB  # the list of tabs, the styles
MAX_EDITED_PART = 200 << 20  # a tab that is changed as a tree
# Real sheets pack about 10 to 1, because each cell has its own address.
MAX_PACKING = 200
MAX_CSV = 50 * MB
MAX_LIST_ROWS = 50_000  # finished jobs included
MAX_LIST_CELLS = 1_000_000
MAX_MATRIX_CELLS = 13_000_000


def over_limit(fault: str, remedy: str, tab: str = "") -> InputError:
    return InputError([Diagnostic(f"{fault} {remedy}", tab)])


def too_many_places(tab: str) -> InputError:
    fault = _("There are more than {limit:,} places, which is the limit.", limit=MAX_PLACES)
    return over_limit(fault, _("Delete the rows and columns that are no longer needed."), tab)
