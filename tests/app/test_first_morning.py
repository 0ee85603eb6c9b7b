import csv
from datetime import time

import pytest

from mdvrp_xl.app.init import create_workbook
from mdvrp_xl.model.errors import InputError
from samples import make_export
from tests.office import Office, starts

HEADERS = {"Case": "ID", "Subscriber": "Name", "Stage": "Status", "Logged": "Reported", "Queue": "Ignore"}
VALUES = {
    "P1": {"Priority": "Yes"},
    "P2": {"Priority": "No"},
    "P3": {"Priority": "No"},
    "Fibre install": {"Service (min)": 50, "Skills": "fibre", "Commitment (hours)": "none"},
    "Line fault": {"Service (min)": 30, "Commitment (hours)": 48},
    "Router swap": {"Service (min)": 15},
    "Site survey": {"Service (min)": 20},
    "AM": {"Earliest": time(8), "Latest": time(12)},
    "PM": {"Earliest": time(12), "Latest": time(16)},
    "Dispatch ready": {"Status": "Open"},
    "Awaiting customer": {"Status": "On hold"},
    "Closed - fixed": {"Status": "Done"},
}


class NewOffice(Office):
    def __init__(self, folder):
        self.path = folder / "day.xlsx"
        create_workbook(self.path)
        self._write("Depots", {(2, 1): "D1", (2, 3): 47.165, (2, 4): 9.51})
        self._write("Teams", {(n + 1, c): v for n in range(1, 13) for c, v in ((1, f"T{n}"), (2, "D1"), (8, "fibre"))})
        settings = {"Road source": "estimate", "Effort": "quick", "What-ifs": "No", "Skip bad rows": "Yes"}
        for name, value in settings.items():
            self.type_in("Settings", name, "Value", value)

    def answer(self, tab, asked_under, answers):
        """Every question, and no other."""
        rows = self.rows(tab)
        assert sorted(row[asked_under] for row in rows.values()) == sorted(answers)
        cells = {
            (n, list(row).index(h) + 1): v for n, row in rows.items() for h, v in answers[row[asked_under]].items()
        }
        self._write(tab, cells)


def test_the_sample_export_is_what_its_script_makes():
    with make_export.EXPORT.open(encoding="utf-8", newline="") as file:
        assert list(csv.DictReader(file)) == make_export.tickets()


def test_from_init_to_a_plan_with_one_round_of_answers(tmp_path):
    office, tickets = NewOffice(tmp_path), {row["Case"]: row for row in make_export.tickets()}
    with pytest.raises(InputError) as asked:
        office.command("import", sources=[make_export.EXPORT])
    assert len(asked.value.findings) <= len(VALUES) + 3
    assert not office.rows("Customers")
    proposals = {row["Your header"]: row["Proposal"] or "Ignore" for row in office.rows("Headers").values()}
    assert proposals == HEADERS
    office.answer("Headers", "Your header", {theirs: {"Means": ours} for theirs, ours in HEADERS.items()})
    office.answer("Values", "Value", VALUES)

    office.command("import", sources=[make_export.EXPORT])
    for row in office.rows("Customers").values():
        ticket = tickets[row["ID"]]
        assert (row["Priority"], row["Slot"] or "", row["Service (min)"]) == (ticket["Priority"], ticket["Slot"], None)
    planned = starts(office.plan())

    # Without a map, the rows that have no coordinates are skipped.
    due = {id_ for id_, row in tickets.items() if row["Stage"] in ("New", "Dispatch ready") and row["Lat"]}
    assert planned.keys() == due
    assert all(planned[id_] <= "12:00" for id_ in due if tickets[id_]["Slot"] == "AM")
    assert all(planned[id_] >= "12:00" for id_ in due if tickets[id_]["Slot"] == "PM")
    saved = office.path.read_bytes()
    office.command("import", sources=[make_export.EXPORT])
    assert office.path.read_bytes() == saved
