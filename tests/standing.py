"""An office that keeps one workbook from day to day, with a ticket system and teams that answer its mail."""

import csv
import os
from datetime import datetime, timedelta
from email.message import EmailMessage
from email.utils import format_datetime
from itertools import count

from openpyxl import load_workbook

from tests.office import MONDAY, Office, starts, ticket
from tests.to_ask import asked

TUESDAY, WEDNESDAY, THURSDAY, FRIDAY = (MONDAY + timedelta(days) for days in range(1, 5))


def job(number, team="T1", **cells):
    """A short job that only this team may take, so that a test knows who was sent."""
    return ticket(number, 30, **({"Team": team, "Locked": "Yes"} if team else {}) | cells)


class Standing(Office):
    def __init__(self, folder, tickets=(), teams=2, **settings):
        super().__init__(folder, tickets, teams, **settings)
        self._files = count()

    def go_to(self, day):
        self.type_in("Settings", "Plan date", "Value", day)

    def fill(self, tab, *rows):
        """From its first cell on."""
        self._write(tab, {(r, c): value for r, row in enumerate(rows, 1) for c, value in enumerate(row, 1)})

    def work(self):
        """Plans the day and mails it."""
        plan = self.plan()
        self.command("send")
        return plan

    def close(self, *flags):
        return self.command("next-day", *flags)

    def export(self, *tickets, name="tickets.csv", saved=None):
        """Writes an export, which was saved after all earlier ones unless `saved` gives its turn."""
        with (path := self.path.with_name(name)).open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(header for row in tickets for header in row)))
            writer.writeheader()
            writer.writerows(tickets)
        os.utime(path, (at := 1e9 + 3600 * (next(self._files) if saved is None else saved), at))
        return path

    def bring(self, *tickets, **file):
        return self.command("import", sources=[self.export(*tickets, **file)])

    def report(self, day, team, hour=17, **answers):
        """Imports a team's reply, as in report(MONDAY, "T1", J1="Done")."""
        lines = (f"[{stop}. {id_}] {answer}" for stop, (id_, answer) in enumerate(answers.items(), 1))
        mail, path = EmailMessage(), self.path.with_name(f"reply {next(self._files)}.eml")
        mail["From"] = f"{team.lower()}@example.com"
        mail["Date"] = format_datetime(datetime(day.year, day.month, day.day, hour).astimezone())
        mail.set_content("\n".join([f"[{day} {team}]", *lines, "[---]"]))
        path.write_bytes(mail.as_bytes())
        return self.command("import", sources=[path])

    def jobs(self):
        """The rows of Customers, by ID."""
        rows = [row for row in self.rows("Customers").values() if row["ID"]]
        by_id = {str(row["ID"]): row for row in rows}
        assert len(by_id) == len(rows), "Two rows share an ID"
        return by_id

    def visits(self):
        """The rows of Visit history that count, each as its ID, day, team and outcome."""
        rows = (row for row in self.rows("Visit history").values() if row["Outcome"] != "Not visited")
        return sorted((str(row["ID"]), row["Date"].date(), row["Team"] or "", row["Outcome"]) for row in rows)

    def text(self, tab):
        book = load_workbook(self.path, read_only=True)
        rows = list(book[tab].values) if tab in book.sheetnames else []
        book.close()
        return "\n".join(str(value) for row in rows for value in row if value is not None)

    def asked(self):
        return sorted(row.job for row in asked(self.path))


def planned(plan):
    return sorted(starts(plan))


def held(plan):
    return {entry["customer"]: entry["reason"] for entry in plan["held"]}
