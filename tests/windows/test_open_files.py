"""Windows, unlike Linux, refuses to replace or delete a file that another process has open."""

import pytest
from openpyxl import load_workbook

from mdvrp_xl.xlsx.writer.lock import lock_for

pytestmark = pytest.mark.windows


def is_planned(book):
    return "Routes" in load_workbook(book).sheetnames


def opened(book, shared):
    import win32file

    share = win32file.FILE_SHARE_READ if shared else 0
    access = win32file.GENERIC_READ | win32file.GENERIC_WRITE
    return win32file.CreateFile(str(book), access, share, None, win32file.OPEN_EXISTING, 0, None)


def test_a_workbook_that_is_held_open_is_refused_and_no_other_is_made(installed, book):
    before, handle = book.read_bytes(), opened(book, shared=True)
    said = installed.run("run", book, "--effort", "quick", code=1)
    handle.close()
    assert b"held by another program" in said and b"--output" in said
    assert book.read_bytes() == before
    assert list(book.parent.iterdir()) == [book]


def test_a_workbook_that_cannot_even_be_read_gets_a_sentence(installed, book):
    handle = opened(book, shared=False)
    said = installed.run("run", book, code=1)
    handle.close()
    assert "journée.xlsx".encode() in said
    assert b"Close it in other programs" in said


def test_a_second_run_waits_for_the_lock(installed, book):
    with lock_for(book):
        second = installed.start("run", book, "--effort", "quick")
        assert b"Waiting for another run" in second.stdout.readline()
        assert not is_planned(book)
    second.communicate(timeout=300)
    assert second.returncode == 0
    assert is_planned(book)
    assert list(book.parent.iterdir()) == [book]


def test_the_lock_of_a_killed_run_holds_nobody_up(installed, book):
    hold = "import pathlib, sys; from mdvrp_xl.xlsx.writer.lock import lock_for\n"
    hold += "with lock_for(pathlib.Path(sys.argv[1])): print('held', flush=True); input()"
    with installed.start("-c", hold, book, program=installed.python) as holder:
        assert holder.stdout.readline().strip() == b"held"
        holder.kill()
    with lock_for(book, on_wait=pytest.fail):
        pass
    assert list(book.parent.iterdir()) == [book]
