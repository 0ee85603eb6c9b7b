"""The workbook format. It drives the reader, the template, its drop-downs and the reference page."""

from mdvrp_xl.model.settings import Kind, Setting
from mdvrp_xl.workbook.schema.kinds import YES_NO, Column, Tab
from mdvrp_xl.workbook.schema.settings import DATE_ORDER_SETTING, FORMAT_SETTING, FORMAT_VERSION, SETTING_ROWS
from mdvrp_xl.workbook.schema.tabs import (
    ABSENCES,
    CUSTOMERS,
    DEPOTS,
    DISTANCES,
    HEADERS,
    INPUT_TABS,
    MATRIX_CORNER,
    MEANINGS,
    PLACES,
    SETTINGS,
    TEAMS,
    TRAVEL_TIMES,
    VALUES,
)
