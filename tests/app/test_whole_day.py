"""One day through the command line, from the paste to the next day."""

import json
import sys
from datetime import date, datetime
from email import message_from_bytes

import pytest
from openpyxl import load_workbook

from mdvrp_xl.cli import main
from mdvrp_xl.workbook.schema import SETTING_ROWS
from mdvrp_xl.xlsx.writer import Block, TabEdit, snapshot, write_tabs
from tests.ooxml import resaved

FRIDAY, MONDAY = date(2099, 1, 2), date(2099, 1, 5)
NORTH, SOUTH = 36.9, 36.0


@pytest.fixture
def command(monkeypatch, capsys):
    def run(*arguments, code=0):
        monkeypatch.setattr(sys, "argv", ["mdvrp-xl", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        output = capsys.readouterr()
        assert ending.value.code == code, output.err
        return json.loads(output.out) if "--json" in arguments else output.out + output.err

    return run


def enter(book, tab, rows, key="ID"):
    """Types {header: value} rows over those with the same key, or else below the last."""
    header, *present = load_workbook(book)[tab].values
    keys = [row[header.index(key)] for row in present if row[header.index(key)]]
    keys += [row[key] for row in rows if row[key] not in keys]
    blocks = [Block(2 + keys.index(row[key]), 1 + header.index(h), [[v]]) for row in rows for h, v in row.items()]
    write_tabs(snapshot(book), None, edits=[TabEdit(tab, blocks)])


def ticket(name, latitude, minutes, **more):
    return {"ID": name, "Latitude": latitude, "Longitude": 7.41, "Service (min)": minutes, **more}


def text_of(book, tab):
    return "\n".join(str(cell) for row in load_workbook(book)[tab].values for cell in row if cell)


def stops(result):
    return {route["team"]: [stop["customer"] for stop in route["stops"]] for route in result["routes"]}


def test_a_whole_day(command, tmp_path):
    book, tomorrow = tmp_path / "day.xlsx", tmp_path / "tomorrow.xlsx"

    def mailed():
        folder = tmp_path / f"drafts {len(list(tmp_path.glob('drafts*')))}"
        command("send", book, "--drafts", folder)
        return {(m := message_from_bytes(file.read_bytes()))["To"].partition("@")[0]: m for file in folder.glob("*")}

    command("init", book)
    depots = {"N": NORTH, "S": SOUTH}
    enter(book, "Depots", [{"ID": name, "Latitude": at, "Longitude": 7.4} for name, at in depots.items()])
    enter(book, "Teams", [{"ID": t, "Depot": t[0], "Email": f"{t}@example.com"} for t in ("N1", "N2", "S1")])
    chosen = {"plan_date": FRIDAY, "road_source": "estimate", "effort": "quick", "break_length": 30}
    chosen["unreported_jobs"] = "done"
    labels = {setting.field: setting.label for setting in SETTING_ROWS}
    enter(book, "Settings", [{"Setting": labels[name], "Value": value} for name, value in chosen.items()], "Setting")
    tickets = [ticket(f"A{n}", NORTH + n / 500, 100) for n in range(1, 7)]
    tickets += [ticket(f"B{n}", SOUTH + n / 500, 100) for n in range(1, 5)]
    enter(book, "Customers", [*tickets, ticket("LONG", NORTH, 500, Reported=datetime(2098, 12, 31, 9))])

    morning = command("run", book, "--json", "-")
    assert morning["estimated"] and [missed["customer"] for missed in morning["unserved"]] == ["LONG"]
    assert all("Travel times are estimates" in text_of(book, tab) for tab in ("Summary", "Route sheets"))
    assert load_workbook(book)["Travel times"].max_row > len(tickets)

    # 07:40: the busier northern team hands over its last job.
    busy, other = sorted(("N1", "N2"), key=lambda team: -len(stops(morning)[team]))
    handed = stops(morning)[busy][-1]
    enter(book, "Routes", [{"Customer": handed, "Team": other, "Stop": 9}], "Customer")
    assert "check --routes" in command("send", book, code=2)
    edited = command("check", book, "--routes", "--json", "-")
    assert stops(edited)[other] == [*stops(morning)[other], handed]
    letters = mailed()
    assert letters.keys() == {"N1", "N2", "S1"}
    assert b"estimates" in next(p for p in letters["S1"].walk() if not p.is_multipart()).get_payload(decode=True)

    # 10:30: an urgent ticket comes in, at a place with no travel times yet.
    firsts = {team: route[0] for team, route in stops(edited).items()}
    enter(book, "Customers", [{"ID": name, "Status": "Done"} for name in firsts.values()])
    enter(book, "Customers", [ticket("URGENT", NORTH - 0.01, 45, Priority="Yes")])
    replanned = command("replan", book, "--at", "10:30", "--json", "-")
    (taker,) = (team for team, route in stops(replanned).items() if "URGENT" in route)
    assert replanned["notes"]["Replanned at 10:30"][0].startswith(f"URGENT (priority) goes to {taker} at ")
    assert {team: route[0] for team, route in stops(replanned).items()} == firsts
    assert mailed().keys() == {taker}
    book.write_bytes(resaved(book, tmp_path / "calc").read_bytes())
    assert command("check", book, "--routes", "--json", "-")["routes"] == replanned["routes"]
    assert mailed() == {}

    # 12:10: the southern team drops out with one job failed and one not begun.
    _, second, failed, left = stops(replanned)["S1"]
    statuses = {second: "Done", failed: "Failed", left: "Open"}
    enter(book, "Customers", [{"ID": name, "Status": status} for name, status in statuses.items()])
    enter(book, "Teams", [{"ID": "S1", "Available": "No"}])
    again = command("replan", book, "--at", "12:10", "--json", "-")
    assert stops(again) == stops(replanned) | {"S1": [firsts["S1"], second, failed]}
    assert mailed().keys() == {"S1"}

    assert f"available again on {MONDAY}: S1" in command("next-day", book, "--output", tomorrow)
    monday = command("run", tomorrow, "--json", "-")
    carried = [
        *(name for route in stops(monday).values() for name in route),
        *(u["customer"] for u in monday["unserved"]),
    ]
    assert sorted(carried) == sorted(["LONG", failed, left])
    assert f"Monday {MONDAY.day} January" in text_of(tomorrow, "Summary")
    assert "1 overdue job is not planned." in text_of(tomorrow, "Summary")
    assert f"Overdue\n{FRIDAY}" in text_of(tomorrow, "Unserved")
