"""The names of the result tabs."""

from mdvrp_xl.i18n import N_

RESULT_TABS = SUMMARY, ROUTES, ROUTE_SHEETS, UNSERVED, MAP, TIMELINE, CHECKS = (
    "Summary",
    "Routes",
    "Route sheets",
    "Unserved",
    "Map",
    "Timeline",
    "Checks",
)

# Older workbooks may have a tab of their own by a name that came later. Ours then takes its spare name.
SPARE_NAMES = {TIMELINE: "Timeline (planner)"}
RESULT_NAMES = (*RESULT_TABS, *SPARE_NAMES.values())

# The columns of Routes that say what the plan is. The others follow from them.
ROUTES_KEY = (N_("Team"), N_("Stop"), N_("Customer"))
