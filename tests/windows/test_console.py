"""The system's code page is 1252 here, which has French letters but no Arabic ones."""

import json
import subprocess

import pytest

from tests.books import small_day, write_book

pytestmark = pytest.mark.windows


@pytest.mark.parametrize("language", ["fr", "ar"])
def test_a_pipe_gets_every_letter_in_utf_8(installed, folder, language):
    said = installed.run("init", folder / "jour.xlsx", "--language", language).decode("utf-8")
    assert "Équipe مركز" in said


def test_json_on_standard_output_keeps_every_letter(installed, folder):
    tabs = small_day()
    tabs["Teams"][1][0], tabs["Teams"][2][0] = "فريق é", "فريق è"
    book = write_book(folder / "day.xlsx", tabs)
    said = installed.run("run", book, "--effort", "quick", "--json", "-", stderr=subprocess.DEVNULL)
    teams = {route["team"] for route in json.loads(said)["routes"]}
    assert teams
    assert teams <= {"فريق é", "فريق è"}


@pytest.mark.parametrize("code_page", [850, 720])
def test_a_console_with_an_old_code_page_takes_arabic(installed, folder, code_page):
    command = f'cmd /c chcp {code_page} && "{installed.launcher}" init jour.xlsx --language ar'
    assert subprocess.run(command, cwd=folder, creationflags=subprocess.CREATE_NO_WINDOW, timeout=300).returncode == 0
    assert (folder / "jour.xlsx").exists()
