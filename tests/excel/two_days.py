"""Two days of the yardstick's large-150, by the buttons and by the commands. tests/test_wheel.py runs this."""

import shutil
import sys
from datetime import date
from pathlib import Path

import days as yardstick
import pytest
from openpyxl import load_workbook
from typer.testing import CliRunner

import mdvrp_xl
import tests.conftest  # noqa: F401  (for its quicker reading of workbooks)
from mdvrp_xl.cli import app
from mdvrp_xl.xlsx.writer import TabEdit, snapshot, write_tabs
from tests.excel.computers import imitate
from tests.excel.days import values
from tests.excel.desk import Desk
from tests.office import MONDAY


def command(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code in (0, 3, 4), result.output


class Twins:
    """One workbook is open in Excel, and the other is never opened."""

    def __init__(self, desk, headless):
        self.desk, self.headless = desk, headless

    def type_in(self, tab, row, column, value):
        self.desk.sheet(tab).vba_get("Cells", [row, column]).vba_set("Value", value)
        write_tabs(snapshot(self.headless), None, edits=[TabEdit.of_cells(tab, {(row, column): value})])

    def both(self, label, answers, *line):
        """In the command's line, `...` is the workbook."""
        told = self.desk.click(label, *answers)
        assert not self.desk.computer.opened and not any("excel.log" in box for box in told), told
        command(*(self.headless if word is ... else word for word in line))
        ours, theirs = self.desk.saved(), load_workbook(self.headless)
        assert sorted(ours.sheetnames) == sorted(theirs.sheetnames), label
        for tab in theirs.sheetnames:
            found, expected = values(ours[tab]), values(theirs[tab])
            wrong = set(found.items()) ^ set(expected.items())
            assert not wrong, (label, tab, sorted(wrong, key=str)[:6])
        print(f"{label}: {len(self.desk.excel.calls)} calls")
        return told

    def stops(self):
        return [(row[0], row[2]) for row in self.desk.values("Routes")[1:] if row[2]]

    def drafts(self):
        found = [sorted(file.name for file in book.parent.rglob("*.eml")) for book in (self.desk.path, self.headless)]
        assert found[0] == found[1]
        return found[0]


def first_day(computer, folder):
    tabs = yardstick.tabs(yardstick.build(yardstick.DAYS["large-150"]))
    tabs["Settings"] += [["Plan date", MONDAY], ["Seed", 7], ["Sender", "office@example.com"]]
    tabs["Settings"] += [["Road source", "estimate"], ["Effort", "quick"]]
    yardstick.save(tabs, folder / "plain.xlsx")
    for side in ("buttons", "commands"):
        (folder / side).mkdir()
    command("init", path := folder / "buttons" / f"{MONDAY}.xlsm", "--from", folder / "plain.xlsx")
    twins = Twins(Desk(computer, path), Path(shutil.copy(path, folder / "commands")))
    twins.both("Plan day", [], "run", ...)
    twins.both("Email teams", ["yes"], "send", ...)
    assert len(twins.drafts()) == 13 and len(twins.stops()) > 140
    twins.type_in("Routes", 5, 15, "Cancelled")
    twins.both("Replan", ["10:30"], "replan", ..., "--at", "10:30")
    twins.both("Email teams", ["yes"], "send", ...)
    assert any("revision" in name for name in twins.drafts())
    # In place, the command would warn that it has put the replan by, where the button asks.
    replanned, twins.headless = twins.headless, twins.headless.with_stem("afresh")
    twins.both("Plan day", ["yes"], "run", replanned, "--output", ...)
    return twins


def other_buttons(twins, folder, day):
    """Returns the next day's twins."""
    (team, job), (_team, last) = twins.stops()[0], twins.stops()[-1]
    twins.type_in("Routes", 1 + len(twins.stops()), 1, team)
    twins.both("Check my edits", [], "check", ..., "--routes")
    assert (team, last) in twins.stops()
    (reply := folder / f"reply {day}.eml").write_text(f"Subject: Report\n\n[{day} {team}]\n[1. {job}] Failed locked\n")
    twins.both("Team reports", [[str(reply)]], "import", reply, ...)
    name = f"{date.fromordinal(day.toordinal() + 1)}.xlsm"
    twins.both("Next day", ["yes"], "next-day", ..., "--output", twins.headless.with_name(name))
    desk = twins.desk
    twins = Twins(Desk(desk.computer, desk.path.with_name(name), desk.excel), twins.headless.with_name(name))
    twins.both("Week's report", [], "report", ...)
    latitude, longitude = twins.desk.values("Depots")[1][2:4]
    rows = (f"N{day.day}-{n},{latitude + n / 900:.5f},{longitude - n / 700:.5f},30" for n in range(40))
    (export := folder / "tickets.csv").write_text("\n".join(["ID,Latitude,Longitude,Service", *rows]))
    twins.both("Import tickets", [[str(export)]], "import", export, ...)
    twins.both("Get travel times", [], "matrix", ...)
    assert twins.desk.click("Check data")[0].startswith("Ready to plan")
    twins.both("Plan day", [], "run", ...)
    assert job in dict(map(reversed, twins.stops()))
    return twins


if __name__ == "__main__":
    assert Path(mdvrp_xl.__file__).is_relative_to(sys.argv[1])
    with pytest.MonkeyPatch.context() as monkeypatch:
        here = Path.cwd()
        twins = first_day(imitate("French", here / "computer", monkeypatch), here)
        for day in (MONDAY, date(2099, 1, 6)):
            twins = other_buttons(twins, here, day)
