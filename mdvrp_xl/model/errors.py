"""What goes wrong, in words for the dispatcher."""

import errno
from collections.abc import Iterable
from contextvars import ContextVar
from dataclasses import dataclass, field

from mdvrp_xl.i18n import _, language

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)  # what a full disk answers


class PlaceNames:
    """Words for a place in the input. A caller whose input is no workbook sets its own in `PLACE_NAMES`."""

    def cell(self, tab: str, cell: str, *, with_tab: bool = True) -> str:
        return "!".join(filter(None, (tab if with_tab else "", cell)))

    def row(self, tab: str, row: int) -> str:
        return _("row {row}", row=row)


_IN_A_WORKBOOK = PlaceNames()
PLACE_NAMES = ContextVar("PLACE_NAMES", default=_IN_A_WORKBOOK)


@dataclass(frozen=True)
class Diagnostic:
    """What is wrong and what to do about it, with its place in the workbook where it has one."""

    message: str
    tab: str = ""
    cell: str = ""
    options: tuple[str, ...] = ()  # the command's options that would settle it; only the command line names them

    def __str__(self) -> str:
        place = PLACE_NAMES.get().cell(self.tab, self.cell)
        return f"{place}: {self.message}" if place else self.message


class PlannerError(Exception):
    """Something outside the input failed: the disk, a locked file, a server. Exit code 1."""

    def __init__(self, findings: str | Iterable[Diagnostic]) -> None:
        self.findings = (Diagnostic(findings),) if isinstance(findings, str) else tuple(findings)
        self.language = language()  # that of the findings
        super().__init__("\n".join(map(str, self.findings)))

    def __reduce__(self) -> tuple[type, tuple]:
        return type(self), (self.findings,)


class InputError(PlannerError):
    """Bad input or usage, with every problem that was found. Exit code 2."""


@dataclass
class Log:
    """Gathers the problems found so far, so that all of them can be reported at once."""

    errors: list[Diagnostic] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)

    def error(self, message: str, tab: str = "", cell: str = "") -> None:
        self.errors.append(Diagnostic(message, tab, cell))

    def warn(self, message: str, tab: str = "", cell: str = "") -> None:
        self.warnings.append(Diagnostic(message, tab, cell))

    def add(self, other: "Log") -> None:
        self.errors += other.errors
        self.warnings += other.warnings

    def copy(self) -> "Log":
        return Log(list(self.errors), list(self.warnings))

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(dict.fromkeys(self.errors))
