"""The workbook format. It drives the reader, the template, its drop-downs and the reference page."""

from mdvrp_xl.workbook.schema.kinds import YES_NO, Column, Kind, Setting, Tab
from mdvrp_xl.workbook.schema.settings import (
    DATE_ORDER_SETTING,
    FORMAT_SETTING,
    FORMAT_VERSION,
    SETTING_GROUPS,
    SETTING_ROWS,
)
from mdvrp_xl.workbook.schema.tabs import (
    CUSTOMERS,
    DEPOTS,
    DISTANCES,
    HEADERS,
    HEADERS_WITH_QUESTIONS,
    INPUT_TABS,
    MATRIX_CORNER,
    MEANINGS,
    PLACES,
    QUESTION_COLUMNS,
    SETTINGS,
    TEAMS,
    TRAVEL_TIMES,
    VALUES,
)
