"""Two small functions stand in for the solver, in a user's script that has no `__main__` guard."""

import os
import subprocess
import sys

import pytest

from mdvrp_xl.solver.core.compiled import MachineCode, compiled
from mdvrp_xl.solver.warmup import run_exercises
from mdvrp_xl.system.cache import Cache, Edition

_EXERCISES = """
import os, sys, time
from pathlib import Path
from mdvrp_xl.solver.core.compiled import compiled

ENDED = Path(__file__).with_name("ended")

@compiled
def double(x):
    return 2 * x

@compiled
def halve(x):
    return x / 2

def long_one():
    double(1)
    deadline = time.monotonic() + 120
    while not ENDED.exists() and time.monotonic() < deadline:
        time.sleep(0.05)

def short_one():
    halve(1)
    ENDED.touch()
    if sys.argv[0] == "-c":
        time.sleep(3600)  # The helper hangs, and must be ended.
"""
_SCRIPT = """
from mdvrp_xl.solver.warmup import run_exercises
import exercises

print("started")
run_exercises([exercises.long_one, exercises.short_one], lambda status: None, processes=2)
print(*(len(function.stats.cache_misses) for function in (exercises.double, exercises.halve)), exercises.halve(3))
"""
_DAMAGE = {
    "emptied": lambda content: b"",
    "cut": lambda content: content[: len(content) // 2],
    "zeroed": lambda content: bytes(len(content)),
    "block zeroed": lambda content: content[:512] + bytes(512) + content[1024:],
}

pytestmark = pytest.mark.skipif(os.environ.get("NUMBA_DISABLE_JIT") == "1", reason="nothing is compiled")


def double(x):
    return 2 * x


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(MachineCode, "edition", Edition(Cache(str(tmp_path / "solver")), "source", "stamp"))
    monkeypatch.setattr(MachineCode, "cannot_be_kept", False)
    monkeypatch.setattr(sys, "executable", "no-such-folder/python")  # A helper that cannot start costs only time.
    return tmp_path / "solver"


def new_run(*arguments):
    """Compiles or loads `double` for each argument. Returns how often it was compiled, and what the user heard."""
    function, heard = compiled(double), []
    run_exercises([lambda x=x: function(x) for x in arguments], heard.append, processes=2)
    assert [function(x) for x in arguments] == [2 * x for x in arguments]
    return len(function.stats.cache_misses), heard


def test_a_helper_compiles_its_share_and_is_not_waited_for(tmp_path):
    (tmp_path / "exercises.py").write_text(_EXERCISES)
    (tmp_path / "script.py").write_text(_SCRIPT)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    result = subprocess.run([sys.executable, tmp_path / "script.py"], env=environment, capture_output=True, text=True)
    assert (result.stdout.split(), result.stderr) == (["started", "1", "0", "1.5"], "")


def test_the_first_run_says_that_it_compiles_and_the_next_is_silent(folder):
    count, heard = new_run(21, 0.25)
    assert (count, [status.fraction for status in heard]) == (2, [None, 0.5])
    assert "This happens once" in heard[0].text
    assert new_run(21, 0.25) == (0, [])


@pytest.mark.parametrize("damage", _DAMAGE)
def test_only_a_damaged_file_is_compiled_again(folder, damage):
    new_run(21, 0.25)
    first, _second = folder.iterdir()
    first.write_bytes(_DAMAGE[damage](first.read_bytes()))
    assert new_run(21, 0.25)[0] == 1
    assert new_run(21, 0.25)[0] == 0


def test_a_folder_that_cannot_be_made_costs_only_the_compilation_and_is_named(folder):
    folder.touch()
    count, heard = new_run(21, 0.25)
    assert count == 2
    assert f"Every run must, while {folder} is full or read-only" in heard[-1].text


def test_a_full_disk_leaves_no_file(folder, monkeypatch):
    def write_half(file, **_arrays):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("numpy.savez", write_half)
    assert new_run(21)[0] == 1
    assert MachineCode.cannot_be_kept
    assert not list(folder.iterdir())


def test_a_changed_solver_is_compiled_again_and_its_old_code_goes(folder, monkeypatch):
    new_run(21)
    monkeypatch.setattr(MachineCode, "edition", Edition(MachineCode.edition.cache, "source", "later"))
    assert new_run(21)[0] == 1
    assert [file.name.split("-")[1] for file in folder.iterdir()] == ["later"]
