"""The buttons on Start.

To add one: list it here, write the function of its name in `mdvrp_xl.excel.actions`, and run templates/build.py.
Saved workbooks call these names, so a name is never changed or dropped.
"""

from typing import Literal, NamedTuple

from mdvrp_xl.i18n import N_


class Button(NamedTuple):
    name: str
    label: str
    command: str  # that does the same, for a workbook without buttons
    help: str
    used: Literal["morning", "later", "rarely"]
    key: str = ""  # the capital letter that starts it from any tab, with Ctrl and Shift

    @property
    def macro(self) -> str:
        return self.name.title().replace("_", "")


# fmt: off
BUTTONS = (
    Button("import_tickets", N_("Import tickets"), "import EXPORT.csv FILE",
           N_("Closes yesterday, and merges a ticket export into Customers. Or paste the jobs there."), "morning"),
    Button("check_data", N_("Check data"), "check FILE",
           N_("Lists what is wrong with the data, with a link to each cell."), "rarely"),
    Button("get_travel_times", N_("Get travel times"), "matrix FILE",
           N_("Finds the missing travel times, from the Road source in Settings."), "rarely"),
    Button("plan_day", N_("Plan day"), "run FILE",
           N_("Plans what is on screen. If a team is off, first set Available to No in Teams."), "morning"),
    Button("check_my_edits", N_("Check my edits"), "check FILE --routes",
           N_("Keeps what you changed in Routes, and works out the rest anew."), "later"),
    Button("email_teams", N_("Email teams"), "send FILE",
           N_("Mails each team its route. It asks first."), "morning"),
    Button("find_slot", N_("Find a slot"), "slots FILE ID",
           N_("Offers a caller days and hours, and books one. Or press Ctrl+Shift+B in the job's row."), "later", "B"),
    Button("team_reports", N_("Team reports"), "import REPLY.eml FILE",
           N_("Reads the sheets and replies that the teams sent back."), "later"),
    Button("replan", N_("Replan"), "replan FILE --at 11:30",
           N_("Plans the rest of the day from where each team is. Fill in Status first."), "later"),
    Button("next_day", N_("Next day"), "next-day FILE",
           N_("Only to plan ahead. A past day closes by itself."), "rarely"),
    Button("report", N_("Week's report"), "report FILE",
           N_("One page on the week: jobs, commitments, backlog and failures."), "rarely"),
)
# fmt: on
