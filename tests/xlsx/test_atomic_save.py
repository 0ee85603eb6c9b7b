import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from mdvrp_xl.model.errors import PlannerError
from mdvrp_xl.output import render_diagnostics
from mdvrp_xl.xlsx.writer import TabEdit, our_tabs, snapshot, with_tabs, write_tabs
from mdvrp_xl.xlsx.writer.atomic_save import save
from tests.books import write_book
from tests.outside import ROOT

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and permissions")


@pytest.fixture
def path(tmp_path):
    return write_book(tmp_path / "journée 1.xlsx", {"Mine": [["kept"]]})


def write(original, output=None):
    return write_tabs(original, render_diagnostics([], []), output)


def assert_refused(path, original, reason, output=None):
    before = {file: file.read_bytes() for file in path.parent.iterdir()}
    with pytest.raises(PlannerError, match=reason) as refusal:
        write(original, output)
    assert type(refusal.value) is PlannerError and refusal.value.findings[0].options == ("output",)
    assert {file: file.read_bytes() for file in path.parent.iterdir()} == before


def test_nothing_else_is_left_in_the_folder(path):
    saved = write(snapshot(path))
    assert (saved.path, saved.warnings, list(path.parent.iterdir())) == (path, (), [path])


def test_an_output_leaves_the_original_alone_even_if_it_is_open(path):
    original = snapshot(path)
    path.with_name(f"~${path.name}").touch()
    assert not write(original, path.with_name("out.xlsx")).warnings
    assert path.read_bytes() == original.content


@pytest.mark.parametrize(("lock", "program"), [("~${}", "Excel"), (".~lock.{}#", "LibreOffice")])
def test_an_open_workbook_is_left_alone(path, lock, program):
    path.with_name(lock.format(path.name)).touch()
    assert_refused(path, snapshot(path), f"open in {program}")


def test_an_output_that_is_open_is_left_alone(path):
    output = write(snapshot(path), path.with_name("out.xlsx")).path
    path.with_name("~$out.xlsx").touch()
    assert_refused(path, snapshot(path), "out.xlsx is open in Excel, .* Close it and try again\\.", output)


def test_a_workbook_that_was_changed_in_memory_is_compared_as_it_was_first_read(path):
    once = with_tabs(snapshot(path), None, [TabEdit.of_cells("Mine", {(2, 1): "added"})])[0]
    twice = with_tabs(once, None, [TabEdit.of_cells("Mine", {(3, 1): "added"})])[0]
    assert our_tabs(snapshot(write(twice).path)) == ["Checks"]
    assert_refused(path, twice, "changed")


def test_a_change_during_the_run_is_not_overwritten(path):
    original = snapshot(path)
    write_book(path, {"Mine": [["typed meanwhile"]]})
    assert_refused(path, original, "changed")


def test_a_read_only_workbook_is_left_alone(path):
    path.chmod(0o444)
    assert_refused(path, snapshot(path), "read-only")


def test_a_workbook_that_windows_will_not_release_is_left_alone(path, monkeypatch):
    replace = Path.replace

    def refuse(draft, target):
        if target == path:
            raise PermissionError(errno.EACCES, "in use")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", refuse)
    assert_refused(path, snapshot(path), "held by another program")


def test_a_full_disk_leaves_the_original_whole(path):
    def fill(file):
        file.write(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    original = snapshot(path)
    with pytest.raises(PlannerError, match="No space left"):
        save(original, path, fill)
    assert (path.read_bytes(), list(path.parent.iterdir())) == (original.content, [path])


def test_a_kill_in_mid_write_leaves_the_original_whole_and_its_draft_is_cleared_later(path):
    script = (
        "import os, sys; from mdvrp_xl.xlsx.writer.atomic_save import save, snapshot; book = snapshot(sys.argv[1]);"
        "save(book, book.path, lambda file: (file.write(b'half'), file.flush(), os._exit(9)))"
    )
    before = path.read_bytes()
    assert subprocess.run([sys.executable, "-c", script, path], cwd=ROOT).returncode == 9
    assert path.read_bytes() == before
    (draft,) = path.parent.glob("*.tmp")
    os.utime(draft, (0, 0))
    write(snapshot(path))
    assert list(path.parent.iterdir()) == [path]


@posix_only
def test_a_link_stays_a_link_and_permissions_stay(path):
    link = path.with_name("today.xlsx")
    link.symlink_to(path)
    path.chmod(0o640)
    write(snapshot(link))
    assert link.is_symlink() and our_tabs(snapshot(path)) == ["Checks"]
    assert path.stat().st_mode & 0o777 == 0o640
