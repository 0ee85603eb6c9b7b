"""One week of an office, by the buttons and by the commands. Run as a program, it checks the wheel in its argument."""

import csv
import shutil
import sys
from datetime import timedelta
from email import message_from_bytes, policy
from pathlib import Path

import pytest
from openpyxl import load_workbook
from typer.testing import CliRunner

import mdvrp_xl
import tests.conftest  # noqa: F401  (for its quicker reading of workbooks)
from mdvrp_xl.cli import app
from tests.excel.clock import Clock
from tests.excel.computers import imitate
from tests.excel.days import standing_workbook, values
from tests.excel.desk import Desk
from tests.office import MONDAY, ticket
from tests.planned import type_in
from tests.to_ask import asked

TUESDAY, WEDNESDAY, THURSDAY, FRIDAY = (MONDAY + timedelta(days) for days in range(1, 5))
TEAMS = ("T1", "T2", "T3")


class Twins:
    """One workbook is open in Excel, and the other is never opened."""

    def __init__(self, computer, folder):
        (folder / "buttons").mkdir()
        (folder / "commands").mkdir()
        path = standing_workbook(folder / "buttons", [], teams=len(TEAMS), **{"Day end": "13:00"})
        self.headless = Path(shutil.copy(path, folder / "commands"))
        self.desk = Desk(computer, path)

    def type_in(self, tab, cell, value):
        self.desk[tab, cell] = value
        type_in(self.headless, tab, **{cell: value})

    def both(self, label, answers, *line):
        """In the command's line, `...` is the workbook. Each box that offers more gets a Yes."""
        told = self.desk.click(label, *answers, "yes", all_answers=False)
        assert not self.desk.computer.opened and not any("excel.log" in box for box in told), told
        result = CliRunner().invoke(
            app, [str(self.headless if it is ... else it) for it in line], catch_exceptions=False
        )
        assert result.exit_code in (0, 3, 4), result.output
        ours, theirs = self.desk.saved(), load_workbook(self.headless)
        assert sorted(ours.sheetnames) == sorted(theirs.sheetnames), (label, told)
        for sheet in (sheet for sheet in theirs if sheet.sheet_state == "visible"):
            wrong = set(values(ours[sheet.title]).items()) ^ set(values(sheet).items())
            assert not wrong, (label, told, sheet.title, sorted(wrong, key=str)[:6])
        assert mail(self.desk.path) == mail(self.headless) and copies(self.desk.path) == copies(self.headless), label
        return "\n".join(told)

    def rows(self, tab):
        headers, *rows = self.desk.values(tab)
        return [dict(zip(headers, row, strict=True)) for row in rows if any(row)]

    def routes(self):
        stops = [row for row in self.rows("Routes") if row["Customer"]]
        return {team: [row["Customer"] for row in stops if row["Team"] == team] for team in TEAMS}

    def planned(self):
        return {job for route in self.routes().values() for job in route}

    def asked(self):
        return {row.job: row for row in asked(self.headless)}

    def cell(self, tab, job, header):
        rows = self.desk.values(tab)
        column = rows[0].index("Customer" if tab == "Routes" else "ID")
        number = next(number for number, row in enumerate(rows, 1) if row[column] == job)
        return self.desk.saved()[tab].cell(number, rows[0].index(header) + 1).coordinate


def mail(book):
    """Each draft's recipient, subject, text and attached files."""
    drafts = {
        file.name: message_from_bytes(file.read_bytes(), policy=policy.default) for file in book.parent.rglob("*.eml")
    }
    return {
        name: (it["To"], it["Subject"], it.get_body("plain").get_content(), [part.get_filename() for part in it.walk()])
        for name, it in drafts.items()
    }


def copies(book):
    return sorted(str(file.relative_to(book.parent)) for file in book.parent.rglob("*.xlsm"))


class Week:
    """What the office does. `tickets` is its ticket system."""

    def __init__(self, twins, folder, clock):
        self.twins, self.folder, self.clock, self.tickets = twins, folder, clock, {}

    def import_tickets(self, day, new=8):
        self.clock.set(day)
        for number in range(len(self.tickets), len(self.tickets) + new):
            more = {"Phone": f"0555 {number:03}", "Reported": f"{day} 06:{number:02}", "Status": "Open"}
            self.tickets[f"J{number}"] = ticket(number, Priority="No" if number % 9 else "Yes", **more)
        with (export := self.folder / f"export {day}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, list(self.tickets["J0"]))
            writer.writeheader()
            writer.writerows(self.tickets.values())
        return self.twins.both("Import tickets", [[str(export)]], "import", export, ...)

    def plan_and_mail(self):
        self.twins.both("Plan day", [], "run", ...)
        self.twins.both("Email teams", ["yes"], "send", ...)
        return self.twins.routes()

    def report(self, day, team, jobs, **otherwise):
        lines = (f"[{stop}. {job}] {otherwise.get(job, 'Done')}\n" for stop, job in enumerate(jobs, 1))
        (reply := self.folder / f"{day} {team}.txt").write_text(f"[{day} {team}]\n{''.join(lines)}")
        self.twins.both("Team reports", [[str(reply)]], "import", reply, ...)

    def close_tickets(self, jobs, status="Closed"):
        for job in jobs:
            self.tickets[job]["Status"] = status


def live_the_week(computer, folder, monkeypatch):
    twins = Twins(computer, folder)
    week = Week(twins, folder, clock := Clock(monkeypatch))

    # Monday: T1 reports, with one answer that is unclear. T2 will be late, and T3 never reports.
    week.import_tickets(MONDAY, new=14)
    twins.both("Get travel times", [], "matrix", ...)
    monday = week.plan_and_mail()
    clock.set(MONDAY, "17:00")
    unclear, reopened = monday["T1"][:2]
    week.report(MONDAY, "T1", monday["T1"], **{unclear: "not done, customer absent"})
    week.close_tickets(monday["T1"][1:])

    # Tuesday: nothing that Monday left in doubt is planned until somebody has spoken.
    assert "Monday 5 January 2099 is closed" in week.import_tickets(TUESDAY)
    assert twins.desk.front == "To ask" and twins.asked().keys() == {unclear, *monday["T2"], *monday["T3"]}
    assert "customer absent" in twins.asked()[unclear].known
    week.report(MONDAY, "T2", monday["T2"])
    assert twins.asked().keys() == {unclear, *monday["T3"]}
    missed = monday["T3"][-1]
    twins.type_in("To ask", twins.asked()[missed].group_cell, "Done")
    twins.type_in("To ask", twins.asked()[missed].cell, "Not visited")
    twins.type_in("To ask", twins.asked()[unclear].cell, "Failed")
    twins.type_in("Customers", twins.cell("Customers", unclear, "Phone"), "ring twice")
    tuesday = week.plan_and_mail()
    assert twins.asked() == {} and twins.planned() & {*monday["T1"], *monday["T2"], *monday["T3"]} == {unclear, missed}
    assert any("ring twice" in text for _to, _subject, text, _files in mail(twins.headless).values())
    week.close_tickets([*monday["T2"], *twins.planned(), *monday["T3"]])  # The teams close them in the ticket system.

    # Wednesday: the export settles Tuesday, and reopens a ticket. A job is moved by hand, and one is cancelled.
    week.close_tickets([reopened], "Open")
    assert f"Reopened, for another visit: {reopened}." in week.import_tickets(WEDNESDAY)
    assert twins.asked() == {}
    twins.both("Plan day", [], "run", ...)
    idle, *_others, busy = sorted(TEAMS, key=lambda team: len(twins.routes()[team]))
    moved = twins.routes()[busy][-1]
    twins.type_in("Routes", twins.cell("Routes", moved, "Team"), idle)
    twins.both("Check my edits", [], "check", ..., "--routes")
    twins.both("Email teams", ["yes"], "send", ...)
    assert moved in twins.routes()[idle] and reopened in twins.planned()
    clock.set(WEDNESDAY, "08:30")
    cancelled = next(job for job in reversed(twins.routes()[busy]) if job != reopened)
    twins.type_in("Routes", twins.cell("Routes", cancelled, "Status"), "Cancelled")
    twins.both("Replan", ["08:30"], "replan", ..., "--at", "08:30")
    twins.both("Email teams", ["yes"], "send", ...)
    assert any("revision" in name for name in mail(twins.headless))
    clock.set(WEDNESDAY, "17:00")
    wednesday = twins.routes()
    for team in filter(wednesday.get, TEAMS):
        week.report(WEDNESDAY, team, wednesday[team])
    week.close_tickets([*twins.planned(), cancelled])

    # The only click on Next day of the week, to plan Thursday ahead.
    twins.both("Next day", ["yes"], "next-day", ...)
    week.import_tickets(THURSDAY)
    thursday = week.plan_and_mail()

    # Friday: the export comes late, so it is Plan day that closes Thursday. Nobody has reported on it.
    clock.set(FRIDAY)
    assert "Thursday 8 January 2099 is closed" in twins.both("Plan day", [], "run", ...)
    in_doubt = {job for route in thursday.values() for job in route}
    assert twins.asked().keys() == in_doubt and not in_doubt & twins.planned()
    week.import_tickets(FRIDAY)
    friday = week.plan_and_mail()
    twins.both("Week's report", [], "report", ...)

    visits = [(row["ID"], row["Team"], row["Outcome"]) for row in twins.rows("Visit history")]
    done = [(job, team, "Done") for day in (monday, tuesday, wednesday) for team in TEAMS for job in day[team]]
    done.remove((missed, "T3", "Done"))
    done[done.index((unclear, "T1", "Done"))] = (unclear, "T1", "Failed")
    assert sorted(visit for visit in visits if visit[2] != "Cancelled") == sorted(done)
    assert [job for job, _team, outcome in visits if outcome == "Cancelled"] == [cancelled]
    still_open = {job for job, row in week.tickets.items() if row["Status"] == "Open"}
    assert {row["ID"] for row in twins.rows("Customers")} == still_open
    assert twins.asked().keys() == in_doubt and any(friday.values())
    days = (MONDAY, TUESDAY, WEDNESDAY, THURSDAY)
    kept = {str(Path("office (earlier days)", f"office {day}.xlsm")) for day in days}
    assert set(copies(twins.headless)) == {"office.xlsm", *kept}


if __name__ == "__main__":
    assert Path(mdvrp_xl.__file__).is_relative_to(sys.argv[1])
    with pytest.MonkeyPatch.context() as patch:
        live_the_week(imitate("French", Path.cwd() / "computer", patch), Path.cwd(), patch)
