"""What truly happens to the tickets of a made-up office, and the ticket system that knows a part of it."""

import csv
import os
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import NamedTuple

HEADERS = ["ID", "Name", "Address", "Phone", "Latitude", "Longitude", "Service (min)", "Priority", "Status"]
HEADERS += ["Reported", "Earliest", "Latest", "Door code"]


class Visit(NamedTuple):
    day: date
    team: str
    outcome: str  # Done, Failed or Not visited


@dataclass(eq=False)
class Ticket:
    number: int  # in each of its cells, so that one in another customer's row shows
    id: str
    reported: datetime | None
    service: int
    priority: bool
    booked: bool
    phone_edition: int = 0
    status: str = "Open"  # in the ticket system
    visits: list[Visit] = field(default_factory=list)
    reopenings: int = 0
    links: dict = field(default_factory=dict)  # its After and Teams needed

    @property
    def is_done(self):
        return sum(visit.outcome == "Done" for visit in self.visits) > self.reopenings

    @property
    def phone(self):
        return f"tel {self.number}-{self.phone_edition}"

    @property
    def marks(self):
        """The cells that nobody changes."""
        north = round(36.44 + self.number % 41 / 1000, 5)
        return {"Name": f"Made-up {self.number}", "Address": f"{self.number} Long St", "Latitude": north}

    def row(self):
        east = round(7.43 + (0.01 + self.number % 7 / 300) * (-1) ** self.number, 5)
        cells = {"ID": self.id, "Phone": self.phone, "Longitude": east, "Service (min)": self.service}
        cells |= {"Priority": "Yes" if self.priority else "No", "Status": self.status, "Reported": self.reported}
        hours = {"Earliest": time(9), "Latest": time(11)} if self.booked else {}
        return self.marks | cells | hours | self.links | {"Door code": f"door {self.number}"}


class Export(NamedTuple):
    path: object
    rows: dict  # by ticket


class TicketSystem:
    """It may list closed tickets or leave them out, give Reported or not, and use a ticket's number again."""

    def __init__(self, folder, random, has_links):
        self.has_links = has_links
        self.folder, self.random, self.tickets, self._files = folder, random, [], 0
        self.lists_closed, self.gives_reported = random.random() < 0.4, random.random() < 0.6

    def open_ticket(self, today, imported):
        """With links, no number is used again, since After would not say which ticket it means."""
        random, number = self.random, len(self.tickets) + 1
        is_used_again = self.tickets and not self.has_links and random.random() < 0.25
        id_ = random.choice(self.tickets).id if is_used_again else f"J{number}"
        reported = datetime.combine(today, time(number // 60 % 7, number % 60)) if self.gives_reported else None
        flags = random.random() < 0.15, random.random() < 0.2
        self.tickets.append(Ticket(number, id_, reported, random.choice([40, 60, 90]), *flags))
        if self.has_links:
            after = random.choice(list(imported)).id if imported and random.random() < 0.3 else None
            self.tickets[-1].links = {"After": after, "Teams needed": random.choice([1, 2])}

    def export(self, name="export", only=None):
        tickets = [t for t in self.tickets if t.status == "Open" or self.lists_closed] if only is None else only
        rows = {ticket: ticket.row() for ticket in self.random.sample(tickets, len(tickets))}
        self._files += 1
        (folder := self.folder / f"download {self._files}").mkdir()
        with (path := folder / f"{name}.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, HEADERS + ["After", "Teams needed"] * self.has_links)
            writer.writeheader()
            writer.writerows(rows.values())
        os.utime(path, (saved := 1_700_000_000 + 60 * self._files, saved))
        return Export(path, rows)
