"""How big a day may be. Past a limit the refusal names it."""

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.xlsx.limits import over_limit

MAX_CUSTOMERS = 3_000
MAX_PLACES = 3_600  # the customers, the depots and a home for each team
MAX_DEPOTS = 100
MAX_TEAMS = 500
MAX_LIST_ROWS = 50_000  # finished jobs included
MAX_MATRIX_CELLS = 13_000_000


def too_many_places(tab: str) -> InputError:
    fault = _("There are more than {limit:,} places, which is the limit.", limit=MAX_PLACES)
    return over_limit(fault, _("Delete the rows and columns that are no longer needed."), tab)
