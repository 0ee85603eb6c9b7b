"""Gets a computer ready for the buttons."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import count
from pathlib import Path

import xlwings
from xlwings import cli

from mdvrp_xl.excel import windows
from mdvrp_xl.excel.setup_record import change_setting, install_file, read_setting
from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import PlannerError

_INTERPRETER_KEYS = {"win32": "INTERPRETER_WIN", "darwin": "INTERPRETER_MAC"}
_ADD_IN = Path(xlwings.__file__).parent / "addin" / "xlwings.xlam"
_MAC_SCRIPT = Path(xlwings.__file__).with_name(f"xlwings-{xlwings.__version__}.applescript")
_MAC_SCRIPTS = "Library/Application Scripts/com.microsoft.Excel"  # English
_SELF_TEST = "mdvrp-xl setup-excel --self-test"
_SECONDS_BETWEEN_LINES = 10


def set_up(tell: Callable[[str], None]) -> None:
    """Compiles the solver and sets up the add-in. It does every step that it can, then raises with what is wrong."""
    _compile(tell)
    check_excel()
    problems = []
    for step in (_install_add_in, _choose_interpreter):
        try:
            step(tell)
        except (PlannerError, OSError) as error:
            problems.append(str(error))
    if sys.platform == "win32":
        problems += _policies_in_the_way()
    if problems:
        raise PlannerError("\n".join([_("The buttons are not ready:"), *(f"- {problem}" for problem in problems)]))
    tell(_("Ready. Restart Excel if it is open."))


def check_excel() -> None:
    if sys.platform not in _INTERPRETER_KEYS:
        raise PlannerError(
            _(
                "The buttons need Excel, on Windows or macOS. Here, plan a workbook with: {command}",
                command="mdvrp-xl run BOOK",
            )
        )
    if sys.platform == "win32" and not windows.has_excel():
        raise PlannerError(_("Excel is not installed on this computer, so the buttons are not set up."))


def check_set_up() -> None:
    """Raises where a click would end in a box of the add-in's, or start another Python. It changes nothing."""
    found = read_setting(Path(xlwings.USER_CONFIG_FILE), _INTERPRETER_KEYS[sys.platform])
    if (found or b"").lower() != _interpreter()[1].lower():
        raise PlannerError(_("The buttons are not set up. Run: {command}", command="mdvrp-xl setup-excel"))


def _compile(tell: Callable[[str], None]) -> None:
    from mdvrp_xl.solver.warmup import compile_solver

    tell(_("Compiling the solver, so that the first click is quick. This can take a minute."))
    with ThreadPoolExecutor(1) as pool:
        work, seconds = pool.submit(compile_solver), count(_SECONDS_BETWEEN_LINES, _SECONDS_BETWEEN_LINES)
        while wait([work], _SECONDS_BETWEEN_LINES).not_done:
            tell(_("Still compiling ({seconds} s).", seconds=next(seconds)))
        work.result()
    tell(_("The solver is compiled."))


def _install_add_in(tell: Callable[[str], None]) -> None:
    """Copies the add-in into Excel's start-up folder. `xlwings addin install` would only print its failures."""
    try:
        target = Path(cli.get_addin_dir()) / _ADD_IN.name
    except Exception as error:  # COM and AppleScript each have errors of their own
        raise PlannerError(
            _(
                "Excel did not answer ({error}). Open it once, then run this again. "
                "On a Mac, allow the terminal to control it.",
                error=error,
            )
        ) from error
    try:
        install_file(_ADD_IN, target)
    except PermissionError as error:
        raise PlannerError(_("{file} is in use. Quit Excel and run this again.", file=target)) from error
    if sys.platform == "darwin":
        install_file(_MAC_SCRIPT, Path.home() / _MAC_SCRIPTS / _MAC_SCRIPT.name)
    elif windows.is_private_copy(target):
        target.unlink()  # or it would hide the real one from the next run
        raise PlannerError(
            _(
                "Python from the Microsoft Store cannot give Excel the add-in. Use the planner's installer instead, "
                "or copy {file} into {folder} with File Explorer and run this again.",
                file=_ADD_IN.resolve(),
                folder=target.parent,
            )
        )
    tell(_("The xlwings {version} add-in is in {folder}.", version=xlwings.__version__, folder=target.parent))


def _interpreter() -> tuple[str, bytes]:
    """Gives the name by which the add-in can start this Python, and how its settings must spell that."""
    if sys.platform == "win32":
        windows.check_reachable(xlwings.USER_CONFIG_FILE)  # The add-in knows it by its long name only.
        python = windows.reachable(sys.executable)
        spelled = windows.spelled_for_windows(python)
    elif " " in sys.executable:
        raise PlannerError(
            _("xlwings cannot start {python}. Install mdvrp-xl in a folder with no spaces.", python=sys.executable)
        )
    else:
        python, spelled = sys.executable, sys.executable.encode()
    return python, spelled


def _choose_interpreter(tell: Callable[[str], None]) -> None:
    python, spelled = _interpreter()
    _try_interpreter(python)
    theirs = change_setting(Path(xlwings.USER_CONFIG_FILE), _INTERPRETER_KEYS[sys.platform], spelled)
    tell(_("Excel will use {python}.", python=python))
    if theirs:
        tell(
            _(
                "It used {python} before. Any other xlwings workbooks of yours are affected too.",
                python=theirs.decode(windows.code_page(), "replace"),
            )
        )


def _try_interpreter(python: str) -> None:
    """Loads the planner as Excel would: without this terminal's folder and PYTHONPATH."""
    code = "import mdvrp_xl.excel.dispatch, mdvrp_xl.excel.actions"
    if python != sys.executable:  # Numba keeps its work by the name of the folder.
        code += "; import mdvrp_xl.solver.warmup as warmup; warmup.compile_solver()"
    result = subprocess.run([python, "-E", "-P", "-c", code], capture_output=True, text=True, errors="replace")
    if result.returncode:
        reason = result.stderr.strip().rpartition("\n")[2]
        raise PlannerError(
            _("{python} cannot load the planner ({reason}). Install mdvrp-xl again.", python=python, reason=reason)
        )


def _policies_in_the_way() -> Iterator[str]:
    if windows.blocks_macros():
        yield _(
            "Excel is set to block unsigned macros without asking. Keep the workbook in a Trusted Location "
            "(File > Options > Trust Center), or ask whoever manages this computer."
        )
    if windows.blocks_child_processes():
        # Only an administrator may read the rule's exceptions.
        to_see = _("Once the exception is made, this shows that it works: {command}", command=_SELF_TEST)
        yield f"{blocked_by_defender()}\n  {to_see}"


def blocked_by_defender() -> str:
    return _(
        "Microsoft Defender does not let Excel start the planner. Ask your IT department for an exception, for Excel, "
        'from the rule "Block all Office applications from creating child processes" ({rule}). Meanwhile, save and '
        "close the workbook, and plan it in a terminal with: {command}",
        rule=windows.CHILD_PROCESS_RULE,
        command="mdvrp-xl run BOOK",
    )
