"""A dispatcher, two teams and a ticket system, each taking random steps. Nobody lies, but anybody may be late."""

import re
import shutil
from collections import Counter
from contextlib import suppress
from datetime import date, timedelta
from random import Random

from mdvrp_xl.model.errors import InputError
from mdvrp_xl.xlsx.writer import Block, TabEdit, snapshot, write_tabs
from tests.ledger.truth import TicketSystem, Visit
from tests.office import Office
from tests.planned import type_in
from tests.to_ask import asked

FIRST_DAY = date(2024, 3, 4)
CLOSED = ("Done", "Cancelled")


class Week:
    def __init__(self, folder, seed, has_links):
        self.random, self.folder, self.steps = Random(seed), folder, []
        self.system = TicketSystem(folder, self.random, has_links)
        settings = {"Plan date": FIRST_DAY, "Day end": "13:00", "Working days": "Mon-Sun", "Sender": "a@example.com"}
        self.leaving = settings["Tickets that leave the export"] = self.random.choice(["ask", "ask", "closed"])
        self.office = Office(folder, [{"Phone": None, "Door code": None}], **settings)
        self.today, self.is_planned, self.has_worked = FIRST_DAY, False, False
        self.mailed = None  # the tickets of each team, as it was last told
        self.exports, self.replies = [], []
        self.phones = {}  # what Customers must have, for each ticket that has been imported
        self.exported_phones = {}
        self.held, self.seen_closed, self.given = set(), set(), set()
        self.open_again = set()  # reopened, and imported since

    def step(self):
        steps = {self.export: 4, self.old_export: 1, self.part_of_export: 1, self.system_changes: 3, self.report: 4}
        steps |= {self.answer: 4, self.edit_phone: 1, self.hold: 1, self.copy: 1, self.new_day: 1}
        steps |= {self.swap_rows: 1, self.export_cut_short: 1, self.busy_morning: 0.3}
        if not self.has_worked:
            steps |= {self.run: 2 if self.is_planned else 10}
        if self.is_planned and not self.has_worked:
            steps |= {self.send: 3, self.edit_routes: 2, self.work: 10}
        if self.has_worked:
            steps |= {self.type_outcome: 3, self.replan: 1, self.new_day: 8}
        self.take(*self.random.choices(list(steps), list(steps.values())))

    def take(self, step):
        self.steps.append(step.__name__)
        step()
        self.given |= {ticket for stops in self._routes().values() for _id, ticket in stops}
        self.check_books()

    # The ticket system

    def export(self):
        for _ in range(self.random.randint(0, 5)):
            self.system.open_ticket(self.today, self.phones)
        self.exports.append(export := self.system.export())
        self._import(export)
        self.seen_closed = {ticket for ticket in self.phones if ticket.status != "Open"}

    def old_export(self):
        if len(self.exports) > 1:
            self._twice("import", sources=[self.random.choice(self.exports[:-1]).path])

    def part_of_export(self):
        """A short list under another name."""
        tickets = [ticket for ticket in self.system.tickets if ticket.status == "Open" and ticket in self.phones]
        if len(tickets) > 8:
            self._import(self.system.export("urgent", self.random.sample(tickets, 1)))

    def export_cut_short(self):
        """Under the usual name. It shows as such only by the jobs that it lacks and that no team was ever given."""
        waiting = [t for t in self._open_rows() if t.status == "Open" and t not in self.given and t not in self.held]
        if len(waiting) > 6 and waiting[0].phone == self.exported_phones[waiting[0]] and not asked(self.office.path):
            self._import(self.system.export(only=waiting[:1]))

    def busy_morning(self):
        for _ in range(12):
            self.system.open_ticket(self.today, self.phones)
        self.export()

    def _import(self, export):
        self._twice("import", sources=[export.path])
        for ticket, row in export.rows.items():
            if self.phones.get(ticket) in (None, self.exported_phones.get(ticket)):
                self.phones[ticket] = row["Phone"]
            self.exported_phones[ticket] = row["Phone"]
            self.open_again |= {ticket} if ticket.reopenings and row["Status"] == "Open" else set()

    def system_changes(self):
        for ticket in self.system.tickets:
            luck = self.random.random()
            if ticket.status == "Open" and ticket.is_done and luck < 0.6:
                ticket.status = "Done"
            elif ticket.status == "Open" and not ticket.visits and luck < 0.04:
                ticket.status = "Cancelled"
            elif ticket.status == "Done" and ticket in self.seen_closed and ticket not in self.held and luck < 0.15:
                ticket.status, ticket.reopenings = "Open", ticket.reopenings + 1
                self.open_again.discard(ticket)
                self.seen_closed.discard(ticket)
            elif ticket.status == "Open" and luck > 0.9:
                ticket.phone_edition += 1

    # The teams

    def work(self):
        if self.mailed is not None:
            self.send()
        routes = self.mailed if self.mailed is not None else self._routes()
        outcomes = {}  # A crew makes one visit, on which each of its teams may report.
        for team, stops in routes.items():
            for number, (id_, ticket) in enumerate(stops, 1):
                if ticket not in outcomes:
                    assert not ticket.is_done, f"{team} is sent to {id_}, which is done"
                    outcomes[ticket] = self.random.choice(["Done", "Done", "Done", "Failed", "Not visited"])
                    ticket.visits.append(Visit(self.today, team, outcomes[ticket]))
                outcome = outcomes[ticket]
                unclear = "OK will go tomorrow" if outcome != "Done" else "all good here"
                for words in self.random.choice([[outcome], [outcome], [unclear], [unclear, outcome], []]):
                    self.replies.append((ticket, f"[{self.today} {team}]\n[{number}. {id_}] {words}\n[---]"))
        self.has_worked = True

    def report(self):
        """Some of the replies come in, each job's in the order written, and some of them not for the last time."""
        chosen = dict.fromkeys(ticket for ticket, _text in self.replies if self.random.random() < 0.5)
        files = []
        for number, (_ticket, text) in enumerate(reply for reply in self.replies if reply[0] in chosen):
            files.append(self.folder / f"reply {number}.txt")
            files[-1].write_text(text)
        if files:
            self._twice("import", sources=files)
        done_with = {ticket for ticket in chosen if self.random.random() < 0.8}
        self.replies = [reply for reply in self.replies if reply[0] not in done_with]

    # The dispatcher

    def run(self):
        plan = self.office.plan()
        self.is_planned = True
        self.check_plan(plan)

    def send(self):
        with suppress(InputError):  # The plan may be out of date.
            before = self.mailed or {}
            drafts = self.folder / f"drafts {len(self.steps)}"
            self.office.command("send", "--drafts", drafts)
            self.mailed = self._routes()
            told = {re.search(r"T\d", file.name)[0]: file for file in drafts.glob("*.eml")}
            for team in {*before, *self.mailed}:
                assert team in told or before.get(team) == self.mailed.get(team), f"{team} is not told"

    def edit_routes(self):
        if stops := [row for row in self.office.rows("Routes").values() if row.get("Customer")]:
            job = self.random.choice(stops)["Customer"]
            is_joint = sum(row["Customer"] == job for row in stops) > 1
            if self.random.random() < 0.4:
                self.office.type_in("Routes", job, "Customer", None)
            else:
                if not is_joint:  # Both teams have it already.
                    self.office.type_in("Routes", job, "Team", self.random.choice(["T1", "T2"]))
                self.office.type_in("Routes", job, "Stop", 99)
            if self.random.random() < 0.7:
                self.office.plan("check", "--routes")

    def replan(self):
        with suppress(InputError):  # A ticket that came later may have no room, or an edit may not fit.
            self.office.replan("13:30")

    def type_outcome(self):
        rows = self._open_rows()
        for ticket in self.random.sample(list(rows), min(2, len(rows))):
            if ticket.visits and ticket.visits[-1].day == self.today and ticket.visits[-1].outcome != "Not visited":
                self._type(rows[ticket], "Status", ticket.visits[-1].outcome)

    def edit_phone(self):
        if rows := self._open_rows():
            ticket = self.random.choice(list(rows))
            self.phones[ticket] = f"tel {ticket.number}-typed {len(self.steps)}"
            self._type(rows[ticket], "Phone", self.phones[ticket])

    def hold(self):
        """Only a job that no team has been given, since a hold also says that it is not done."""
        rows, given = self._open_rows(), {ticket for stops in self._routes().values() for _id, ticket in stops}
        given |= {ticket for stops in (self.mailed or {}).values() for _id, ticket in stops}
        if free := [ticket for ticket in rows if not ticket.visits and ticket not in given]:
            ticket = self.random.choice(free)
            self._type(rows[ticket], "Status", None if ticket in self.held else "On hold")
            self.held ^= {ticket}

    def answer(self, share=0.7):
        rows = {self.office.rows("Customers")[number]["ID"]: ticket for ticket, number in self._open_rows().items()}
        questions = asked(self.office.path)
        words = {question: self._find_out(question, rows.get(question.job)) for question in questions}
        cells = {}
        for group in {question.group_cell: None for question in questions}:
            own = {question: word for question, word in words.items() if question.group_cell == group}
            if self.random.random() < share and all(own.values()):
                usual = Counter(own.values()).most_common(1)[0][0]
                cells |= {group: usual} | {question.cell: word for question, word in own.items() if word != usual}
                for question in (question for question, word in own.items() if word == "Take the export's"):
                    ticket = rows[question.job]
                    self.held -= {ticket} if question.known.startswith("Status") else set()
                    self.phones |= {ticket: self.exported_phones[ticket]} if question.known.startswith("Phone") else {}
        if cells:
            type_in(self.office.path, "To ask", **cells)
            if self.has_worked:  # Any command that writes takes the answers up.
                (nothing := self.folder / "nothing.txt").write_text(f"[{FIRST_DAY} T1]\n[---]")
                self.office.command("import", sources=[nothing])
            else:
                self.run()

    def _find_out(self, question, ticket):
        """The true answer."""
        if "Stays closed" in question.choices:
            return "Stays closed"
        if "Keep mine" in question.choices:
            is_taken = question.known.startswith("Status") or self.random.random() < 0.5
            return "Take the export's" if is_taken and not question.heading.startswith("An older") else "Keep mine"
        if ticket is None:
            return None
        if "Not visited" in question.choices:
            day = date.fromisoformat(re.search(r"\d{4}-\d\d-\d\d", question.heading)[0])
            return next((visit.outcome for visit in ticket.visits if visit.day == day), "Not visited")
        return "Cancelled" if ticket.status == "Cancelled" else "Done" if ticket.is_done else "Open"

    def swap_rows(self):
        if len(rows := self.office.rows("Customers")) > 1:
            one, other = self.random.sample(list(rows), 2)
            blocks = [Block(one, 1, [list(rows[other].values())]), Block(other, 1, [list(rows[one].values())])]
            write_tabs(snapshot(self.office.path), None, edits=[TabEdit("Customers", blocks)])

    def copy(self):
        """Save As, and on in the copy."""
        self.office.path = shutil.copy(self.office.path, self.folder / f"day {len(self.steps)}.xlsx")

    def new_day(self):
        self.today += timedelta(1)
        if self.random.random() < 0.4:
            self.office.command("next-day")
        else:
            self.office.type_in("Settings", "Plan date", "Value", self.today)
        self.is_planned, self.has_worked, self.mailed = False, False, None

    def wind_up(self):
        """All that is late comes in, and every question is answered."""
        self.take(self.new_day)
        self.take(self.export)
        while self.replies:
            self.take(self.report)
        self.has_worked = True  # so that no new plan is made
        for _round in range(3):
            self.answer(share=1)
        assert asked(self.office.path) == []
        self.check_books()
        history = self._history()
        for ticket in self.phones:
            done = Counter(
                (row["Date"].date(), row["Team"]) for row in history.get(ticket, ()) if row["Outcome"] == "Done"
            )
            truly = Counter((visit.day, visit.team) for visit in ticket.visits if visit.outcome == "Done")
            if ticket.status != "Cancelled":
                assert sum(done.values()) == sum(truly.values()), (ticket, done)
                assert {day for day, _team in done} == {day for day, _team in truly}, (ticket, done)

    # What must hold

    def check_plan(self, plan):
        """Each open row stands in one list. No team is sent to a job that is done or held, or at hours that lapsed."""
        rows = self.office.rows("Customers")
        tickets = {rows[number]["ID"]: ticket for ticket, number in self._open_rows().items()}
        stops = Counter(stop["customer"] for route in plan["routes"] for stop in route["stops"])
        planned = list(stops)
        for id_, ticket in ((id_, tickets[id_]) for id_ in planned):
            first = tickets.get(after := ticket.links.get("After"))
            assert stops[id_] == ticket.links.get("Teams needed", 1) and (first is None or after in stops), ticket
        held = [job["customer"] for job in plan["held"]]  # A follower whose first is unserved is in both lists.
        unserved = [it["customer"] for it in plan["unserved"] if it["reason"] != "after" or it["customer"] not in held]
        assert Counter(planned + unserved + held) == Counter(list(tickets))
        for ticket in map(tickets.get, planned):
            assert not ticket.is_done and ticket not in self.held, ticket
            row = rows[self._open_rows()[ticket]]
            assert row.get("Earliest") is None or all(visit.outcome != "Failed" for visit in ticket.visits), ticket
        waiting = {job["customer"] for job in plan["held"] if job["reason"] not in ("on_hold", "after")}
        waiting -= {job["customer"] for job in plan["held"] if job["reason"] == "gone" and self.leaving == "closed"}
        assert waiting <= {question.job for question in asked(self.office.path)}

    def check_books(self):
        """No job is lost, doubled or closed without a word, and no row has a cell of another customer."""
        rows = {}
        for row in self.office.rows("Customers").values():
            ticket = self._ticket(row)
            assert ticket not in rows, f"{ticket} has two rows"
            assert row["Door code"] == f"door {ticket.number}" and row["ID"].partition("_")[0] == ticket.id, row
            assert row["Status"] in CLOSED or row["Phone"] == self.phones[ticket], (row, self.phones[ticket])
            rows[ticket] = row
        history = self._history()
        for ticket in self.phones:
            is_open_here = ticket in rows and rows[ticket]["Status"] not in CLOSED
            may_be_closed = (
                ticket.is_done or ticket.status != "Open" or (ticket.reopenings and ticket not in self.open_again)
            )
            assert is_open_here or may_be_closed, f"{ticket} is closed without a word, or lost"
            assert ticket in rows or any(row["Outcome"] in CLOSED for row in history.get(ticket, ())), (
                f"{ticket} is lost"
            )
            assert ticket not in self.held or ticket.status != "Open" or rows[ticket]["Status"] == "On hold"

    def _twice(self, name, **how):
        """A step that is repeated changes nothing."""
        self.office.command(name, **how)
        if self.random.random() < 0.3:
            before = [self.office.rows(tab) for tab in ("Customers", "Visit history")]
            self.office.command(name, **how)
            assert [self.office.rows(tab) for tab in ("Customers", "Visit history")] == before

    def _ticket(self, row):
        ticket = self.system.tickets[int(row["Name"].split()[-1]) - 1]
        assert all(row.get(header, mark) == mark for header, mark in ticket.marks.items()), row
        assert row["Phone"].startswith(f"tel {ticket.number}-"), row
        return ticket

    def _history(self):
        found = {}
        for row in self.office.rows("Visit history").values():
            found.setdefault(self._ticket(row), []).append(row)
        return found

    def _open_rows(self):
        rows = self.office.rows("Customers").items()
        return {self._ticket(row): number for number, row in rows if row["Status"] not in CLOSED}

    def _routes(self):
        routes = {}
        stops = (row for row in self.office.rows("Routes").values() if row.get("Customer"))
        for stop in sorted(stops, key=lambda stop: stop["Stop"]):
            routes.setdefault(stop["Team"], []).append((stop["Customer"], self._ticket(stop)))
        return routes

    def _type(self, row, header, value):
        column = list(self.office.rows("Customers")[row]).index(header)
        type_in(self.office.path, "Customers", **{f"{chr(ord('A') + column)}{row}": value})
