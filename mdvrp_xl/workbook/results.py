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
TO_ASK = "To ask"  # added when there is first something to ask  # English
TO_PHONE = "To phone"  # in sight only while there is somebody to phone  # English
WEEK = "Week"  # in sight only while a job is pencilled in or at risk  # English

# Older workbooks may have a tab of their own by a name that came later. Ours then takes its spare name.
SPARE_NAMES = {
    TIMELINE: "Timeline (planner)",
    TO_ASK: "To ask (planner)",
    TO_PHONE: "To phone (planner)",
    WEEK: "Week (planner)",
}
WEEK_NAMES = (WEEK, SPARE_NAMES[WEEK])
RESULT_NAMES = (*RESULT_TABS, SPARE_NAMES[TIMELINE], *WEEK_NAMES)  # the tabs that show a plan

# The columns of Routes that say what the plan is. The others follow from them.
ROUTES_KEY = (N_("Team"), N_("Stop"), N_("Customer"))
