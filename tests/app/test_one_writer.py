"""Real processes at once. The test holds the lock until each has said that it waits, so that they do meet."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from openpyxl import load_workbook

from mdvrp_xl.app import send
from mdvrp_xl.app.check_routes import check_edits
from mdvrp_xl.app.compare import compare_workbook
from mdvrp_xl.app.draft import save_draft
from mdvrp_xl.app.matrix import store_travel_times
from mdvrp_xl.app.report import write_report
from mdvrp_xl.app.run import run_workbook
from mdvrp_xl.mail.sent_lists import lock_logs
from mdvrp_xl.mail.smtp import PASSWORD_VARIABLE
from mdvrp_xl.model.errors import PlannerError
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.xlsx.writer import lock, locked
from tests.books import small_day, write_book
from tests.mail_server import mail_server
from tests.outside import ROOT
from tests.planned import save_plan


@pytest.fixture
def path(tmp_path):
    tabs = small_day()
    tabs["Settings"].append(["Sender", "office@example.com"])
    (tmp_path / "office").mkdir()
    save_plan(path := write_book(tmp_path / "office" / "day.xlsx", tabs), {"T1": ["C1", "C2"], "T2": ["C3", "C4"]})
    return path


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(lock, "_LONGEST_WAIT", 0)


def beside(path):
    return sorted(file.name for file in path.parent.iterdir())


def python(*arguments):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([sys.executable, *map(str, arguments)], cwd=ROOT, text=True, **pipes)


def at_once(held, *commands):
    with held:
        processes = [python("-m", "mdvrp_xl", *command) for command in commands]
        for process in processes:
            assert process.stderr.readline().startswith("Waiting for another run")
    printed = [process.communicate(timeout=60) for process in processes]
    assert [process.returncode for process in processes] == [0] * len(commands), printed


def test_two_imports_both_arrive(path, tmp_path):
    for name in ("N1", "N2"):
        (tmp_path / f"{name}.csv").write_text(f"ID,Service (min)\n{name},30\n")
    at_once(locked(path), ["import", tmp_path / "N1.csv", path], ["import", tmp_path / "N2.csv", path])
    assert {row[0] for row in load_workbook(path)["Customers"].values} >= {"N1", "N2"}
    assert beside(path) == ["day.xlsx"]


def test_two_sends_mail_everyone_once(path, monkeypatch):
    monkeypatch.delenv(PASSWORD_VARIABLE, raising=False)
    with mail_server() as server:
        at_once(lock_logs(path.parent), *[["send", path, "--smtp", server.address]] * 2)
    assert server.recipients == ["t1@example.com", "t2@example.com"]
    assert beside(path) == ["day.sent.json", "day.xlsx"]


@pytest.mark.parametrize(
    "write",
    [
        run_workbook,
        write_report,
        lambda path, output: save_draft(path, output, check_edits),
        lambda path, output: store_travel_times(path, None, output),
        lambda path, output: compare_workbook(path, output, None),
    ],
)
@pytest.mark.parametrize("busy", ["day.xlsx", "out.xlsx"])
def test_a_writer_gives_up_on_a_busy_workbook_or_output(path, impatient, write, busy):
    with lock.lock_for(path.with_name(busy)), pytest.raises(PlannerError, match=f"still working on {busy}"):
        write(path, path.with_name("out.xlsx"))
    assert beside(path) == ["day.xlsx"]


def test_a_killed_run_leaves_no_lock(path, impatient):
    code = "import sys, pathlib, mdvrp_xl.xlsx.writer as w\nwith w.locked(pathlib.Path(sys.argv[1])): input('\\n')"
    with python("-c", code, path) as holder:
        holder.stdout.readline()
        with pytest.raises(PlannerError, match="still working"), locked(path):
            pass
        holder.kill()
    with locked(path) as before:
        assert before.content == path.read_bytes()
    assert beside(path) == ["day.xlsx"]


# Root may write anywhere, so it becomes a user with no rights once the code is loaded.
AS_A_USER = """
import os, pathlib, sys
from mdvrp_xl.xlsx.writer import locked
source, output = map(pathlib.Path, sys.argv[1:])
with locked(source, output.with_name("first.xlsx")): print(flush=True)
input()
if os.getuid() == 0: os.setuid(65534)
with locked(source, output) as before: output.write_bytes(before.content)
"""


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_another_user_waits_for_the_output_and_can_read_from_a_read_only_folder(path):
    with TemporaryDirectory() as folder:
        source, output = Path(folder, "read-only", "day.xlsx"), Path(folder, "out.xlsx")
        source.parent.mkdir()
        source.write_bytes(path.read_bytes())
        for file, mode in ((source, 0o444), (source.parent, 0o555), (output.parent, 0o777)):
            file.chmod(mode)
        with lock.lock_for(output):
            user = python("-c", AS_A_USER, source, output)
            user.stdout.readline()
            print(file=user.stdin, flush=True)
            assert user.stderr.readline().startswith("Waiting for another run")
        assert user.communicate(timeout=60) == ("", "")
        assert (output.read_bytes(), beside(output)) == (path.read_bytes(), ["out.xlsx", "read-only"])


@pytest.mark.parametrize("again", [False, True])
def test_mail_that_went_out_while_the_question_was_open_is_not_repeated(path, impatient, again):
    if again:
        send.deliver_agreed(send.prepare(PlannerBook(path)))
    asked = send.prepare(PlannerBook(path), again=again)
    with send.open_mailing(path, again=again) as other:
        send.deliver(other)
    assert len(asked.messages) == 2 and send.deliver_agreed(asked) is None
